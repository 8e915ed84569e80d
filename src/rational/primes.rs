//! The primes, and work on several of them at a time.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use polmat_kernels::Modulus;

use super::matrix::QMatrix;
use super::reduction::in_batches;
use super::request::{Image, PrimeWorkers, Request};
use crate::algorithms::checkpoint::{CheckpointedStep, Saved, StepKind};
use crate::domain::interface::Engine;
use crate::domain::word::arithmetic::{STOCK_ADICITY, STOCK_BITS};
use crate::runtime::{parallel, threads};
use crate::storage::wire::{Message, malformed};
use crate::{Context, Error, Field, PolyMatrix, Result};

/// The primes lie just below 2^BITS, where a product costs least for each bit.
pub(super) const BITS: u32 = 50;

/// One in about so many candidates is prime, and a test takes about so many nanoseconds.
const CANDIDATES_PER_PRIME: usize = 17;
const TEST_TIME: usize = 400;
/// Work on one prime keeps about one more thread busy for each so many nanoseconds that it takes.
const TIME_PER_THREAD: f64 = 20e6;
/// A task on a cluster takes about so many nanoseconds, and a worker gets up to this many before the answers are collected.
const TASK_TIME: f64 = 300e6;
const TASKS_PER_WORKER: usize = 16;

/// The odd multiples of a power of two, plus 1.
const CANDIDATES: usize = ((1 << (BITS - STOCK_ADICITY)) - (1 << (STOCK_BITS - STOCK_ADICITY))) / 2;

/// The field of a candidate, counted from the greatest down, if that is prime.
fn candidate(index: usize) -> Option<Field> {
    let odd = (1 << (BITS - STOCK_ADICITY)) - 1 - 2 * index as u64;
    Field::new((odd << STOCK_ADICITY) + 1).ok()
}

/// The bits of all primes together, rounded down.
const ALL_BITS: f64 = 45_310_976.0;

// FIRST_PRIMES are the greatest ones, so that short work needs no search.
include!(concat!(env!("OUT_DIR"), "/first_primes.rs"));

/// The candidates down to the last of the first primes.
const FIRST_CANDIDATES: usize =
    (((1 << BITS) - FIRST_PRIMES[FIRST_PRIMES.len() - 1]) >> (STOCK_ADICITY + 1)) as usize + 1;

/// All of them, from the greatest down.
pub(super) fn fields() -> impl Iterator<Item = Field> + Send {
    let first = FIRST_PRIMES.iter().map(|&p| Field(Modulus::new(p)));
    first.chain((FIRST_CANDIDATES..CANDIDATES).filter_map(candidate))
}

pub(super) fn first() -> Field {
    Field(Modulus::new(FIRST_PRIMES[0]))
}

fn exhausted() -> Error {
    Error::Limit("the coefficients are past the limit of 40 million bits".into())
}

/// Fails at once if all primes together do not exceed a bound.
pub(super) fn ensure_enough(bound: f64) -> Result<()> {
    if bound > ALL_BITS { Err(exhausted()) } else { Ok(()) }
}

/// The images of a matrix modulo each prime that divides no denominator. Their last item is an error.
pub(super) fn images(m: &QMatrix) -> impl Iterator<Item = Result<PolyMatrix>> {
    fields().filter_map(|field| m.image(field).transpose()).chain(std::iter::once_with(|| Err(exhausted())))
}

pub(super) fn first_image(m: &QMatrix) -> Result<PolyMatrix> {
    images(m).next().expect("the last item is an error")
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
    request: &'a Request,
    /// Its fingerprint, if there is a checkpoint.
    subject: u128,
    /// The first primes that are not handed out yet.
    known: &'static [u64],
    /// Likewise of the primes that a search has found, and the number of candidates that are tested.
    unused: VecDeque<Field>,
    tested: usize,
    /// Of the work on one prime, once that is known.
    nanoseconds: Option<f64>,
    /// Whether memory has run out with several primes at work.
    is_short_of_memory: bool,
    /// The copy of the operands that the workers of a cluster have, once they have had a task.
    sent: Option<Arc<dyn Any + Send + Sync>>,
}

impl<'a> Primes<'a> {
    pub fn new(engine: Engine<'a>, request: &'a Request) -> Self {
        Self {
            engine,
            request,
            subject: engine.checkpoint().map_or(0, |_| request.fingerprint()),
            known: &FIRST_PRIMES,
            unused: VecDeque::new(),
            tested: FIRST_CANDIDATES,
            nanoseconds: None,
            is_short_of_memory: false,
            sent: None,
        }
    }

    /// The next one. If none is at hand, all threads search for about so many.
    pub fn next(&mut self, expected: usize) -> Result<Field> {
        if let Some(&p) = self.known.split_off_first() {
            return Ok(Field(Modulus::new(p)));
        }
        loop {
            if let Some(field) = self.unused.pop_front() {
                return Ok(field);
            }
            // One search is short enough to need no further look for a cancellation.
            self.engine.check()?;
            let (first, count) =
                (self.tested, (expected.clamp(1, 1000) * CANDIDATES_PER_PRIME).min(CANDIDATES - self.tested));
            if count == 0 {
                return Err(exhausted());
            }
            let test = |range: std::ops::Range<usize>| range.filter_map(|index| candidate(first + index)).collect();
            self.unused.extend(parallel::scan(count, 1, if expected < 16 { 0 } else { count * TEST_TIME }, test));
            self.tested += count;
        }
    }

    /// The next ones, until their product exceeds a bound.
    pub fn exceeding(&mut self, bound: f64) -> Result<Vec<Field>> {
        ensure_enough(bound)?;
        let (mut fields, mut total) = (Vec::new(), 0.0);
        while !exceed(total, bound) {
            fields.push(self.next(((bound - total) / f64::from(BITS)) as usize)?);
            total += bits(fields[fields.len() - 1]);
        }
        Ok(fields)
    }

    /// The next ones for a search that has used so many: an eighth as many, and enough for the threads. If the last attempt at the
    /// result took longer than those would, they are up to as many.
    pub fn round(&mut self, used: usize, attempt: Duration) -> Result<Vec<Field>> {
        let at_once = self.cluster(usize::MAX).map_or_else(|| self.workers(usize::MAX), PrimeWorkers::count);
        let as_long = self.nanoseconds.map_or(0, |each| (attempt.as_nanos() as f64 / each.max(1.0)) as usize);
        let count = as_long.clamp(used.div_ceil(8), used).max(1).next_multiple_of(if used < 2 { 1 } else { at_once });
        // A round that runs out of primes may still have enough.
        let mut fields = vec![self.next(count)?];
        fields.extend((1..count).map_while(|taken| self.next(count - taken).ok()));
        self.engine.check().map(|()| fields)
    }

    /// How many of this many primes are best worked on side by side. Each then has one thread.
    fn workers(&self, count: usize) -> usize {
        let is_worth = |each: &f64| !self.is_short_of_memory && self.engine.tasks(2, 2.0 * each) > 1;
        let Some(each) = self.nanoseconds.filter(is_worth) else { return 1 };
        let threads = threads::count();
        if count >= threads.min(2 + (each / TIME_PER_THREAD) as usize) { threads.min(count) } else { 1 }
    }

    /// The workers of a cluster, if there are any and this many primes may be worth sending.
    fn cluster(&self, count: usize) -> Option<&'a dyn PrimeWorkers> {
        let workers = &**self.engine.prime_workers::<Arc<dyn PrimeWorkers>>()?;
        (count > 1 && self.nanoseconds.is_none_or(|each| each * count as f64 >= workers.least_time()))
            .then_some(workers)
    }

    fn step(&self, field: Field) -> Result<CheckpointedStep> {
        let lists = || vec![vec![self.subject as i128, field.modulus().into()]];
        CheckpointedStep::new(self.engine, StepKind::Prime, || Ok(Message { lists: lists(), matrices: Vec::new() }))
    }

    /// The result of the request for each prime. `progress` has the share of them all.
    pub fn map(&mut self, progress: Engine, fields: &[Field]) -> Result<Vec<Option<Image>>> {
        let (mut results, operands) = (Vec::with_capacity(fields.len()), &self.request.operands);
        let is_local = self.cluster(fields.len()).is_none();
        let mut run_batch = |operands: &[QMatrix], batch: &[Field]| {
            let end = results.len() + batch.len();
            while let rest @ [next, ..] = &fields[results.len()..end] {
                if let Some(cluster) = self.cluster(rest.len()) {
                    results.extend(self.on_cluster(cluster, rest)?);
                } else if let workers @ 2.. = self.workers(rest.len()) {
                    results.extend(self.side_by_side(operands, &rest[..(rest.len() / workers).min(4) * workers])?);
                } else {
                    let start = Instant::now();
                    results.push(self.one(operands, *next, None)?);
                    self.nanoseconds = Some(start.elapsed().as_nanos() as f64);
                }
                progress.items(0..results.len(), fields.len()).report();
            }
            Ok(())
        };
        if is_local { in_batches(operands, fields, &mut run_batch) } else { run_batch(operands, fields) }?;
        Ok(results)
    }

    fn one(&self, operands: &[QMatrix], field: Field, threads: Option<usize>) -> Result<Option<Image>> {
        self.step(field)?.resume_or_run(self.engine.unreported(), |engine| {
            self.request.modulo(&threads.into_iter().fold(context(engine), Context::with_threads), operands, field)
        })
    }

    /// The results for these primes, each from one thread. If memory runs out, only the first ones are there.
    fn side_by_side(&mut self, operands: &[QMatrix], fields: &[Field]) -> Result<Vec<Option<Image>>> {
        let mut slots: Vec<Option<Option<Image>>> = fields.iter().map(|_| None).collect();
        let fill = |(slot, &field): (&mut Option<Option<Image>>, _)| {
            self.one(operands, field, Some(1)).map(|result| *slot = Some(result))
        };
        match self.engine.for_each(slots.iter_mut().zip(fields), fill) {
            Err(Error::Limit(_)) => self.is_short_of_memory = true,
            outcome => outcome?,
        }
        Ok(slots.into_iter().map_while(|slot| slot).collect())
    }

    /// The results for the first of these primes, from one round of tasks. The first round only finds out how long a prime takes.
    fn on_cluster(&mut self, cluster: &dyn PrimeWorkers, fields: &[Field]) -> Result<Vec<Option<Image>>> {
        let workers = cluster.count().max(1);
        let most = self.nanoseconds.map_or(1, |each| TASKS_PER_WORKER * (TASK_TIME / each.max(1e3)).ceil() as usize);
        let fields = &fields[..fields.len().min(workers * most)];
        let saved: Vec<Option<Option<Image>>> =
            fields.iter().map(|&field| self.step(field)?.recall(self.engine)).collect::<Result<_>>()?;
        let missing: Vec<Field> =
            fields.iter().zip(&saved).filter(|(_, saved)| saved.is_none()).map(|(&field, _)| field).collect();

        let rounds = missing.len().div_ceil(workers * most.div_ceil(TASKS_PER_WORKER));
        let count = missing.len().min(workers * rounds);
        let shares: Vec<&[Field]> =
            (0..count).map(|task| &missing[task * missing.len() / count..(task + 1) * missing.len() / count]).collect();
        let mut computed = self.collect(cluster, &shares)?.into_iter();
        saved.into_iter().map(|saved| saved.or_else(|| computed.next()).ok_or_else(malformed)).collect()
    }

    /// Runs one task for each share of some primes, and notes the results in the checkpoint.
    fn collect(&mut self, cluster: &dyn PrimeWorkers, shares: &[&[Field]]) -> Result<Vec<Option<Image>>> {
        if shares.is_empty() {
            return Ok(Vec::new());
        }
        let operands = self.sent.take().map_or_else(|| cluster.place(self.request.operands.clone()), Ok)?;
        let answers = cluster.run(shares.iter().map(|fields| self.request.task(fields)).collect(), &operands)?;
        self.sent = Some(operands);
        let (mut images, mut nanoseconds) = (Vec::new(), 0.0);
        for (fields, answer) in shares.iter().zip(&answers) {
            let (time, mut rest) = answer.split_first_chunk().ok_or_else(malformed)?;
            nanoseconds += u64::from_le_bytes(*time) as f64;
            for &field in *fields {
                images.push(Option::from_message(Message::read(&mut rest)?)?);
                self.step(field)?.note(self.engine, &images[images.len() - 1]);
            }
        }
        self.nanoseconds = Some(nanoseconds / images.len().max(1) as f64);
        self.engine.check().map(|()| images)
    }
}

/// A context on this thread's engine, for work on one prime.
pub(super) fn context(engine: Engine) -> Context {
    Context { settings: engine.inner_settings() }
}

#[test]
fn the_table_of_the_first_primes_is_that_of_the_search() {
    assert!(fields().take(2 * FIRST_PRIMES.len()).eq((0..).filter_map(candidate).take(2 * FIRST_PRIMES.len())));
}
