//! Running tasks on the calling thread and on helpers.

use std::ops::Range;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use polmat_kernels::SharedStep;

use super::{interrupt, threads, trace};
use crate::Result;

/// Work below this many nanoseconds is not worth handing to another thread.
const GRAIN: usize = 6_000;
/// Tasks for each thread, so that one that is ahead can take some from the others.
const TASKS_PER_THREAD: usize = 8;

/// A cache line of its own, or the pair that some CPUs fetch together.
#[repr(align(128))]
struct Apart<T>(T);

/// Into how many tasks to split `items` independent items that take `nanoseconds` in all.
///
/// Small work does not even ask for the number of threads, as that starts them.
#[inline]
pub(crate) fn tasks(items: usize, nanoseconds: usize) -> usize {
    let threads = if items < 2 || nanoseconds < 2 * GRAIN { 1 } else { threads::count() };
    if threads == 1 {
        return 1;
    }
    let count = (nanoseconds / GRAIN).min(TASKS_PER_THREAD * threads).min(items).max(1);
    // Rounding down from single items would pair them all.
    if threads < count && count < items { count / threads * threads } else { count }
}

/// Like [`tasks`], for items that each repeat some preparation: there is at most one task for each thread.
#[inline]
pub(crate) fn few_tasks(items: usize, nanoseconds: usize) -> usize {
    let tasks = tasks(items, nanoseconds);
    if tasks > 1 { tasks.min(threads::count()) } else { 1 }
}

/// What `work` makes of each index below `count`, which takes `nanoseconds` in all.
#[cfg(feature = "rational")]
pub(crate) fn map<T: Send>(
    count: usize,
    nanoseconds: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (size, mut all) = (count.div_ceil(tasks(count, nanoseconds)), Vec::with_capacity(count));
    if size == count {
        return (0..count).try_for_each(|index| work(index).map(|result| all.push(result))).map(|()| all);
    }
    let mut parts: Vec<Vec<T>> = (0..count.div_ceil(size)).map(|_| Vec::with_capacity(size)).collect();
    for_each(parts.iter_mut().enumerate(), |(part, results)| {
        (part * size..count.min((part + 1) * size)).try_for_each(|index| work(index).map(|result| results.push(result)))
    })?;
    all.extend(parts.into_iter().flatten());
    Ok(all)
}

/// Joins the lists that `work` makes of consecutive ranges of `items` items. Ranges start at multiples of `unit`.
///
/// It is for short scans, and cannot be cancelled.
#[inline]
pub(crate) fn scan<T: Send>(
    items: usize,
    unit: usize,
    nanoseconds: usize,
    work: impl Fn(Range<usize>) -> Vec<T> + Sync,
) -> Vec<T> {
    match few_tasks(items / unit, nanoseconds) {
        1 => work(0..items),
        count => scan_in_parts(items, items.div_ceil(count).next_multiple_of(unit), &work),
    }
}

#[inline(never)]
fn scan_in_parts<T: Send>(items: usize, size: usize, work: &(dyn Fn(Range<usize>) -> Vec<T> + Sync)) -> Vec<T> {
    let of_part = |part: usize| work(part * size..items.min((part + 1) * size));
    let mut parts: Vec<_> = (0..items.div_ceil(size)).map(|_| None).collect();
    // An interrupt leaves some parts to this thread. The next check finds it again.
    let _ = for_each(parts.iter_mut().enumerate(), |(part, results)| {
        *results = Some(of_part(part));
        Ok(())
    });
    let mut all = Vec::with_capacity(items);
    parts.into_iter().enumerate().for_each(|(part, results)| all.extend(results.unwrap_or_else(|| of_part(part))));
    all
}

/// Runs `work` on each task, and returns the first error. That cancels the tasks which are still running.
///
/// Each thread starts on its own range of the tasks. Steps that cut their data alike then find it in the
/// cache of the right core.
pub(crate) fn for_each<T: Send>(
    mut tasks: impl ExactSizeIterator<Item = T>,
    work: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    for_each_erased(&mut tasks, &work)
}

/// [`for_each`], compiled once for each type of task. So the work is not inlined both here and for the helpers.
#[inline(never)]
fn for_each_erased<T: Send>(
    tasks: &mut dyn ExactSizeIterator<Item = T>,
    work: &(dyn Fn(T) -> Result<()> + Sync),
) -> Result<()> {
    let seats = if tasks.len() < 2 { 1 } else { threads::count().min(tasks.len()) };
    if seats <= 1 {
        for task in tasks {
            work(task)?;
        }
        return Ok(());
    }
    let tasks: Vec<_> = tasks.map(|task| Apart(Mutex::new(Some(task)))).collect();
    let take = |index: usize| tasks[index].0.lock().unwrap_or_else(PoisonError::into_inner).take();
    let run = |index| take(index).map_or(Ok(()), work);
    trace::try_step(tasks.len(), &run).unwrap_or_else(|| each_index(seats, tasks.len(), &run))
}

fn each_index(seats: usize, count: usize, work: &(dyn Fn(usize) -> Result<()> + Sync)) -> Result<()> {
    let first = |seat: usize| seat * count / seats;
    let next: Vec<_> = (0..seats).map(|seat| Apart(AtomicUsize::new(first(seat)))).collect();
    let (failure, has_failed) = (OnceLock::new(), Arc::new(AtomicBool::new(false)));
    // The error is stored first, so that the cancellations which it causes on other threads do not replace it.
    let fail = |error| {
        let _ = failure.set(error);
        has_failed.store(true, Release);
    };
    let claims_in = |range: usize| {
        let (counter, end) = (&next[range].0, first(range + 1));
        std::iter::repeat_with(|| counter.fetch_add(1, Relaxed)).take_while(move |&index| index < end)
    };
    let memory = SharedStep::default();
    let step = |seat: usize| {
        let claims = (seat..seat + seats).flat_map(|range| claims_in(range % seats));
        let mut indices = claims.take_while(|_| failure.get().is_none());
        memory.join(seat, || indices.next().map(|index| work(index).unwrap_or_else(fail)).is_some());
    };
    // Only the calling thread may learn of an interrupt, so it goes on looking while the others finish.
    let look_for_interrupt = || interrupt::check().unwrap_or_else(fail);
    // The other threads are taken, so a task does not cut its own steps.
    let alone = |seat| threads::with(Some(1), || interrupt::watching(&has_failed, || step(seat)));
    threads::run_with_helpers(seats - 1, &alone, &look_for_interrupt);
    failure.into_inner().map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::Error;

    fn on_three_threads<T: Send>(test: impl FnOnce() -> T + Send) -> T {
        rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(test)
    }

    #[test]
    fn each_task_runs_once_also_when_nested() {
        on_three_threads(|| {
            for count in (0..40).cycle().take(400) {
                let mut counters = vec![[0; 5]; count];
                let inner = |counter: &mut i32| {
                    *counter += 1;
                    Ok(())
                };
                for_each(counters.iter_mut(), |row| for_each(row.iter_mut(), inner)).unwrap();
                assert_eq!(counters, vec![[1; 5]; count]);
            }
        });
    }

    /// The barrier lets no thread take two of the tasks.
    #[test]
    fn errors_and_panics_of_helpers_reach_the_caller() {
        on_three_threads(|| {
            let (barrier, caller) = (Barrier::new(3), std::thread::current().id());
            let on_helpers = |outcome: fn() -> Result<()>| {
                for_each(0..3, |_| {
                    barrier.wait();
                    if std::thread::current().id() == caller { Ok(()) } else { outcome() }
                })
            };
            assert!(matches!(on_helpers(|| Err(Error::Cancelled)), Err(Error::Cancelled)));
            assert!(std::panic::catch_unwind(|| on_helpers(|| panic!("a helper's own"))).is_err());
            on_helpers(|| Ok(())).unwrap();
        });
    }

    /// The tasks of the helpers end only when they are cancelled.
    #[test]
    fn an_error_or_an_interrupt_of_the_caller_stops_the_tasks_of_helpers() {
        on_three_threads(|| {
            let (barrier, caller, interrupted) = (Barrier::new(3), std::thread::current().id(), Arc::default());
            let on_caller = |task: &(dyn Fn() -> Result<()> + Sync)| {
                let work = |_| {
                    barrier.wait();
                    if std::thread::current().id() == caller {
                        task()
                    } else {
                        (0..).try_for_each(|_: u64| interrupt::check())
                    }
                };
                interrupt::watching(&interrupted, || for_each(0..3, work))
            };
            assert!(matches!(on_caller(&|| Err(Error::NotPrime(1))), Err(Error::NotPrime(1))));
            let interrupt_after_own_task = || {
                interrupted.store(true, Release);
                Ok(())
            };
            assert!(matches!(on_caller(&interrupt_after_own_task), Err(Error::Cancelled)));
        });
    }
}
