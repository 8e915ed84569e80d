//! The primes, and work on several of them at a time.

use std::time::Instant;

use crate::algorithms::checkpoint::{CheckpointedStep, Saved, StepKind};
use crate::domain::interface::Engine;
use crate::domain::word::arithmetic::{STOCK_ADICITY, STOCK_BITS};
use crate::runtime::threads;
use crate::storage::fingerprint::{Description, fingerprint};
use crate::storage::wire::Message;
use crate::{Context, Error, Field, Result};

/// The primes lie just below 2^BITS, where a product costs least for each bit.
pub(super) const BITS: u32 = 50;

/// All of them, from the greatest down.
pub(super) fn fields() -> impl Iterator<Item = Field> + Send {
    let multipliers = (1 << (STOCK_BITS - STOCK_ADICITY)..1 << (BITS - STOCK_ADICITY)).rev().step_by(2);
    multipliers.filter_map(|odd: u64| Field::new((odd << STOCK_ADICITY) + 1).ok())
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
    unused: Box<dyn Iterator<Item = Field> + Send>,
    /// Of the work on one prime, once that is known.
    nanoseconds: Option<f64>,
    /// Whether memory has run out with several primes at work.
    is_short_of_memory: bool,
}

impl<'a> Primes<'a> {
    /// With a prime, `subject` fixes what is computed modulo that.
    pub fn new(engine: Engine<'a>, subject: Description) -> Self {
        let subject = engine.checkpoint().map_or(0, |_| fingerprint(subject));
        Self { engine, subject, unused: Box::new(fields()), nanoseconds: None, is_short_of_memory: false }
    }

    pub fn next(&mut self) -> Result<Field> {
        self.engine.check()?;
        self.unused.next().ok_or_else(|| Error::Limit("the coefficients are past the limit of 40 million bits".into()))
    }

    /// The next ones that are usable, until their product exceeds a bound.
    pub fn exceeding(&mut self, bound: f64, is_usable: impl Fn(Field) -> bool) -> Result<Vec<Field>> {
        let (mut fields, mut total) = (Vec::new(), 0.0);
        while !exceed(total, bound) {
            let field = self.next()?;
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
        (0..count).map(|_| self.next()).collect()
    }

    /// How many of this many primes are best worked on side by side. Each then has one thread.
    fn workers(&self, count: usize) -> usize {
        let is_worth = |each: &f64| !self.is_short_of_memory && self.engine.tasks(2, 2.0 * each) > 1;
        self.nanoseconds.filter(is_worth).map(|_| threads::count()).filter(|&threads| count >= threads).unwrap_or(1)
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
