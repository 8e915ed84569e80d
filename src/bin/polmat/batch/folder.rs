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

use polmat::front::field::AnyField;
use polmat::io::{AnyDocument, Format, replace_file};
use serde_json::{Value, json};
use xxhash_rust::xxh3::Xxh3;

use super::job::Job;
use crate::failure::{Failure, Result};
use crate::flags::Flags;

/// The version of a record. Others are not trusted, and their jobs run again.
const VERSION: u64 = 1;

pub struct Folder {
    results: PathBuf,
    pub report_path: PathBuf,
    report: Mutex<File>,
    _locks: Vec<File>,
}

/// What is kept of a job beside its result.
pub struct Finished {
    /// What the report says of it.
    pub report: Value,
    /// The number by which its checkpoint names it. A crash may have left that behind.
    pub checkpoint_job: Option<u128>,
}

fn hash(path: &Path) -> io::Result<String> {
    // Opening a pipe waits for a writer, and its content can be read only once.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("a job reads only regular files, not pipes, devices or folders"));
    }
    let mut hasher = Xxh3::new();
    io::copy(&mut io::BufReader::with_capacity(1 << 16, File::open(path)?), &mut hasher)?;
    Ok(format!("{:032x}", hasher.digest128()))
}

/// The hashes of the side outputs of a job. Without any, this is what a record without that key gives.
fn hashes(paths: &[PathBuf]) -> Value {
    if paths.is_empty() { Value::Null } else { paths.iter().map(|path| json!(hash(path).ok())).collect() }
}

/// All that a result depends on. The back end and the number of threads are no part of it.
pub fn fingerprint(args: &[String], job: &Job) -> Result<Value> {
    let inputs: Vec<String> = job
        .inputs
        .iter()
        .map(|path| hash(path).map_err(|error| Failure::reading(path, error)))
        .collect::<Result<_>>()?;
    let named = |field: &AnyField| {
        field
            .word_modulus()
            .map_or_else(|| json!([field.finite.as_ref().map(ToString::to_string), field.generator]), Value::from)
    };
    let (modulus, from) = (job.flags.modulus.as_ref().map(named), job.flags.from.map(Format::name));
    let mut fingerprint =
        json!({"args": args, "inputs": inputs, "modulus": modulus, "from": from, "seed": job.flags.seed()});
    // Records without these keys stay valid.
    if let Some(variable) = &job.flags.variable {
        fingerprint["variable"] = json!(variable);
    }
    if let Some(shape) = job.flags.term_shape {
        fingerprint["term_shape"] = json!(shape);
    }
    let Flags { exact_decimals, fractions, numerators, .. } = job.flags;
    for (key, is_set) in [("exact_decimals", exact_decimals), ("fractions", fractions), ("numerators", numerators)] {
        if is_set {
            fingerprint[key] = json!(true);
        }
    }
    Ok(fingerprint)
}

/// Which jobs of a batch are run: I and N of `--shard`.
pub type Shard = Option<(usize, usize)>;

fn report_name(shard: Shard) -> String {
    shard.map_or("report.jsonl".into(), |(index, count)| format!("report.{index}-of-{count}.jsonl"))
}

/// Takes the lock of a file, which lasts while that is open. Some shared file systems have no locks; the batch runs
/// there all the same.
fn lock(file: &File, path: &Path, shared: bool) {
    if matches!(if shared { file.try_lock_shared() } else { file.try_lock() }, Err(TryLockError::WouldBlock)) {
        let _ = writeln!(
            io::stderr(),
            "polmat: waiting for another run of this batch, which has locked {}",
            path.display()
        );
        let _ = if shared { file.lock_shared() } else { file.lock() };
    }
}

impl Folder {
    /// Makes the folder, and gives the path of its report.
    pub fn create(results: &Path, shard: Shard) -> Result<PathBuf> {
        fs::create_dir_all(results).map_err(|error| Failure::writing(Some(results), error))?;
        Ok(results.join(report_name(shard)))
    }

    /// Waits for other runs of the same jobs, starts the report anew, and removes what a crash left of the jobs with
    /// these ids.
    pub fn open(results: &Path, shard: Shard, ids: &HashSet<&str>) -> Result<Self> {
        let (records, report_path) = (results.join(".done"), results.join(report_name(shard)));
        fs::create_dir_all(&records).map_err(|error| Failure::writing(Some(results), error))?;
        let failed = |error| Failure::writing(Some(&report_path), error);
        let open = |path: &Path, create| File::options().write(true).create(create).truncate(false).open(path);
        let report = open(&report_path, true).map_err(failed)?;
        // Shards share the folder, and a whole batch has it alone. On NFS and Lustre, a lock on the folder itself would
        // hold on one node only. A shared lock on a file needs the right to read there, and the other the right to write.
        let lock_file = File::options().read(true).write(true).create(true).truncate(false).open(records.join(".lock"));
        let mut locks = vec![lock_file.map_err(|error| Failure::writing(Some(&records), error))?];
        lock(&locks[0], results, shard.is_some());

        // The shards 0 and N have the same jobs. Each makes its report before it looks for the other's, and that of 0 is
        // locked first.
        let twin = shard.filter(|&(index, count)| index % count == 0).map(|(index, count)| (count - index, count));
        let twin = twin.and_then(|twin| Some((twin, open(&results.join(report_name(Some(twin))), false).ok()?)));
        if twin.as_ref().is_none_or(|((index, _), _)| *index > 0) {
            lock(&report, &report_path, false);
        }
        if let Some(((index, count), file)) = twin {
            let own = count - index;
            let _ = writeln!(
                io::stderr(),
                "polmat: shard {own}/{count} is the same work as shard {index}/{count}, which has run in this folder; \
                 number the shards from 0 to {} or from 1 to {count}",
                count - 1
            );
            lock(&file, &results.join(report_name(Some((index, count)))), false);
            locks.push(file);
            if index == 0 {
                lock(&report, &report_path, false);
            }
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
        Ok(Self { results: results.into(), report_path, report: Mutex::new(report), _locks: locks })
    }

    /// The result and the record of a job.
    pub fn paths(results: &Path, id: &str) -> [PathBuf; 2] {
        [results.join(format!("{id}.pmx")), results.join(".done").join(format!("{id}.json"))]
    }

    /// What the record says of a job that is finished.
    pub fn finished(&self, id: &str, fingerprint: &Value, side_outputs: &[PathBuf]) -> Option<Finished> {
        let [result, record] = Self::paths(&self.results, id);
        let mut record: Value = serde_json::from_slice(&fs::read(record).ok()?).ok()?;
        let is_current = record["version"] == VERSION && record["job"] == *fingerprint;
        let checkpoint_job = record["checkpoint"].as_str().and_then(|digits| u128::from_str_radix(digits, 16).ok());
        (is_current && record["result"] == hash(&result).ok()? && record["others"] == hashes(side_outputs))
            .then(|| Finished { report: record["report"].take(), checkpoint_job })
    }

    pub fn store(
        &self,
        id: &str,
        fingerprint: &Value,
        document: &AnyDocument,
        side_outputs: &[PathBuf],
        Finished { report, checkpoint_job }: &Finished,
    ) -> Result<()> {
        let [result, record] = Self::paths(&self.results, id);
        let saved = document.save_with(&result, &Format::Pmx.into()).and_then(|()| Ok(hash(&result)?));
        let hash = saved.map_err(|error| Failure::writing(Some(&result), error))?;
        let mut content = json!({"version": VERSION, "job": fingerprint, "result": hash, "report": report});
        if !side_outputs.is_empty() {
            content["others"] = hashes(side_outputs);
        }
        if let Some(job) = checkpoint_job {
            content["checkpoint"] = json!(format!("{job:032x}"));
        }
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
