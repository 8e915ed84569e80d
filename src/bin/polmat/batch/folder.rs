//! The output folder: results, the records that let a batch resume, and the report.
//!
//! A job is finished if its record has the fingerprint of its arguments and inputs, and the hash of
//! the result that is there. The record is written after the result, and both by renaming, so a
//! crash at any point at worst repeats the job.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use polmat::io::{Document, Format, replace_file};
use serde_json::{Value, json};
use xxhash_rust::xxh3::Xxh3;

use super::job::Job;
use crate::failure::{Failure, Result};

/// The version of a record. Others are not trusted, and their jobs run again.
const VERSION: u64 = 1;

pub struct Folder {
    results: PathBuf,
    records: PathBuf,
    pub report_path: PathBuf,
    report: Mutex<File>,
}

fn hash(path: &Path) -> io::Result<String> {
    let mut hasher = Xxh3::new();
    io::copy(&mut io::BufReader::with_capacity(1 << 16, File::open(path)?), &mut hasher)?;
    Ok(format!("{:032x}", hasher.digest128()))
}

/// All that a result depends on. The back end and the number of threads are no part of it.
pub fn fingerprint(args: &[String], job: &Job) -> Result<Value> {
    let inputs: Vec<String> = job
        .inputs
        .iter()
        .map(|path| hash(path).map_err(|error| Failure::reading(path, error)))
        .collect::<Result<_>>()?;
    let (modulus, from) = (job.flags.modulus.map(|field| field.modulus()), job.flags.from.map(Format::name));
    Ok(json!({"args": args, "inputs": inputs, "modulus": modulus, "from": from, "seed": job.flags.seed()}))
}

impl Folder {
    /// Starts the report anew, and removes what a crash left of the jobs with these ids.
    pub fn open(results: &Path, report_name: &str, ids: &HashSet<&str>) -> Result<Self> {
        let (records, report_path) = (results.join(".done"), results.join(report_name));
        fs::create_dir_all(&records).map_err(|error| Failure::writing(Some(results), error))?;
        let failed = |error| Failure::writing(Some(&report_path), error);
        let report = File::options().write(true).create(true).truncate(false).open(&report_path).map_err(failed)?;
        // Some shared file systems have no locks; the batch runs there all the same.
        if matches!(report.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(Failure::input(format!("this batch is running already: {} is locked", report_path.display())));
        }
        report.set_len(0).map_err(failed)?;
        for entry in [results, &records].into_iter().filter_map(|folder| fs::read_dir(folder).ok()).flatten().flatten()
        {
            // Temporary files are named .ID.EXTENSION.RANDOM.tmp.
            let name = entry.file_name();
            let id =
                name.to_str().and_then(|name| name.strip_prefix('.')?.strip_suffix(".tmp")?.rsplitn(3, '.').nth(2));
            if id.is_some_and(|id| ids.contains(id)) {
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(Self { results: results.into(), records, report_path, report: Mutex::new(report) })
    }

    fn paths(&self, id: &str) -> (PathBuf, PathBuf) {
        (self.results.join(format!("{id}.pmx")), self.records.join(format!("{id}.json")))
    }

    /// What the report said of a job that is finished.
    pub fn finished(&self, id: &str, fingerprint: &Value) -> Option<Value> {
        let (result, record) = self.paths(id);
        let mut record: Value = serde_json::from_slice(&fs::read(record).ok()?).ok()?;
        (record["version"] == VERSION && record["job"] == *fingerprint && record["result"] == hash(&result).ok()?)
            .then(|| record["report"].take())
    }

    pub fn store(&self, id: &str, fingerprint: &Value, document: &Document, report: &Value) -> Result<()> {
        let (result, record) = self.paths(id);
        let saved = document.save(&result, Format::Pmx).and_then(|()| Ok(hash(&result)?));
        let hash = saved.map_err(|error| Failure::writing(Some(&result), error))?;
        let content = json!({"version": VERSION, "job": fingerprint, "result": hash, "report": report});
        replace_file(&record, |file| Ok(file.write_all(format!("{content}\n").as_bytes())?))
            .map_err(|error| Failure::writing(Some(&record), error))
    }

    /// Adds a whole line to the report, or nothing.
    pub fn report(&self, line: &Value) -> Result<()> {
        let mut file = self.report.lock().unwrap_or_else(PoisonError::into_inner);
        let mut append = || {
            let end = file.seek(io::SeekFrom::End(0))?;
            file.write_all(format!("{line}\n").as_bytes()).inspect_err(|_| drop(file.set_len(end)))
        };
        append().map_err(|error| Failure::writing(Some(&self.report_path), error))
    }
}
