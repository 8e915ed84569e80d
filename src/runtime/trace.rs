//! A record of the serial stretches and the parallel steps of a job, from which its time on many cores can be predicted.
//!
//! The job runs on the calling thread alone, but cuts its steps into tasks as it would for many threads. Each task is timed.
//! While no thread records, a [`section`] costs one load and a parallel step nothing that can be measured.

use std::cell::RefCell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::threads;
use crate::Result;

/// The name of all code that is in no section.
const ELSEWHERE: &str = "the rest of the algorithms";

/// The threads that are recording.
static RECORDING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// It is taken out while a task runs, so that the task counts as a whole.
    static RECORDER: RefCell<Option<Recorder>> = const { RefCell::new(None) };
}

/// What has happened in the innermost section of a moment. Times are in seconds.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub section: &'static str,
    pub work: Work,
}

#[derive(Clone, Debug)]
pub(crate) enum Work {
    Serial(f64),
    /// The time of each task.
    Parallel(Vec<f64>),
}

impl Work {
    /// The time of the stretch, or of each task.
    pub fn times(&self) -> &[f64] {
        match self {
            Self::Serial(time) => std::slice::from_ref(time),
            Self::Parallel(times) => times,
        }
    }
}

struct Recorder {
    events: Vec<Event>,
    section: &'static str,
    /// When the running serial stretch began.
    since: Instant,
}

impl Recorder {
    fn end_stretch(&mut self) {
        self.events.push(Event { section: self.section, work: Work::Serial(self.since.elapsed().as_secs_f64()) });
    }

    /// Goes on in another section, and returns the one before.
    fn switch_to(&mut self, section: &'static str) -> &'static str {
        self.end_stretch();
        self.since = Instant::now();
        std::mem::replace(&mut self.section, section)
    }
}

/// Runs `job` as if this thread had so many threads, and returns its events in order.
pub(crate) fn record<T>(count: usize, job: impl FnOnce() -> T) -> (T, Vec<Event>) {
    struct Stop;
    impl Drop for Stop {
        fn drop(&mut self) {
            RECORDER.take();
            RECORDING.fetch_sub(1, Relaxed);
        }
    }
    RECORDING.fetch_add(1, Relaxed);
    let _stop = Stop;
    RECORDER.set(Some(Recorder { events: Vec::new(), section: ELSEWHERE, since: Instant::now() }));
    let result = threads::simulating(count, job);
    let mut recorder = RECORDER.take().expect("each step has put the recorder back");
    recorder.end_stretch();
    (result, recorder.events)
}

/// Runs and times the tasks of a parallel step, if this thread records.
#[inline]
pub(super) fn try_step(count: usize, task: &dyn Fn(usize) -> Result<()>) -> Option<Result<()>> {
    if RECORDING.load(Relaxed) == 0 {
        return None;
    }
    record_step(count, task)
}

#[cold]
#[inline(never)]
fn record_step(count: usize, task: &dyn Fn(usize) -> Result<()>) -> Option<Result<()>> {
    let mut recorder = RECORDER.try_with(RefCell::take).ok().flatten()?;
    recorder.end_stretch();
    let timed = |index| {
        let start = Instant::now();
        task(index).map(|()| start.elapsed().as_secs_f64())
    };
    let outcome = threads::with(Some(1), || (0..count).map(timed).collect::<Result<Vec<f64>>>());
    let outcome =
        outcome.map(|times| recorder.events.push(Event { section: recorder.section, work: Work::Parallel(times) }));
    recorder.since = Instant::now();
    RECORDER.set(Some(recorder));
    Some(outcome)
}

/// Holds the name of the enclosing section, if one is recorded.
#[must_use]
pub(crate) struct Section(Option<&'static str>);

/// Gives a name to what this thread does until the result is dropped.
#[inline(always)]
pub(crate) fn section(name: &'static str) -> Section {
    Section(if RECORDING.load(Relaxed) == 0 { None } else { switch_to(name) })
}

impl Drop for Section {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.map(switch_to);
    }
}

#[cold]
fn switch_to(name: &'static str) -> Option<&'static str> {
    RECORDER.try_with(|recorder| recorder.borrow_mut().as_mut().map(|recorder| recorder.switch_to(name))).ok().flatten()
}
