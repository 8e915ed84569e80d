//! The finished steps of a job, and when they are saved.

use std::collections::BTreeMap;
use std::io::{BufReader, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::file::{Answer, Content, Key};
use super::folder::Folder;
use crate::{Error, Result};

/// After a save, the job works this many times as long before the next. Saving then takes at most a tenth of its time,
/// however short the interval or slow the disk.
const WORK_PER_SAVE: u32 = 9;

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
    /// The least time between two saves, as a multiple of what the first took. Tests set it to 0.
    pub work_per_save: u32,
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
    /// When the last save ended, and how long it took.
    last_save: Instant,
    last_duration: Duration,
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
        let (start, saved) = (Instant::now(), self.folder.save(&answers));
        (self.last_save, self.last_duration) = (Instant::now(), start.elapsed());
        saved.map(|()| self.finished.values_mut().flatten().for_each(|step| step.content = None))
    }
}

impl CheckpointStore {
    pub fn new(path: PathBuf, interval: Duration, warn: Warn) -> Self {
        Self { path, interval, work_per_save: WORK_PER_SAVE, warn, replaces_other_jobs: false, job: Arc::default() }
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
                let (last_save, last_duration) = (Instant::now(), Duration::ZERO);
                *current = Some(Job { folder, finished: BTreeMap::new(), scopes: 0, last_save, last_duration });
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
        let is_due = |job: &Job| job.last_save.elapsed() >= self.interval.max(self.work_per_save * job.last_duration);
        self.warn_of(self.save_if(is_due));
    }

    /// A save that fails is no reason to give up the work.
    pub fn warn_of(&self, saved: Result<()>) {
        saved.unwrap_or_else(|error| (self.warn)(&error.to_string()));
    }

    /// Saves the finished steps now.
    pub fn save(&self) -> Result<()> {
        self.save_if(|_| true)
    }

    fn save_if(&self, is_due: impl Fn(&Job) -> bool) -> Result<()> {
        let saved = self.job().as_mut().filter(|job| is_due(job)).map_or(Ok(()), Job::save);
        saved.map_err(|error| self.failure("save", &error))
    }

    /// The fingerprint of its job, once that has begun.
    pub fn fingerprint(&self) -> Option<u128> {
        self.job().as_ref().map(|job| job.folder.job)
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

#[test]
fn a_slow_save_postpones_the_next_whatever_the_interval() {
    struct Empty;
    impl Content for Empty {
        fn size(&self) -> u64 {
            0
        }

        fn write(&self, _: &mut dyn std::io::Write) -> std::io::Result<()> {
            Ok(())
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let store = CheckpointStore::new(folder.path().into(), Duration::ZERO, Arc::new(|warning| panic!("{warning}")));
    let job = store.begin(1).unwrap();
    let finish_step =
        |fingerprint| store.leave(job, store.enter(0).0, Some((Key { label: 0, fingerprint }, Box::new(Empty))));
    let is_saved = |fingerprint| store.job().as_ref().unwrap().folder.has(fingerprint);
    finish_step(1);
    assert!(is_saved(1) && store.job().as_ref().unwrap().last_duration > Duration::ZERO);
    store.job().as_mut().unwrap().last_duration = Duration::from_secs(3600);
    finish_step(2);
    assert!(!is_saved(2));
    store.save().unwrap();
    assert!(is_saved(2));
}
