//! The finished steps of a job.

use std::collections::{BTreeMap, HashSet};
use std::io::{BufReader, Read};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::file::{Content, Key};
use super::folder::Folder;
use super::saving::Schedule;
use crate::{Error, Result};

/// Is told what has gone wrong, where the job goes on.
pub(crate) type Warn = Arc<dyn Fn(&str) + Send + Sync>;

/// A step that is running, or the job itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Scope(u64);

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
    pub(super) shared: Arc<Shared>,
}

#[derive(Default)]
pub(super) struct Shared {
    job: Mutex<Option<Job>>,
    /// Tells the thread that saves of a new step, or of its end.
    pub changed: Condvar,
    /// Held while a file is written, and taken before the job.
    pub writing: Mutex<()>,
    /// The checkpoints of jobs on a cluster, which each have a folder within this one.
    nested: Mutex<Vec<CheckpointStore>>,
}

pub(super) struct Job {
    pub folder: Folder,
    /// The steps that are finished within each scope, and that no answer replaces yet.
    pub finished: BTreeMap<Scope, Vec<Finished>>,
    /// The fingerprints of the answers that are being written.
    pub unconfirmed: HashSet<u128>,
    scopes: u64,
    pub schedule: Schedule,
}

pub(super) struct Finished {
    pub key: Key,
    pub replaces: Vec<u128>,
    /// Until it is saved.
    pub content: Option<Arc<dyn Content>>,
}

impl CheckpointStore {
    pub fn new(path: PathBuf, interval: Duration, warn: Warn) -> Self {
        Self { path, interval, saves_at_once: false, warn, replaces_other_jobs: false, shared: Arc::default() }
    }

    /// A warning can run any code, so none is given while this is held.
    pub(super) fn job(&self) -> MutexGuard<'_, Option<Job>> {
        self.shared.job.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts or resumes the job with this fingerprint, and gives its scope.
    pub fn begin(&self, fingerprint: u128) -> Result<Scope> {
        let (mut current, mut warnings) = (self.job(), Vec::new());
        match &*current {
            Some(job) if job.folder.job == fingerprint => {}
            Some(_) => {
                let path = self.path.display();
                return Err(Error::InvalidArgument(format!(
                    "the checkpoint in {path} serves another job until it is removed"
                )));
            }
            None => {
                let folder = Folder::open(&self.path, fingerprint, self.replaces_other_jobs, &mut warnings)?;
                let (finished, unconfirmed) = Default::default();
                *current = Some(Job { folder, finished, unconfirmed, scopes: 0, schedule: Schedule::new() });
            }
        }
        drop(current);
        warnings.iter().for_each(|warning| (self.warn)(warning));
        Ok(Scope(0))
    }

    /// The scope of a step that starts, and whether an answer with its label is saved.
    pub fn enter(&self, label: u64) -> (Scope, bool) {
        self.job().as_mut().map_or((Scope(0), false), |job| {
            job.scopes += 1;
            (Scope(job.scopes), job.folder.has_label(label))
        })
    }

    /// The saved answer of a step within `outer`, if there is one that `read` can read.
    pub fn recall<T>(
        &self,
        outer: Scope,
        key: Key,
        read: impl FnOnce(&mut dyn Read) -> Result<T>,
    ) -> Result<Option<T>> {
        let found = self
            .job()
            .as_ref()
            .and_then(|job| job.folder.find(key.fingerprint).map(|(record, bytes)| (record.replaces.clone(), bytes)));
        let Some((replaces, bytes)) = found else { return Ok(None) };
        match bytes.map_err(Error::from).and_then(|bytes| read(&mut BufReader::with_capacity(1 << 16, bytes))) {
            Ok(answer) => {
                if let Some(job) = self.job().as_mut() {
                    job.finished.entry(outer).or_default().push(Finished { key, replaces, content: None });
                }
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
        if let Some(job) = self.job().as_mut() {
            let mut steps = job.finished.remove(&scope).unwrap_or_default();
            if let Some((key, content)) = answer {
                let inner = steps.into_iter().flat_map(|step| step.replaces.into_iter().chain([step.key.fingerprint]));
                let is_saved =
                    |fingerprint: &u128| job.folder.has(*fingerprint) || job.unconfirmed.contains(fingerprint);
                let replaces = inner.filter(is_saved).collect();
                steps = vec![Finished { key, replaces, content: Some(content) }];
            }
            if !steps.is_empty() {
                job.finished.entry(outer).or_default().append(&mut steps);
            }
        }
        self.save_if_due();
    }

    /// Whether the answer with this fingerprint is in a file.
    pub fn holds(&self, fingerprint: u128) -> bool {
        self.job().as_ref().is_some_and(|job| job.folder.has(fingerprint))
    }

    fn nested(&self) -> MutexGuard<'_, Vec<Self>> {
        self.shared.nested.lock().unwrap_or_else(PoisonError::into_inner)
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
        self.job().as_ref().map(|job| job.folder.job)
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
        self.take_job().map_or(Ok(()), |job| job.folder.remove()).map_err(|error| self.failure("remove", &error))
    }

    pub fn failure(&self, action: &str, error: &std::io::Error) -> Error {
        std::io::Error::new(error.kind(), format!("cannot {action} the checkpoint in {}: {error}", self.path.display()))
            .into()
    }
}
