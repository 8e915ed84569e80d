//! The command under signals and on a full disk, with and without a checkpoint, and in batches.

#![cfg(all(feature = "cli", unix))]

mod common;

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use common::{binary, run_in, run_limited};
use tempfile::TempDir;

/// It saves as often as it may.
const JOB: &str = "nullspace m.pmx --threads 1 -o n.pmx --checkpoint state --checkpoint-every 0";

/// A folder with `m.pmx`, and the file of its nullspace.
fn workspace() -> (TempDir, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), "random --rows 24 --cols 16 --degree 3000 --modulus 65537 -o m.pmx", "").ok();
    run_in(folder.path(), "nullspace m.pmx -o expected.pmx", "").ok();
    let expected = fs::read(folder.path().join("expected.pmx")).unwrap();
    (folder, expected)
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn start(folder: &Path, args: &str) -> Child {
    start_with(folder, "--default-signal", args)
}

/// Starts the command after `env` has set what its signals do. The tests may run in the background, which ignores some.
fn start_with(folder: &Path, signals: &str, args: &str) -> Child {
    let mut command = Command::new("env");
    command
        .args([signals, &binary()])
        .current_dir(folder)
        .args(args.split(' '))
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// Sends a signal once a checkpoint is in `state`, and gives the exit code, or the negative of the signal that ended the
/// process, and the message.
fn signal_at_work(mut child: Child, signal: &str, state: &Path) -> (Option<i32>, String) {
    while !names(state).iter().any(|name| name.ends_with(".checkpoint")) {
        assert!(child.try_wait().unwrap().is_none(), "it has ended without a checkpoint");
        std::thread::sleep(Duration::from_millis(1));
    }
    send(child, signal)
}

fn send(mut child: Child, signal: &str) -> (Option<i32>, String) {
    let _open = child.stdin.take();
    assert!(Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id())).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    (output.status.code().or(output.status.signal().map(|signal| -signal)), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn the_same_command_resumes_after_a_signal() {
    let (folder, expected) = workspace();
    let (folder, state) = (folder.path(), &folder.path().join("state"));
    fs::create_dir(state).and_then(|()| fs::write(state.join("notes.txt"), "mine")).unwrap();
    for (signal, code, message) in
        [("TERM", Some(4), "is saved"), ("INT", Some(-2), "SIGINT; what was finished is saved"), ("KILL", Some(-9), "")]
    {
        let ended = signal_at_work(start(folder, JOB), signal, state);
        assert!(ended.0 == code && ended.1.contains(message) && !folder.join("n.pmx").exists(), "{ended:?}");
        run_in(folder, &format!("{JOB} --popov"), "").fails(2, "another job");
        run_in(folder, &JOB.replace("every 0", "every 0.5"), "").ok();
        assert_eq!(
            (fs::read(folder.join("n.pmx")).unwrap(), names(state)),
            (expected.clone(), vec!["notes.txt".into()])
        );
        fs::remove_file(folder.join("n.pmx")).unwrap();
    }
}

#[test]
fn sigterm_ends_a_command_that_waits_for_input() {
    let mut child = start(Path::new("."), "rank -");
    // That is more than a pipe holds, so the command has begun to read.
    std::io::Write::write_all(child.stdin.as_mut().unwrap(), &vec![b' '; 2 << 20]).unwrap();
    assert_eq!(send(child, "TERM").0, Some(4));
}

#[test]
fn no_signal_and_no_limit_on_files_leaves_a_temporary_file() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, write) = (folder.path(), "random --rows 100 --cols 100 --degree 2000 --modulus 2^61-1 -o m.txt");
    fs::write(folder.join("m.txt"), "old").unwrap();
    let is_unchanged = || names(folder) == ["m.txt"] && fs::read(folder.join("m.txt")).unwrap() == b"old";
    for (signal, code) in [("INT", -2), ("HUP", -1), ("TERM", 4)] {
        let mut child = start(folder, write);
        let is_filling =
            |name: &String| name.ends_with(".tmp") && fs::metadata(folder.join(name)).is_ok_and(|file| file.len() > 0);
        while !names(folder).iter().any(is_filling) {
            assert!(child.try_wait().unwrap().is_none(), "it has ended without a temporary file");
            std::thread::sleep(Duration::from_millis(1));
        }
        assert_eq!(send(child, signal), (Some(code), format!("polmat: stopped by SIG{signal}\n")));
        assert!(is_unchanged());
    }
    run_limited(folder, "ulimit -f 200", write).fails(3, "cannot write m.txt");
    assert!(is_unchanged());
}

#[test]
fn a_signal_that_is_ignored_stays_so() {
    let (folder, expected) = workspace();
    let child = start_with(folder.path(), "--ignore-signal=HUP", JOB);
    assert_eq!(signal_at_work(child, "HUP", &folder.path().join("state")).0, Some(0));
    assert_eq!(fs::read(folder.path().join("n.pmx")).unwrap(), expected);
}

#[test]
fn a_full_disk_loses_neither_the_answer_nor_the_saved_work() {
    let (folder, expected) = workspace();
    let (folder, state) = (folder.path(), &folder.path().join("state"));
    // No step fits, so that nothing depends on when the thread that saves gets its turn.
    let full = "ulimit -f 1";
    let piped = run_limited(folder, full, &JOB.replace("-o n.pmx", "--format text"));
    assert!(piped.err.contains("cannot save the checkpoint"), "{}", piped.err);
    assert_eq!((piped.ok(), names(state)), (run_in(folder, "convert expected.pmx", "").ok(), vec![]));

    assert_eq!(signal_at_work(start(folder, JOB), "TERM", state).0, Some(4));
    let saved = names(state);
    run_limited(folder, full, JOB).fails(3, "cannot write n.pmx");
    assert_eq!(names(state), saved);
    let resumed = run_in(folder, JOB, "");
    assert_eq!((resumed.code, &*resumed.err, fs::read(folder.join("n.pmx")).unwrap()), (Some(0), "", expected));
}

#[test]
fn a_result_that_cannot_be_written_is_saved_before_its_time() {
    let (folder, _) = workspace();
    run_in(folder.path(), "nullspace m.pmx --checkpoint state -o /dev/full", "").fails(3, "cannot write");
    assert_eq!(names(&folder.path().join("state")).len(), 1);
}

#[test]
fn a_batch_has_checkpoints_unasked_and_drops_those_of_a_changed_job() {
    let (folder, expected) = workspace();
    let (folder, batch) = (folder.path(), "batch jobs.jsonl --out results --threads 1");
    let state = &folder.join("results/.checkpoints/a");
    for first_flag in ["--seed=0", "--popov"] {
        let job = |flag| {
            fs::write(folder.join("jobs.jsonl"), format!(r#"{{"id": "a", "args": ["nullspace", "m.pmx", "{flag}"]}}"#))
        };
        job(first_flag).unwrap();
        let ended = signal_at_work(start(folder, &format!("{batch} --checkpoint-every 0")), "TERM", state);
        assert_eq!((ended.0, fs::read(folder.join("results/report.jsonl")).unwrap()), (Some(4), vec![]), "{ended:?}");
        job("--seed=0").unwrap();
        run_in(folder, batch, "").ok();
        assert_eq!(fs::read(folder.join("results/a.pmx")).unwrap(), expected);
        assert!(!folder.join("results/.checkpoints").exists());
        fs::remove_dir_all(folder.join("results")).unwrap();
    }
}

/// A crash between the record of a job and the removal of its checkpoint leaves both.
#[test]
fn a_finished_job_of_a_batch_keeps_no_checkpoint() {
    let (folder, _) = workspace();
    let (folder, batch) = (folder.path(), "batch jobs.jsonl --out results --threads 1 --checkpoint-every 0");
    let job = |args: &str| fs::write(folder.join("jobs.jsonl"), format!(r#"{{"id": "a", "args": [{args}]}}"#)).unwrap();
    let (default, own) = (folder.join("results/.checkpoints/a"), folder.join("own"));
    for (state, args) in
        [(&default, r#""nullspace", "m.pmx""#), (&own, r#""nullspace", "m.pmx", "--checkpoint", "own""#)]
    {
        job(args);
        signal_at_work(start(folder, batch), "TERM", state);
        let saved: Vec<_> = names(state).into_iter().map(|name| (fs::read(state.join(&name)).unwrap(), name)).collect();
        let restore = || {
            fs::create_dir_all(state).unwrap();
            saved.iter().for_each(|(bytes, name)| fs::write(state.join(name), bytes).unwrap());
        };
        run_in(folder, batch, "").ok();
        restore();
        assert!(run_in(folder, batch, "").err.contains("1 skipped") && names(state).is_empty());
        if state == &default {
            // The job has changed to one that has no checkpoint.
            restore();
            job(r#""transpose", "m.pmx""#);
            run_in(folder, batch, "").ok();
        }
        assert!(!folder.join("results/.checkpoints").exists());
    }
}

#[test]
fn flags_that_would_do_nothing_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &str| run_in(folder.path(), args, "[[x, 1], [1, x]]");
    fs::write(folder.path().join("file"), "").unwrap();
    run("hermite - --modulus 7 --checkpoint state").fails(2, "checkpoints serve");
    run("info --checkpoint state").fails(2, "checkpoints serve");
    run("det - --modulus 7 --checkpoint-every 1").fails(2, "needs --checkpoint");
    run("det - --modulus 7 --checkpoint state --checkpoint-every -1").fails(2, "expected seconds");
    run("det - --modulus 7 --checkpoint state --repeat 2").fails(2, "--repeat");
    run("det - --modulus 7 --checkpoint file").fails(3, "cannot keep the checkpoint");
    run("hermite - --modulus 0 --checkpoint state").ok();
}
