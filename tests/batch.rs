//! `polmat batch`: failing alone, resuming, crashing and sharing a folder.

#![cfg(feature = "cli")]

mod common;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use common::{command, run_in};
use polmat::io::{Document, Format, ReadOptions};
use polmat::{Field, PolyMatrix};
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};
use tempfile::TempDir;

/// A folder with `work/jobs.jsonl`, whose job i finds the nullspace of `work/i.pmx`.
fn workspace(jobs: usize) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let work = folder.path().join("work");
    fs::create_dir(&work).unwrap();
    let job = |i: usize| {
        let matrix =
            PolyMatrix::random(Field::new(65537).unwrap(), 8 + i % 9, 4 + i % 5, 30 + 10 * i, i as u64).unwrap();
        Document::from(matrix).save(work.join(format!("{i}.pmx")), Format::Pmx).unwrap();
        let flag = ["--popov", "--method=lifting"][i % 2];
        format!("{}\n", json!({"id": format!("job.{i}"), "args": ["nullspace", format!("{i}.pmx"), flag]}))
    };
    fs::write(work.join("jobs.jsonl"), (0..jobs).map(job).collect::<String>()).unwrap();
    folder
}

/// Every file of the output folder but the reports.
fn results(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    let named = files.map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), fs::read(path).unwrap()));
    named.filter(|(name, _)| !name.starts_with("report")).collect()
}

fn report(path: &Path) -> Vec<Value> {
    let mut lines: Vec<Value> =
        fs::read_to_string(path).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    lines.sort_by_key(|line| line["line"].as_u64());
    lines
}

fn statuses(folder: &Path) -> String {
    report(&folder.join("out/report.jsonl")).iter().map(|line| &line["status"].as_str().unwrap()[..1]).collect()
}

fn start(folder: &Path, args: &str) -> Child {
    command()
        .current_dir(folder)
        .args(["batch", "work/jobs.jsonl"])
        .args(args.split(' '))
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

#[test]
fn bad_jobs_fail_alone_and_no_id_leaves_the_folder() {
    let folder = workspace(1);
    let lines = [
        r#"{"id": "a", "args": ["rank", "0.pmx"]}"#,
        r#"{"id": "a", "args": ["rank", "0.pmx"]}"#,
        r#"{"id": "../up", "args": ["rank", "0.pmx"]}"#,
        r#"{"id": "sub/b", "args": ["rank", "0.pmx"]}"#,
        r#"{"id": "", "args": ["rank", "0.pmx"]}"#,
        r#"not json"#,
        r#"{"id": "c", "args": ["rank", "missing.pmx"]}"#,
        r#"{"id": "d", "args": ["det", "0.pmx"]}"#,
        r#"{"id": "e", "args": ["convert", "0.pmx", "-o", "elsewhere.pmx"]}"#,
        r#"{"id": "f", "args": ["batch", "jobs.jsonl", "--out", "again"]}"#,
        r#"{"id": "g", "args": ["random", "--rows", 9999, "--cols", 9999, "--degree", 9, "--modulus", 2]}"#,
        r#"{"id": 7, "args": ["rank-profile", "0.pmx"]}"#,
    ];
    fs::write(folder.path().join("work/jobs.jsonl"), lines.join("\r\n")).unwrap();
    run_in(folder.path(), "batch work/jobs.jsonl --out out --max-memory 100M --threads 2", "")
        .fails(1, "2 done, 0 skipped, 10 failed");
    assert_eq!(statuses(folder.path()), "dffffffffffd");
    let lines = report(&folder.path().join("out/report.jsonl"));
    assert!(lines[0]["rank"] == 4 && lines[7]["error"].as_str().unwrap().contains("square") && lines[10]["exit"] == 3);
    assert!(results(&folder.path().join("out")).keys().eq(["7.pmx", "a.pmx"]));
    assert_eq!(
        Document::load(folder.path().join("out/7.pmx"), &ReadOptions::new()).unwrap().profile.unwrap(),
        [0, 1, 2, 3]
    );
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn running_again_repeats_only_what_has_changed() {
    let folder = workspace(5);
    let (path, again) = (
        |name: &str| folder.path().join(name),
        |flags| {
            run_in(folder.path(), &format!("batch work/jobs.jsonl --out out {flags}"), "").ok();
            statuses(folder.path())
        },
    );
    assert_eq!([again(""), again("--threads 1")], ["ddddd", "sssss"]);
    fs::copy(path("work/1.pmx"), path("work/0.pmx")).unwrap();
    let jobs = fs::read_to_string(path("work/jobs.jsonl")).unwrap();
    fs::write(path("work/jobs.jsonl"), jobs.replacen("lifting", "auto", 1)).unwrap();
    fs::remove_file(path("out/job.2.pmx")).unwrap();
    fs::write(path("out/job.3.pmx"), "damaged").unwrap();
    assert_eq!([again(""), again(""), again("--seed 1")], ["dddds", "sssss", "ddddd"]);
}

#[test]
fn a_folder_of_version_1_resumes() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("out/.done")).unwrap();
    for name in ["jobs.jsonl", "m.txt", "out/a.pmx", "out/.done/a.json"] {
        fs::copy(common::data("v1/batch").join(name), folder.path().join(name)).unwrap();
    }
    run_in(folder.path(), "batch jobs.jsonl --out out", "").ok();
    assert_eq!(statuses(folder.path()), "s");
}

#[test]
fn killed_and_sharded_batches_end_with_the_same_bytes() {
    let folder = workspace(40);
    let begin = Instant::now();
    assert!(start(folder.path(), "--out calm --threads 1").wait().unwrap().success());
    let (whole, expected) = (begin.elapsed(), results(&folder.path().join("calm")));
    assert_eq!(expected.len(), 40);

    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(8);
    for _ in 0..25 {
        let mut child = start(folder.path(), "--out killed");
        std::thread::sleep(Duration::from_millis(2) + whole.mul_f64(random.random_range(0.0..0.06)));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    fs::create_dir_all(folder.path().join("killed")).unwrap();
    fs::write(folder.path().join("killed/.job.3.pmx.abcdef.tmp"), "left over").unwrap();
    assert!(start(folder.path(), "--out killed").wait().unwrap().success());
    assert!(results(&folder.path().join("killed")) == expected);

    for (out, indices) in [("from-0", 0..3), ("from-1", 1..4)] {
        let children: Vec<Child> =
            indices.clone().map(|index| start(folder.path(), &format!("--out {out} --shard {index}/3"))).collect();
        assert!(children.into_iter().all(|mut child| child.wait().unwrap().success()));
        assert!(results(&folder.path().join(out)) == expected);
        let lines = indices.flat_map(|index| report(&folder.path().join(format!("{out}/report.{index}-of-3.jsonl"))));
        assert_eq!(lines.filter(|line| line["status"] == "done").count(), 40);
    }
}

#[test]
#[cfg(unix)]
fn a_disk_that_takes_no_more_is_exit_3_and_loses_nothing() {
    let folder = workspace(12);
    let args = "batch work/jobs.jsonl --out out --threads 1";
    common::run_limited(folder.path(), "trap '' XFSZ; ulimit -f 40", args).fails(3, "cannot write");
    let kept = results(&folder.path().join("out"));
    assert!((1..12).contains(&kept.len()));
    run_in(folder.path(), args, "").ok();
    assert_eq!(statuses(folder.path()), "s".repeat(kept.len()) + &"d".repeat(12 - kept.len()));
    let all = results(&folder.path().join("out"));
    assert!(kept.iter().all(|(name, bytes)| all[name] == *bytes));
}

/// A folder with the matrix `m1.pmx` and these jobs.
fn with_jobs(jobs: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), "random --rows 3 --cols 2 --degree 2 --modulus 97 -o m1.pmx", "").ok();
    fs::write(folder.path().join("jobs"), jobs).unwrap();
    folder
}

#[test]
#[cfg(unix)]
fn a_job_fails_rather_than_overwrite_an_input_wait_for_a_pipe_or_ignore_a_key() {
    let folder = with_jobs(
        r#"{"id": "m1", "args": ["nullspace", "m1.pmx"]}
           {"id": "link", "args": ["rank", "m1.pmx"]}
           {"id": "m2", "args": ["rank", "m1.pmx"]}
           {"id": "key", "args": ["rank", "./m2.pmx"], "modulus": 7}
           {"id": "pipe", "args": ["rank", "pipe"]}
           {"id": "good", "args": ["rank", "m1.pmx"]}"#,
    );
    let (path, before) = (|name| folder.path().join(name), fs::read(folder.path().join("m1.pmx")).unwrap());
    std::os::unix::fs::symlink("m1.pmx", path("link.pmx")).unwrap();
    fs::write(path("m2.pmx"), &before).unwrap();
    common::run_limited(folder.path(), "mkfifo pipe", "batch jobs --out . --threads 1")
        .fails(1, "1 done, 0 skipped, 5 failed");
    let report = fs::read_to_string(path("report.jsonl")).unwrap();
    let causes = ["would overwrite", "would overwrite", "would overwrite", "modulus", "regular files", "done"];
    assert!(report.lines().zip(causes).all(|(line, cause)| line.contains(cause)), "{report}");
    // The job that reads it is another shard's.
    run_in(folder.path(), "batch jobs --out . --shard 3/6", "").fails(1, "1 failed");
    run_in(folder.path(), "batch report.jsonl --out .", "").fails(2, "the report would overwrite");
    assert_eq!([fs::read(path("m1.pmx")).unwrap(), fs::read(path("m2.pmx")).unwrap()], [before.clone(), before]);
    assert_eq!(fs::read_to_string(path("report.jsonl")).unwrap(), report);
}

#[test]
fn a_second_run_says_that_it_waits_or_repeats_a_shard() {
    use std::io::{BufRead, BufReader};
    let folder = with_jobs("{\"id\": \"a\", \"args\": [\"rank\", \"m1.pmx\"]}");
    let notice = |shard: &str| run_in(folder.path(), &format!("batch jobs --out out --shard {shard}"), "").err;
    assert!(!notice("0/2").contains("same work") && !notice("1/2").contains("same work"));
    assert!(notice("2/2").contains("shard 2/2 is the same work as shard 0/2"));

    for (locked, args) in
        [("report.1-of-2.jsonl", "batch jobs --out out --shard 1/2"), (".done/.lock", "batch jobs --out out")]
    {
        let busy = fs::File::open(folder.path().join("out").join(locked)).unwrap();
        busy.lock_shared().unwrap();
        let mut second = command();
        let mut second =
            second.current_dir(&folder).args(args.split(' ')).stderr(std::process::Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(second.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.next().unwrap().contains("waiting") && second.try_wait().unwrap().is_none());
        drop(busy);
        assert!(lines.next().unwrap().contains("1 skipped") && second.wait().unwrap().success());
    }
}

#[test]
fn side_outputs_are_written_resumed_and_kept_from_other_files() {
    let folder = workspace(1);
    let smith = |id: &str, u: &str| format!("{}\n", json!({"id": id, "args": ["smith", "0.pmx", "--write-u", u]}));
    let jobs =
        [("a", "u.json"), ("twice", "./u.json"), ("input", "0.pmx"), ("result", "../out/a.pmx"), ("lost", "no/u")];
    fs::write(folder.path().join("work/jobs.jsonl"), jobs.map(|(id, u)| smith(id, u)).concat()).unwrap();
    let batch = || {
        run_in(folder.path(), "batch work/jobs.jsonl --out out", "").fails(1, "4 failed");
        statuses(folder.path())
    };
    assert_eq!([batch(), batch()], ["dffff", "sffff"]);
    run_in(folder.path(), "smith work/0.pmx --write-u u.json", "").ok();
    let written = fs::read(folder.path().join("work/u.json")).unwrap();
    assert_eq!(written, fs::read(folder.path().join("u.json")).unwrap());
    fs::remove_file(folder.path().join("work/u.json")).unwrap();
    assert_eq!(batch(), "dffff");
}
