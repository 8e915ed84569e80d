//! A checkpoint, as an operation uses it.

use std::io::{BufReader, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::file::{Content, Key};
use super::folder::Folder;
use super::saving::{Job, SharedJob};
use super::steps::{Scope, Steps};
use crate::{Error, Result};

/// Is told what has gone wrong, where the job goes on.
pub(crate) type Warn = Arc<dyn Fn(&str) + Send + Sync>;

/// A checkpoint. Its clones share their job.
#[derive(Clone)]
pub(crate) struct CheckpointStore {
    pub path: PathBuf,
    /// The least time between two saves.
    pub interval: Duration,
    /// Whether each save is made by the job itself, as soon as the interval has passed. Tests can then know what is saved.
    pub saves_at_once: bool,
    pub warn: Warn,
    /// Whether the files of another job are deleted, and not refused.
    pub replaces_other_jobs: bool,
    pub(super) job: Arc<SharedJob>,
    /// The checkpoints of jobs on a cluster, which each have a folder within this one.
    nested: Arc<Mutex<Vec<CheckpointStore>>>,
}

impl CheckpointStore {
    pub fn new(path: PathBuf, interval: Duration, warn: Warn) -> Self {
        let (job, nested) = Default::default();
        Self { path, interval, saves_at_once: false, warn, replaces_other_jobs: false, job, nested }
    }

    /// What `action` makes of the steps, if a job has begun.
    fn with_steps<T>(&self, action: impl FnOnce(&mut Steps) -> T) -> Option<T> {
        self.job.lock().as_mut().map(|job| action(&mut job.steps))
    }

    /// Starts or resumes the job with this fingerprint, and gives its scope.
    pub fn begin(&self, fingerprint: u128) -> Result<Scope> {
        let (mut current, mut warnings) = (self.job.lock(), Vec::new());
        match &*current {
            Some(job) if job.steps.folder.job == fingerprint => {}
            Some(_) => {
                let path = self.path.display();
                return Err(Error::InvalidArgument(format!(
                    "the checkpoint in {path} serves another job until it is removed"
                )));
            }
            None => {
                let folder = Folder::open(&self.path, fingerprint, self.replaces_other_jobs, &mut warnings)?;
                *current = Some(Job::new(Steps::new(folder)));
            }
        }
        drop(current);
        warnings.iter().for_each(|warning| (self.warn)(warning));
        Ok(Scope::JOB)
    }

    /// The scope of a step that starts, and whether an answer with its label is saved.
    pub fn enter(&self, label: u64) -> (Scope, bool) {
        self.with_steps(|steps| (steps.enter(), steps.folder.has_label(label))).unwrap_or((Scope::JOB, false))
    }

    /// The saved answer of a step within `outer`, if there is one that `read` can read.
    pub fn recall<T>(
        &self,
        outer: Scope,
        key: Key,
        read: impl FnOnce(&mut dyn Read) -> Result<T>,
    ) -> Result<Option<T>> {
        let find = |steps: &mut Steps| {
            steps.folder.find(key.fingerprint).map(|(record, bytes)| (record.replaces.clone(), bytes))
        };
        let Some((replaces, bytes)) = self.with_steps(find).flatten() else { return Ok(None) };
        match bytes.map_err(Error::from).and_then(|bytes| read(&mut BufReader::with_capacity(1 << 16, bytes))) {
            Ok(answer) => {
                self.with_steps(|steps| steps.recalled(outer, key, replaces));
                Ok(Some(answer))
            }
            Err(error @ (Error::Limit(_) | Error::Cancelled)) => Err(error),
            Err(error) => {
                (self.warn)(&format!("a step in {} cannot be read ({error}), and is repeated", self.path.display()));
                Ok(None)
            }
        }
    }

    /// Ends a step within `outer`. If its answer is given, that replaces those of the steps within it.
    pub fn leave(&self, outer: Scope, scope: Scope, answer: Option<(Key, Arc<dyn Content>)>) {
        self.with_steps(|steps| steps.leave(outer, scope, answer));
        self.save_if_due();
    }

    /// Sees to it that the finished steps are saved in time.
    pub fn save_if_due(&self) {
        self.warn_of(self.of_saving(self.job.save_if_due(self.interval, self.saves_at_once)));
    }

    /// Saves the finished steps now. Other threads can go on with the job meanwhile.
    pub fn save(&self) -> Result<()> {
        self.of_saving(self.job.save())
    }

    /// Waits for a save that has begun, and ends the thread that makes them.
    pub fn pause(&self) {
        self.warn_of(self.of_saving(self.job.pause()));
    }

    /// A save that fails is no reason to give up the work.
    pub fn warn_of(&self, saved: Result<()>) {
        saved.unwrap_or_else(|error| (self.warn)(&error.to_string()));
    }

    fn of_saving(&self, outcome: std::io::Result<()>) -> Result<()> {
        outcome.map_err(|error| self.failure("save", &error))
    }

    fn take_job(&self) -> Option<Job> {
        self.pause();
        self.job.take()
    }

    /// Whether the answer with this fingerprint is in a file.
    pub fn holds(&self, fingerprint: u128) -> bool {
        self.with_steps(|steps| steps.folder.has(fingerprint)).unwrap_or(false)
    }

    fn nested(&self) -> MutexGuard<'_, Vec<Self>> {
        self.nested.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A checkpoint for this job in a folder of its own, which ends and is removed with this one. It saves only when it is told to.
    pub fn for_cluster(&self, job: u128) -> Self {
        let (path, mut nested) = (self.path.join(format!("polmat-{job:032x}.cluster")), self.nested());
        nested.iter().find(|store| store.path == path).cloned().unwrap_or_else(|| {
            nested.push(Self::new(path, Duration::MAX, self.warn.clone()));
            nested[nested.len() - 1].clone()
        })
    }

    /// The fingerprint of its job, once that has begun.
    pub fn fingerprint(&self) -> Option<u128> {
        self.with_steps(|steps| steps.folder.job)
    }

    /// Forgets the job, and leaves its files.
    pub fn end(&self) {
        self.nested().drain(..).for_each(|store| store.end());
        self.take_job();
    }

    /// Deletes the files of the job. Another may then begin.
    pub fn remove(&self) -> Result<()> {
        for store in std::mem::take(&mut *self.nested()) {
            store.end();
            if store.path.is_dir() {
                std::fs::remove_dir_all(&store.path).map_err(|error| store.failure("remove", &error))?;
            }
        }
        self.take_job().map_or(Ok(()), |job| job.steps.folder.remove()).map_err(|error| self.failure("remove", &error))
    }

    pub fn failure(&self, action: &str, error: &std::io::Error) -> Error {
        std::io::Error::new(error.kind(), format!("cannot {action} the checkpoint in {}: {error}", self.path.display()))
            .into()
    }
}
