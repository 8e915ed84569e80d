//! Running tasks on the threads of the current rayon pool.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use polmat_kernels::Crew;

use crate::Result;

/// Work below this many nanoseconds is not worth handing to another thread.
const GRAIN: f64 = 6_000.0;
/// Tasks for each thread, so that one that is ahead can take some from the others.
const TASKS_PER_THREAD: usize = 8;

thread_local! {
    /// A thread always uses one pool, so its helpers can stay from one operation to the next.
    static CREW: Arc<Crew> = Arc::default();
}

/// Into how many tasks to split `items` independent items that take `nanoseconds` in all.
pub(crate) fn tasks(threads: usize, items: usize, nanoseconds: f64) -> usize {
    if threads == 1 {
        return 1;
    }
    let count = ((nanoseconds / GRAIN) as usize).min(TASKS_PER_THREAD * threads).min(items).max(1);
    if count > threads { count / threads * threads } else { count }
}

/// Runs `work` on each task, and returns the first error.
///
/// Each thread starts on its own range of the tasks. Steps that cut their data alike then find it in the
/// cache of the right core.
pub(crate) fn for_each<T: Send>(
    threads: usize,
    mut tasks: impl ExactSizeIterator<Item = T>,
    work: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    /// A cache line of its own, or the pair that some CPUs fetch together.
    #[repr(align(128))]
    struct Apart<T>(T);

    let seats = threads.min(tasks.len());
    if seats <= 1 {
        return tasks.try_for_each(work);
    }
    let tasks: Vec<_> = tasks.map(|task| Apart(Mutex::new(Some(task)))).collect();
    let first = |seat: usize| seat * tasks.len() / seats;
    let next: Vec<_> = (0..seats).map(|seat| Apart(AtomicUsize::new(first(seat)))).collect();
    let failure = OnceLock::new();
    let step = |seat: usize| {
        for range in (seat..seat + seats).map(|range| range % seats) {
            while let Some(task) = tasks[..first(range + 1)].get(next[range].0.fetch_add(1, Relaxed)) {
                let task = task.0.lock().unwrap_or_else(PoisonError::into_inner).take();
                if let Some(Err(error)) = task.filter(|_| failure.get().is_none()).map(&work) {
                    let _ = failure.set(error);
                }
            }
        }
    };
    let crew = CREW.try_with(Arc::clone).unwrap_or_default();
    let recruit = || {
        let crew = crew.clone();
        rayon::spawn(move || crew.help());
    };
    crew.run(seats - 1, recruit, &step);
    failure.into_inner().map_or(Ok(()), Err)
}
