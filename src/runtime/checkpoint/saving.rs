//! When the finished steps of a job are saved, and by which thread.
//!
//! Once the first save is due, a thread of its own writes the files while the job goes on. It ends with the operation.
//! Only if no thread can be started does the job stop to save.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::steps::Steps;

/// From the start of a save to that of the next, this many times its duration pass at least. So the disk rests half of the
/// time, and a job that has to save by itself spends at most a tenth of its time on that.
const PERIOD_BESIDE: u32 = 2;
const PERIOD_WITHIN: u32 = 10;

/// The steps of a job, with the state of their saving.
pub(super) struct Job {
    pub steps: Steps,
    /// When the last save began, and how long it took.
    last_start: Instant,
    last_duration: Duration,
    saver: Option<Saver>,
    /// What has gone wrong on that thread. It tries again once the job's own threads have passed that on.
    failure: Option<io::Error>,
}

struct Saver {
    thread: JoinHandle<()>,
    has_to_end: Arc<AtomicBool>,
}

impl Job {
    pub fn new(steps: Steps) -> Self {
        Self { steps, last_start: Instant::now(), last_duration: Duration::ZERO, saver: None, failure: None }
    }

    /// The time until the next save, which is zero if that is due.
    fn rest(&self, interval: Duration, period: u32) -> Duration {
        interval.max(period * self.last_duration).saturating_sub(self.last_start.elapsed())
    }
}

/// A job, as its own threads and the one that saves share it.
#[derive(Default)]
pub(super) struct SharedJob {
    job: Mutex<Option<Job>>,
    /// Tells the thread that saves of a new step, or of its end.
    changed: Condvar,
    /// Held while a file is written, and taken before the job.
    writing: Mutex<()>,
}

impl SharedJob {
    /// A warning can run any code, so none is given while this is held.
    pub fn lock(&self) -> MutexGuard<'_, Option<Job>> {
        self.job.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sees to it that the finished steps are saved in time, or `at_once` and by this thread when the interval has passed. The
    /// error may be that of an earlier save.
    pub fn save_if_due(self: &Arc<Self>, interval: Duration, at_once: bool) -> io::Result<()> {
        let mut current = self.lock();
        let Some(job) = current.as_mut() else { return Ok(()) };
        let is_due = |job: &Job, period| job.rest(interval, period).is_zero() && job.steps.has_unsaved();
        if job.saver.is_some() {
            self.changed.notify_all();
            return job.failure.take().map_or(Ok(()), Err);
        }
        if !at_once && is_due(job, PERIOD_BESIDE) {
            job.saver = self.start_saver(interval).ok();
        }
        let has_to_save = job.saver.is_none() && is_due(job, if at_once { 0 } else { PERIOD_WITHIN });
        drop(current);
        if has_to_save { self.save() } else { Ok(()) }
    }

    fn start_saver(self: &Arc<Self>, interval: Duration) -> io::Result<Saver> {
        let (shared, has_to_end) = (self.clone(), Arc::new(AtomicBool::new(false)));
        let flag = has_to_end.clone();
        let thread = std::thread::Builder::new().name("polmat-saver".into()).spawn(move || {
            while shared.wait_until_due(interval, &flag) {
                if let Err(failure) = shared.save()
                    && let Some(job) = shared.lock().as_mut()
                {
                    job.failure = Some(failure);
                }
            }
        })?;
        Ok(Saver { thread, has_to_end })
    }

    /// Returns false if the thread has to end instead.
    fn wait_until_due(&self, interval: Duration, has_to_end: &AtomicBool) -> bool {
        let mut current = self.lock();
        while let Some(job) = current.as_ref().filter(|_| !has_to_end.load(Relaxed)) {
            let rest = job.rest(interval, PERIOD_BESIDE);
            current = if !rest.is_zero() {
                self.changed.wait_timeout(current, rest).unwrap_or_else(PoisonError::into_inner).0
            } else if job.failure.is_some() || !job.steps.has_unsaved() {
                self.changed.wait(current).unwrap_or_else(PoisonError::into_inner)
            } else {
                return true;
            };
        }
        false
    }

    /// Waits for a save that has begun, and ends the thread that makes them. The error is that of its last save.
    pub fn pause(&self) -> io::Result<()> {
        // The flag is set under the lock, so that the thread cannot miss it before it waits.
        let stop = |job: &mut Job| job.saver.take().inspect(|saver| saver.has_to_end.store(true, Relaxed));
        let Some(Saver { thread, .. }) = self.lock().as_mut().and_then(stop) else { return Ok(()) };
        self.changed.notify_all();
        // A panic there has lost at most one save.
        let _ = thread.join();
        self.lock().as_mut().and_then(|job| job.failure.take()).map_or(Ok(()), Err)
    }

    fn sole_writer(&self) -> MutexGuard<'_, ()> {
        self.writing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets go of the job, once nothing is being written.
    pub fn take(&self) -> Option<Job> {
        let _writing = self.sole_writer();
        self.lock().take().inspect(|_| self.changed.notify_all())
    }

    /// Saves the finished steps now. Other threads can go on with the job meanwhile.
    pub fn save(&self) -> io::Result<()> {
        let (_writing, mut current, start) = (self.sole_writer(), self.lock(), Instant::now());
        let Some(job) = current.as_mut().filter(|job| job.steps.has_unsaved()) else { return Ok(()) };
        let (answers, file) = (job.steps.begin_save(), job.steps.folder.next_file());
        drop(current);
        let written = file.and_then(|file| Ok((file.write(&answers)?, file)));

        let mut current = self.lock();
        let job = current.as_mut().expect("only the sole writer takes the job away");
        (job.last_start, job.last_duration) = (start, start.elapsed());
        job.steps.end_save(written.is_ok());
        let (records, file) = written?;
        let doomed = job.steps.folder.add(&file, records);
        drop(current);
        // A file that cannot be deleted now goes with the others at the end.
        doomed.into_iter().for_each(|path| drop(std::fs::remove_file(path)));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::runtime::checkpoint::{CheckpointStore, Content, Key, Scope};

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
        store.job.lock().as_ref().unwrap().steps.folder.has(fingerprint)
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
        assert!(is_saved(&store, 1) && store.job.lock().as_ref().unwrap().saver.is_none());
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
        store.job.lock().as_mut().unwrap().last_duration = Duration::from_secs(3600);
        store.leave(job, store.enter(0).0, answer(1, None));
        assert!(store.job.lock().as_ref().unwrap().saver.is_none() && !is_saved(&store, 1));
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
