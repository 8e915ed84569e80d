//! The finished steps of a job, and when they are saved.

use std::collections::BTreeMap;
use std::io::{BufReader, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::file::{Answer, Content, Key};
use super::folder::Folder;
use crate::{Error, Result};

/// Is told what has gone wrong, where the job goes on.
pub(crate) type Warn = Arc<dyn Fn(&str) + Send + Sync>;

/// A step that is running, or the job itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Scope(u64);

/// A checkpoint. Its clones share their job.
#[derive(Clone)]
pub(crate) struct Journal {
    pub path: PathBuf,
    /// The least time between two saves.
    pub interval: Duration,
    pub warn: Warn,
    /// Whether the files of another job are deleted, and not refused.
    pub replaces_other_jobs: bool,
    job: Arc<Mutex<Option<Job>>>,
}

struct Job {
    folder: Folder,
    /// The steps that are finished within each scope, and that no answer replaces yet.
    finished: BTreeMap<Scope, Vec<Finished>>,
    scopes: u64,
    last_save: Instant,
}

struct Finished {
    key: Key,
    replaces: Vec<u128>,
    /// Until it is saved.
    content: Option<Box<dyn Content>>,
}

impl Job {
    fn save(&mut self) -> std::io::Result<()> {
        let unsaved = self.finished.values().flatten().filter_map(|Finished { key, replaces, content }| {
            Some(Answer { key: *key, replaces, content: content.as_deref()? })
        });
        let answers: Vec<Answer> = unsaved.collect();
        if answers.is_empty() {
            return Ok(());
        }
        let saved = self.folder.save(&answers);
        self.last_save = Instant::now();
        saved.map(|()| self.finished.values_mut().flatten().for_each(|step| step.content = None))
    }
}

impl Journal {
    pub fn new(path: PathBuf, interval: Duration, warn: Warn) -> Self {
        Self { path, interval, warn, replaces_other_jobs: false, job: Arc::default() }
    }

    /// A warning can run any code, so none is given while this is held.
    fn job(&self) -> MutexGuard<'_, Option<Job>> {
        self.job.lock().unwrap_or_else(PoisonError::into_inner)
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
                *current = Some(Job { folder, finished: BTreeMap::new(), scopes: 0, last_save: Instant::now() });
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
    pub fn leave(&self, outer: Scope, scope: Scope, answer: Option<(Key, Box<dyn Content>)>) {
        if let Some(job) = self.job().as_mut() {
            let mut steps = job.finished.remove(&scope).unwrap_or_default();
            if let Some((key, content)) = answer {
                let inner = steps.into_iter().flat_map(|step| step.replaces.into_iter().chain([step.key.fingerprint]));
                let replaces = inner.filter(|&fingerprint| job.folder.has(fingerprint)).collect();
                steps = vec![Finished { key, replaces, content: Some(content) }];
            }
            if !steps.is_empty() {
                job.finished.entry(outer).or_default().append(&mut steps);
            }
        }
        self.save_if_due();
    }

    pub fn save_if_due(&self) {
        self.warn_of(self.save_after(self.interval));
    }

    /// A save that fails is no reason to give up the work.
    pub fn warn_of(&self, saved: Result<()>) {
        saved.unwrap_or_else(|error| (self.warn)(&error.to_string()));
    }

    /// Saves the finished steps, if the last save is this long ago.
    pub fn save_after(&self, wait: Duration) -> Result<()> {
        let saved = self.job().as_mut().filter(|job| job.last_save.elapsed() >= wait).map_or(Ok(()), Job::save);
        saved.map_err(|error| self.failure("save", &error))
    }

    /// Forgets the job, and leaves its files.
    pub fn end(&self) {
        self.job().take();
    }

    /// Deletes the files of the job. Another may then begin.
    pub fn remove(&self) -> Result<()> {
        self.job().take().map_or(Ok(()), |job| job.folder.remove()).map_err(|error| self.failure("remove", &error))
    }

    pub fn failure(&self, action: &str, error: &std::io::Error) -> Error {
        std::io::Error::new(error.kind(), format!("cannot {action} the checkpoint in {}: {error}", self.path.display()))
            .into()
    }
}
