//! What every algorithm is handed: its domain, threads, randomness, progress, cancellation and the checkpoint.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use polmat_kernels::{CoefficientsMut, with_caller_floats, with_standard_floats};
use rand::SeedableRng;

use super::checkpoint::{CheckpointStore, Scope};
use super::progress::{Progress, Share, Step};
use super::random::Random;
use super::settings::Settings;
use super::{interrupt, parallel, threads};
use crate::{Error, Result};

struct Run<'a> {
    settings: &'a Settings,
    /// The bits of the last fraction reported.
    reported: AtomicU64,
}

/// One operation in progress over a coefficient domain, and the share of it that the holder is responsible for.
///
/// The algorithms hold it with a trait object for `D`. A domain's own code holds it with the type of that domain.
pub(crate) struct Engine<'a, D: ?Sized> {
    domain: &'a D,
    run: &'a Run<'a>,
    share: Share,
    scope: Option<Scope>,
}

impl<D: ?Sized> Clone for Engine<'_, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D: ?Sized> Copy for Engine<'_, D> {}

/// Runs one public operation.
pub(crate) fn run<D: ?Sized + Sync, T>(
    settings: &Settings,
    domain: &D,
    operation: impl FnOnce(Engine<D>) -> Result<T>,
) -> Result<T> {
    let run = Run { settings, reported: AtomicU64::new(0) };
    let engine = Engine { domain, run: &run, share: Share::WHOLE, scope: settings.scope };
    with_standard_floats(|| {
        engine.check()?;
        let result = threads::with(settings.threads, || operation(engine))?;
        engine.report();
        Ok(result)
    })
}

impl<'a, D: ?Sized + Sync> Engine<'a, D> {
    pub fn domain(self) -> &'a D {
        self.domain
    }

    /// This engine with its domain under another type.
    pub fn over<E: ?Sized>(self, domain: &'a E) -> Engine<'a, E> {
        Engine { domain, run: self.run, share: self.share, scope: self.scope }
    }

    /// A generator at the start of the seed's stream.
    pub fn random(self) -> Random {
        Random::seed_from_u64(self.run.settings.seed)
    }

    /// The settings of an operation within this one, which reports no progress.
    #[cfg(feature = "rational")]
    pub fn inner_settings(self) -> Settings {
        Settings { progress: None, scope: self.scope, ..self.run.settings.clone() }
    }

    /// See [`Settings::prime_workers`].
    #[cfg(feature = "rational")]
    pub fn prime_workers<T: 'static>(self) -> Option<&'a T> {
        self.run.settings.prime_workers.as_ref()?.downcast_ref()
    }

    pub fn high_order(self) -> Option<bool> {
        self.run.settings.high_order
    }

    /// The checkpoint, and the step of its job that this engine works on.
    pub fn checkpoint(self) -> Option<(&'a CheckpointStore, Scope)> {
        self.run.settings.checkpoint.as_deref().zip(self.scope)
    }

    /// The engine for a step of that job.
    pub fn within(self, scope: Scope) -> Self {
        Self { scope: Some(scope), ..self }
    }

    /// Fails if the operation has been cancelled.
    pub fn check(self) -> Result<()> {
        match &self.run.settings.cancel {
            Some(flag) if flag.load(Relaxed) => Err(Error::Cancelled),
            _ => interrupt::check(),
        }
    }

    /// The engine for one step of the algorithm that this one runs.
    pub fn step<S: Step>(self, step: S) -> Self {
        Self { share: self.share.steps::<S>(step.index()..step.index() + 1), ..self }
    }

    /// The engine for what takes the place of a step and of all later ones.
    pub fn onward<S: Step>(self, step: S) -> Self {
        Self { share: self.share.steps::<S>(step.index()..S::WEIGHTS.len()), ..self }
    }

    /// The engine for some of `total` items that take equally long.
    pub fn items(self, items: Range<usize>, total: usize) -> Self {
        Self { share: self.share.items(items, total), ..self }
    }

    /// The engine for a side computation, which does not count as progress.
    pub fn unreported(self) -> Self {
        self.items(0..0, 1)
    }

    /// Reports that this share is done, and saves the checkpoint if that is due.
    pub fn report(self) {
        self.checkpoint().inspect(|(store, _)| store.save_if_due());
        // Non-negative doubles are ordered like their bits.
        let fraction = self.share.end.min(1.0);
        if let Some(report) = &self.run.settings.progress
            && self.run.reported.fetch_max(fraction.to_bits(), Relaxed) < fraction.to_bits()
        {
            with_caller_floats(|| report(Progress(fraction)));
        }
    }

    /// Into how many tasks to split `items` independent items that take `nanoseconds` in all.
    pub fn tasks(self, items: usize, nanoseconds: f64) -> usize {
        parallel::tasks(items, nanoseconds as usize)
    }

    /// Like [`Self::tasks`], for items that each repeat some preparation.
    pub fn few_tasks(self, items: usize, nanoseconds: f64) -> usize {
        parallel::few_tasks(items, nanoseconds as usize)
    }

    /// Calls `work`, which takes about a nanosecond for each word, on each row and its index.
    pub fn each_row(self, rows: &mut [&mut [u64]], work: impl Fn(usize, &mut [u64]) + Sync) -> Result<()> {
        let words = rows.len() * rows.first().map_or(0, |row| row.len());
        let size = rows.len().div_ceil(self.tasks(rows.len(), words as f64)).max(1);
        self.for_each(rows.chunks_mut(size).enumerate(), |(index, rows)| {
            rows.iter_mut().enumerate().for_each(|(i, row)| work(index * size + i, row));
            Ok(())
        })
    }

    /// Calls `work` on blocks of the rows of `width` words that fill a slice, with the index of the first
    /// row. All blocks together take `nanoseconds`.
    pub fn each_block(
        self,
        words: &mut [u64],
        width: usize,
        nanoseconds: f64,
        work: impl Fn(usize, &mut [u64]) -> Result<()> + Sync,
    ) -> Result<()> {
        self.each_packed_block(words.into(), width, nanoseconds, |first, mut block| work(first, block.cells()))
    }

    /// Like [`Self::each_block`], for rows of stored coefficients.
    pub fn each_packed_block(
        self,
        all: CoefficientsMut,
        width: usize,
        nanoseconds: f64,
        work: impl Fn(usize, CoefficientsMut) -> Result<()> + Sync,
    ) -> Result<()> {
        let rows = all.len() / width;
        let size = rows.div_ceil(self.few_tasks(rows, nanoseconds)).max(1);
        self.for_each(all.chunks(size * width).enumerate(), |(index, block)| work(index * size, block))
    }

    /// Runs `work` on each task, in parallel if there are several.
    pub fn for_each<T: Send>(
        self,
        tasks: impl ExactSizeIterator<Item = T>,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        parallel::for_each(tasks, work)
    }
}
