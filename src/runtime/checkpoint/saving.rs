//! When the finished steps of a job are saved, and by which thread.
//!
//! Once the first save is due, a thread of its own writes the files while the job goes on. It ends with the operation.
//! Only if no thread can be started does the job stop to save.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::file::Answer;
use super::steps::{CheckpointStore, Finished, Job};
use crate::{Error, Result};

/// From the start of a save to that of the next, this many times its duration pass at least. So the disk rests half of the
/// time, and a job that has to save by itself spends at most a tenth of its time on that.
const PERIOD_BESIDE: u32 = 2;
const PERIOD_WITHIN: u32 = 10;

pub(super) struct Schedule {
    /// When the last save began, and how long it took.
    last_start: Instant,
    last_duration: Duration,
    saver: Option<Saver>,
    /// What has gone wrong on that thread. It tries again once the job's own threads have passed that on.
    failure: Option<Error>,
}

struct Saver {
    thread: JoinHandle<()>,
    has_to_end: Arc<AtomicBool>,
}

impl Schedule {
    pub fn new() -> Self {
        Self { last_start: Instant::now(), last_duration: Duration::ZERO, saver: None, failure: None }
    }

    /// The time until the next save, which is zero if that is due.
    fn rest(&self, interval: Duration, period: u32) -> Duration {
        interval.max(period * self.last_duration).saturating_sub(self.last_start.elapsed())
    }
}

impl Job {
    fn unsaved(&self) -> impl Iterator<Item = Answer> {
        self.finished.values().flatten().filter_map(|Finished { key, replaces, content }| {
            Some(Answer { key: *key, content: content.clone()?, replaces: replaces.clone() })
        })
    }
}

impl CheckpointStore {
    /// Sees to it that the finished steps are saved in time.
    pub fn save_if_due(&self) {
        let mut current = self.job();
        let Some(job) = current.as_mut() else { return };
        let is_due =
            |job: &Job, period| job.schedule.rest(self.interval, period).is_zero() && job.unsaved().next().is_some();
        if job.schedule.saver.is_some() {
            self.shared.changed.notify_all();
        } else if !self.saves_at_once && is_due(job, PERIOD_BESIDE) {
            job.schedule.saver = self.start_saver().ok();
        }
        let has_to_save =
            job.schedule.saver.is_none() && is_due(job, if self.saves_at_once { 0 } else { PERIOD_WITHIN });
        let failure = job.schedule.failure.take();
        drop(current);
        self.warn_of(failure.map_or(Ok(()), Err));
        if has_to_save {
            self.warn_of(self.save());
        }
    }

    fn start_saver(&self) -> io::Result<Saver> {
        let (store, has_to_end) = (self.clone(), Arc::new(AtomicBool::new(false)));
        let flag = has_to_end.clone();
        let thread = std::thread::Builder::new().name("polmat-saver".into()).spawn(move || {
            while store.wait_until_due(&flag) {
                if let Err(failure) = store.save()
                    && let Some(job) = store.job().as_mut()
                {
                    job.schedule.failure = Some(failure);
                }
            }
        })?;
        Ok(Saver { thread, has_to_end })
    }

    /// Returns false if the thread has to end instead.
    fn wait_until_due(&self, has_to_end: &AtomicBool) -> bool {
        let (mut current, changed) = (self.job(), &self.shared.changed);
        while let Some(job) = current.as_ref().filter(|_| !has_to_end.load(Relaxed)) {
            let rest = job.schedule.rest(self.interval, PERIOD_BESIDE);
            current = if !rest.is_zero() {
                changed.wait_timeout(current, rest).unwrap_or_else(PoisonError::into_inner).0
            } else if job.schedule.failure.is_some() || job.unsaved().next().is_none() {
                changed.wait(current).unwrap_or_else(PoisonError::into_inner)
            } else {
                return true;
            };
        }
        false
    }

    /// Waits for a save that has begun, and ends the thread that makes them.
    pub fn pause(&self) {
        let saver = self.job().as_mut().and_then(|job| {
            // The flag is set under the lock, so that the thread cannot miss it before it waits.
            job.schedule.saver.take().inspect(|saver| saver.has_to_end.store(true, Relaxed))
        });
        if let Some(Saver { thread, .. }) = saver {
            self.shared.changed.notify_all();
            // A panic there has lost at most one save.
            let _ = thread.join();
            let failure = self.job().as_mut().and_then(|job| job.schedule.failure.take());
            self.warn_of(failure.map_or(Ok(()), Err));
        }
    }

    fn sole_writer(&self) -> MutexGuard<'_, ()> {
        self.shared.writing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets go of the job, once nothing is being written.
    pub(super) fn take_job(&self) -> Option<Job> {
        self.pause();
        let _writing = self.sole_writer();
        self.job().take().inspect(|_| self.shared.changed.notify_all())
    }

    /// A save that fails is no reason to give up the work.
    pub fn warn_of(&self, saved: Result<()>) {
        saved.unwrap_or_else(|error| (self.warn)(&error.to_string()));
    }

    /// Saves the finished steps now. Other threads can go on with the job meanwhile.
    pub fn save(&self) -> Result<()> {
        let (_writing, mut current, start) = (self.sole_writer(), self.job(), Instant::now());
        let Some(job) = current.as_mut().filter(|job| job.unsaved().next().is_some()) else { return Ok(()) };
        let (answers, file): (Vec<Answer>, _) = (job.unsaved().collect(), job.folder.next_file());
        job.unconfirmed = answers.iter().map(|answer| answer.key.fingerprint).collect();
        drop(current);
        let written = file.and_then(|file| Ok((file.write(&answers)?, file)));

        let mut current = self.job();
        let job = current.as_mut().expect("only the sole writer takes the job away");
        (job.schedule.last_start, job.schedule.last_duration) = (start, start.elapsed());
        let saved = std::mem::take(&mut job.unconfirmed);
        let (records, file) = written.map_err(|error| self.failure("save", &error))?;
        let steps = job.finished.values_mut().flatten();
        steps.filter(|step| saved.contains(&step.key.fingerprint)).for_each(|step| step.content = None);
        let doomed = job.folder.add(&file, records);
        drop(current);
        // A file that cannot be deleted now goes with the others at the end.
        doomed.into_iter().for_each(|path| drop(std::fs::remove_file(path)));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, Mutex};

    use super::*;
    use crate::runtime::checkpoint::{Content, Key, Scope};

    /// An answer that can hold up its save: it meets the test at a barrier twice.
    struct Gate(Option<Arc<Barrier>>);

    impl Content for Gate {
        fn size(&self) -> u64 {
            0
        }

        fn write(&self, _: &mut dyn io::Write) -> io::Result<()> {
            self.0.iter().cycle().take(2).for_each(|barrier| _ = barrier.wait());
            Ok(())
        }
    }

    fn answer(fingerprint: u128, gate: Option<&Arc<Barrier>>) -> Option<(Key, Arc<dyn Content>)> {
        Some((Key { label: 0, fingerprint }, Arc::new(Gate(gate.cloned()))))
    }

    fn is_saved(store: &CheckpointStore, fingerprint: u128) -> bool {
        store.job().as_ref().unwrap().folder.has(fingerprint)
    }

    fn begin(path: &std::path::Path) -> (CheckpointStore, Scope, Arc<Mutex<Vec<String>>>) {
        let warnings = Arc::<Mutex<Vec<String>>>::default();
        let list = warnings.clone();
        let store = CheckpointStore::new(
            path.into(),
            Duration::ZERO,
            Arc::new(move |text| list.lock().unwrap().push(text.into())),
        );
        let job = store.begin(1).unwrap();
        (store, job, warnings)
    }

    #[test]
    fn the_job_goes_on_during_a_save_and_replaces_what_that_holds() {
        let (folder, gate) = (tempfile::tempdir().unwrap(), Arc::new(Barrier::new(2)));
        let (store, job, warnings) = begin(folder.path());
        let outer = store.enter(0).0;
        store.leave(outer, store.enter(0).0, answer(1, Some(&gate)));
        gate.wait();
        store.leave(job, outer, answer(2, None));
        assert!(!is_saved(&store, 1));
        gate.wait();
        store.pause();
        assert!(is_saved(&store, 1) && store.job().as_ref().unwrap().schedule.saver.is_none());
        store.save().unwrap();
        store.leave(job, store.enter(0).0, answer(3, None));
        store.pause();
        store.save().unwrap();
        assert_eq!([1, 2, 3].map(|fingerprint| is_saved(&store, fingerprint)), [false, true, true]);
        assert!(warnings.lock().unwrap().is_empty());
    }

    #[test]
    fn a_slow_save_postpones_the_next_whatever_the_interval() {
        let folder = tempfile::tempdir().unwrap();
        let (store, job, _) = begin(folder.path());
        store.job().as_mut().unwrap().schedule.last_duration = Duration::from_secs(3600);
        store.leave(job, store.enter(0).0, answer(1, None));
        assert!(store.job().as_ref().unwrap().schedule.saver.is_none() && !is_saved(&store, 1));
        store.save().unwrap();
        assert!(is_saved(&store, 1));
    }

    #[test]
    fn a_save_that_fails_beside_the_job_is_a_warning_and_keeps_its_steps() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("state");
        let (store, job, warnings) = begin(&path);
        std::fs::write(&path, "in the way").unwrap();
        store.leave(job, store.enter(0).0, answer(1, None));
        while warnings.lock().unwrap().is_empty() {
            store.save_if_due();
        }
        store.pause();
        std::fs::remove_file(&path).unwrap();
        store.save().unwrap();
        assert!(is_saved(&store, 1) && warnings.lock().unwrap()[0].contains("cannot save"));
    }
}
