//! The time of a job on more threads than this machine has cores, from a trace of its steps.
//!
//! Each task goes to the thread that is free first, and each parallel step costs a hand-over. The replay knows nothing of
//! shared caches or of the bandwidth of memory, so on many cores it is a bound that the real job can only approach.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::time::Instant;

use crate::Result;
use crate::runtime::trace::{self, Event, Work};
use crate::runtime::{parallel, threads};

/// The serial stretches and the parallel steps of one job, cut for a number of threads.
pub struct Trace {
    threads: usize,
    events: Vec<Event>,
}

/// The seconds that one section of the code takes in a replay.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SectionTime {
    /// On one thread, while the others have no work.
    pub serial: f64,
    /// The tasks of its parallel steps, if they were shared evenly.
    pub shared: f64,
    /// What those steps take beyond that, for the hand-over and for the last task.
    pub waiting: f64,
}

impl SectionTime {
    /// All three parts.
    pub fn total(&self) -> f64 {
        self.serial + self.shared + self.waiting
    }
}

impl Trace {
    /// Runs `job` on this thread, with its steps cut for so many threads. The job's context must not set a number of threads.
    pub fn record<T>(threads: usize, job: impl FnOnce() -> Result<T>) -> Result<(T, Self)> {
        let (result, events) = trace::record(threads, job);
        Ok((result?, Self { threads, events }))
    }

    /// The trace whose times are the medians of those in several traces of one job. A task that the system has held up would
    /// otherwise hold up its whole step. If the traces took different steps, it is the first one.
    pub fn median(traces: &[Self]) -> Self {
        let first = &traces[0];
        let alike: Vec<&Self> = traces.iter().filter(|other| other.has_steps_of(first)).collect();
        let time = |place: usize, task: usize| {
            let mut times: Vec<f64> = alike.iter().map(|trace| trace.events[place].work.times()[task]).collect();
            times.sort_unstable_by(f64::total_cmp);
            times[times.len() / 2]
        };
        let event = |(place, event): (usize, &Event)| {
            let work = match &event.work {
                Work::Serial(_) => Work::Serial(time(place, 0)),
                Work::Parallel(tasks) => Work::Parallel((0..tasks.len()).map(|task| time(place, task)).collect()),
            };
            Event { section: event.section, work }
        };
        Self { threads: first.threads, events: first.events.iter().enumerate().map(event).collect() }
    }

    fn has_steps_of(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|trace| trace.events.iter().map(|event| event.work.times().len()));
        own.eq(others)
    }

    /// The number of its parallel steps.
    pub fn steps(&self) -> usize {
        self.events.iter().filter(|event| matches!(event.work, Work::Parallel(_))).count()
    }

    /// The time of each section, given the seconds of a [`hand_over`] between two threads. It is taken to grow with the
    /// logarithm of the threads that take part.
    pub fn replay(&self, hand_over: f64) -> BTreeMap<&'static str, SectionTime> {
        let mut sections = BTreeMap::<_, SectionTime>::new();
        for Event { section, work } in &self.events {
            let time = sections.entry(*section).or_default();
            match work {
                Work::Serial(seconds) => time.serial += seconds,
                Work::Parallel(tasks) => {
                    let (seats, shared) =
                        (self.threads.min(tasks.len()), tasks.iter().sum::<f64>() / self.threads as f64);
                    time.shared += shared;
                    time.waiting += makespan(tasks, seats) - shared + hand_over * (seats as f64).log2();
                }
            }
        }
        sections
    }
}

/// When the last task ends, if each goes in its turn to the thread that is free first.
fn makespan(tasks: &[f64], threads: usize) -> f64 {
    // Non-negative doubles are ordered like their bits.
    let mut free_at: BinaryHeap<Reverse<u64>> = std::iter::repeat_n(Reverse(0), threads).collect();
    for task in tasks {
        let mut first = free_at.peek_mut().expect("there is a thread");
        first.0 = (f64::from_bits(first.0) + task).to_bits();
    }
    free_at.into_iter().map(|time| f64::from_bits(time.0)).fold(0.0, f64::max)
}

/// The seconds by which a step of two equal tasks on two threads outlasts one of them, in the median.
pub fn hand_over() -> Result<f64> {
    const TASK: f64 = 10e-6;
    let task = |_| {
        let start = Instant::now();
        while start.elapsed().as_secs_f64() < TASK {}
        Ok(())
    };
    let step = |_| {
        let start = Instant::now();
        parallel::for_each(0..2, task).map(|()| start.elapsed().as_secs_f64() - TASK)
    };
    let mut times = threads::with(Some(2), || (0..5001).map(step).collect::<Result<Vec<f64>>>())?;
    times.sort_unstable_by(f64::total_cmp);
    Ok(times[times.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Source;
    use crate::{Context, NullspaceOptions};

    fn of_work(threads: usize, work: impl IntoIterator<Item = (&'static str, Work)>) -> Trace {
        Trace { threads, events: work.into_iter().map(|(section, work)| Event { section, work }).collect() }
    }

    #[test]
    fn a_replay_tells_serial_time_from_waiting() {
        let work =
            [("a", Work::Serial(3.0)), ("b", Work::Parallel(vec![4.0, 1.0, 1.0, 6.0])), ("a", Work::Serial(2.0))];
        let on = |threads| of_work(threads, work.clone()).replay(0.5);
        assert_eq!(on(2)["a"], SectionTime { serial: 5.0, shared: 0.0, waiting: 0.0 });
        // The second thread takes the last three tasks, and ends at 8.
        assert_eq!(on(2)["b"], SectionTime { serial: 0.0, shared: 6.0, waiting: 2.5 });
        // Only four threads take part, and the step lasts as long as its longest task.
        assert_eq!(on(16)["b"].total(), 6.0 + 2.0 * 0.5);
    }

    #[test]
    fn the_median_drops_a_task_that_was_held_up_and_a_trace_with_other_steps() {
        let tasks = [vec![9.0, 2.0], vec![1.0, 9.0], vec![1.0, 2.0], vec![9.0, 9.0, 9.0]];
        let median = Trace::median(&tasks.map(|tasks| of_work(2, [("a", Work::Parallel(tasks))])));
        assert_eq!(median.events[0].work.times(), [1.0, 2.0]);
    }

    /// This also tests how steps are cut for more threads than a test could start.
    #[test]
    fn a_traced_job_has_the_result_of_one_thread() -> Result<()> {
        for (p, [m, n, len]) in
            [(2, [130, 60, 40]), (251, [160, 64, 9]), (65537, [150, 140, 2]), ((1 << 61) - 1, [12, 6, 700])]
        {
            let (f, options) = (Source::new(p, 0).dense(m, n, len), NullspaceOptions::new());
            let job = |context: Context| {
                let square = f.block(0..n, 0..n)?;
                Ok([context.nullspace(&f, &options)?.basis, context.det(&square)?, context.mul(&f, &square)?])
            };
            let expected = job(Context::new().with_threads(1))?;
            for threads in [2, 7, 64] {
                let (found, trace) = Trace::record(threads, || job(Context::new()))?;
                assert!(found == expected && trace.steps() > 0 && trace.replay(0.0).len() > 2, "{p}, {threads}");
            }
        }
        Ok(())
    }
}
