//! The primes, and work on several of them at a time.

use std::collections::VecDeque;
use std::time::Instant;

use crate::algorithms::checkpoint::{CheckpointedStep, Saved, StepKind};
use crate::domain::interface::Engine;
use crate::domain::word::arithmetic::{STOCK_ADICITY, STOCK_BITS};
use crate::runtime::{parallel, threads};
use crate::storage::fingerprint::{Description, fingerprint};
use crate::storage::wire::Message;
use crate::{Context, Error, Field, Result};

/// The primes lie just below 2^BITS, where a product costs least for each bit.
pub(super) const BITS: u32 = 50;

/// One in about so many candidates is prime, and a test takes about so many nanoseconds.
const CANDIDATES_PER_PRIME: usize = 17;
const TEST_TIME: usize = 400;
/// Work on one prime keeps about one more thread busy for each so many nanoseconds that it takes.
const TIME_PER_THREAD: f64 = 20e6;

/// The odd multiples of a power of two, plus 1.
const CANDIDATES: usize = ((1 << (BITS - STOCK_ADICITY)) - (1 << (STOCK_BITS - STOCK_ADICITY))) / 2;

/// The field of a candidate, counted from the greatest down, if that is prime.
fn candidate(index: usize) -> Option<Field> {
    let odd = (1 << (BITS - STOCK_ADICITY)) - 1 - 2 * index as u64;
    Field::new((odd << STOCK_ADICITY) + 1).ok()
}

/// All of them, from the greatest down.
pub(super) fn fields() -> impl Iterator<Item = Field> + Send {
    (0..CANDIDATES).filter_map(candidate)
}

pub(super) fn first() -> Field {
    fields().next().expect("there are many")
}

/// The binary logarithm of a prime.
pub(super) fn bits(field: Field) -> f64 {
    (field.modulus() as f64).log2()
}

/// Whether primes of so many bits together are above a bound, with a bit to spare for rounding.
pub(super) fn exceed(bits: f64, bound: f64) -> bool {
    bits > bound + 1.0
}

/// The primes of one computation, which are handed out in order.
pub(super) struct Primes<'a> {
    engine: Engine<'a>,
    /// The fingerprint of what is computed at each prime, if there is a checkpoint.
    subject: u128,
    /// The primes that are found and not handed out, and the number of candidates that are tested.
    unused: VecDeque<Field>,
    tested: usize,
    /// Of the work on one prime, once that is known.
    nanoseconds: Option<f64>,
    /// Whether memory has run out with several primes at work.
    is_short_of_memory: bool,
}

impl<'a> Primes<'a> {
    /// With a prime, `subject` fixes what is computed modulo that.
    pub fn new(engine: Engine<'a>, subject: Description) -> Self {
        let subject = engine.checkpoint().map_or(0, |_| fingerprint(subject));
        Self { engine, subject, unused: VecDeque::new(), tested: 0, nanoseconds: None, is_short_of_memory: false }
    }

    /// The next one. If none is at hand, all threads search for about so many.
    fn next(&mut self, expected: usize) -> Result<Field> {
        loop {
            self.engine.check()?;
            if let Some(field) = self.unused.pop_front() {
                return Ok(field);
            }
            // A search is short enough to need no look for a cancellation.
            let (first, count) =
                (self.tested, (expected.clamp(1, 1000) * CANDIDATES_PER_PRIME).min(CANDIDATES - self.tested));
            if count == 0 {
                return Err(Error::Limit("the coefficients are past the limit of 40 million bits".into()));
            }
            let test = |range: std::ops::Range<usize>| range.filter_map(|index| candidate(first + index)).collect();
            self.unused.extend(parallel::scan(count, 1, if expected < 16 { 0 } else { count * TEST_TIME }, test));
            self.tested += count;
        }
    }

    /// The next ones that are usable, until their product exceeds a bound.
    pub fn exceeding(&mut self, bound: f64, is_usable: impl Fn(Field) -> bool) -> Result<Vec<Field>> {
        let (mut fields, mut total) = (Vec::new(), 0.0);
        while !exceed(total, bound) {
            let field = self.next(((bound - total) / f64::from(BITS)) as usize)?;
            if is_usable(field) {
                fields.push(field);
                total += bits(field);
            }
        }
        Ok(fields)
    }

    /// The next ones for a search that has used so many: an eighth as many, and enough for the threads.
    pub fn round(&mut self, used: usize) -> Result<Vec<Field>> {
        let count = used.div_ceil(8).max(1).next_multiple_of(if used < 2 { 1 } else { self.workers(usize::MAX) });
        (0..count).map(|taken| self.next(count - taken)).collect()
    }

    /// How many of this many primes are best worked on side by side. Each then has one thread.
    fn workers(&self, count: usize) -> usize {
        let is_worth = |each: &f64| !self.is_short_of_memory && self.engine.tasks(2, 2.0 * each) > 1;
        let Some(each) = self.nanoseconds.filter(is_worth) else { return 1 };
        let threads = threads::count();
        if count >= threads.min(2 + (each / TIME_PER_THREAD) as usize) { threads.min(count) } else { 1 }
    }

    /// What `work` gives for each prime. `progress` has the share of them all.
    pub fn map<T: Saved + Send>(
        &mut self,
        progress: Engine,
        fields: &[Field],
        work: impl Fn(&Context, Field) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (engine, subject) = (self.engine.unreported(), self.subject);
        let work = |field: Field, threads: Option<usize>| {
            let lists = || vec![vec![subject as i128, field.modulus().into()]];
            let step = CheckpointedStep::new(engine, StepKind::Prime, || {
                Ok(Message { lists: lists(), matrices: Vec::new() })
            })?;
            step.resume_or_run(engine, |engine| {
                work(&threads.into_iter().fold(context(engine), Context::with_threads), field)
            })
        };
        let mut results = Vec::with_capacity(fields.len());
        while let rest @ [next, ..] = &fields[results.len()..] {
            let workers = self.workers(rest.len());
            if workers == 1 {
                let start = Instant::now();
                results.push(work(*next, None)?);
                self.nanoseconds = Some(start.elapsed().as_nanos() as f64);
            } else {
                let batch = &rest[..(rest.len() / workers).min(4) * workers];
                let mut slots: Vec<Option<T>> = batch.iter().map(|_| None).collect();
                let fill = |(slot, &field): (&mut Option<T>, _)| {
                    threads::with(Some(1), || work(field, Some(1))).map(|result| *slot = Some(result))
                };
                match self.engine.for_each(slots.iter_mut().zip(batch), fill) {
                    Err(Error::Limit(_)) => self.is_short_of_memory = true,
                    outcome => outcome?,
                }
                results.extend(slots.into_iter().map_while(|slot| slot));
            }
            progress.items(0..results.len(), fields.len()).report();
        }
        Ok(results)
    }
}

/// A context on this thread's engine, for work on one prime.
pub(super) fn context(engine: Engine) -> Context {
    Context { settings: engine.inner_settings() }
}
