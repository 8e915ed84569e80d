//! The files, the batch folder and the checkpoint that each release stored. Its programs in `released/` are tests of their own.

#![cfg(feature = "cli")]

mod common;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

fn releases() -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")).unwrap();
    // Linters leave hidden folders here.
    let is_release = |path: &PathBuf| path.is_dir() && !path.file_name().unwrap().to_string_lossy().starts_with('.');
    let folders: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).filter(is_release).collect();
    assert!(!folders.is_empty());
    folders
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

#[test]
fn each_stored_file_opens_whole() {
    for release in releases() {
        let (files, list) = (release.join("files"), fs::read_to_string(release.join("files.expected")).unwrap());
        assert_eq!(list.lines().count(), fs::read_dir(&files).unwrap().count());
        for (name, json) in list.lines().map(|line| line.split_once(' ').unwrap()) {
            let expected: Value = serde_json::from_str(json).unwrap();
            let convert = |flags: &str| common::run_in(&files, &format!("convert {name} --format json {flags}"), "");
            let mut run = convert("");
            if run.err.contains("no modulus") {
                run = convert(&format!("--modulus {}", expected["modulus"]));
            }
            assert_eq!(serde_json::from_str::<Value>(&run.ok()).unwrap(), expected, "{name}");
        }
    }
}

#[test]
fn a_stored_batch_is_not_run_again() {
    for release in releases() {
        let folder = tempfile::tempdir().unwrap();
        copy_folder(&release.join("batch"), folder.path());
        common::run_in(folder.path(), "batch jobs.jsonl --out out", "").ok();
        let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
        assert_eq!(read("out/report.jsonl").matches("\"skipped\"").count(), read("jobs.jsonl").lines().count());
    }
}

#[test]
fn a_stored_checkpoint_resumes_to_the_stored_result() {
    let stored: Vec<PathBuf> =
        releases().iter().map(|release| release.join("checkpoint")).filter(|path| path.is_dir()).collect();
    assert!(!stored.is_empty());
    for checkpoint in stored {
        let folder = tempfile::tempdir().unwrap();
        copy_folder(&checkpoint, folder.path());
        let resumed = common::run_in(folder.path(), "nullspace m.pmx --popov --checkpoint state --format json", "");
        assert_eq!((resumed.code, &*resumed.err), (Some(0), ""));
        // The state goes only with the job that it belongs to.
        assert_eq!(fs::read_dir(folder.path().join("state")).unwrap().count(), 0);
        let sum = common::finish(&mut Command::new("sha256sum"), resumed.out.trim_end().as_bytes()).ok();
        assert_eq!(sum[..64], fs::read_to_string(checkpoint.join("popov.sha256")).unwrap()[..64]);
    }
}
