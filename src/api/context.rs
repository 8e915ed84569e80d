//! How operations run.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use polmat_kernels::Backend;

use crate::domain::choose::domain_of;
use crate::domain::interface::Engine;
use crate::domain::word::arithmetic::Arithmetic;
use crate::domain::word::engine::WordEngine;
use crate::runtime::engine;
use crate::runtime::progress::Progress;
use crate::runtime::settings::Settings;
use crate::runtime::threads::MAX_THREADS;
use crate::storage::base_field::BaseField;
use crate::{Error, Field, Isa, Result};

/// The operations on polynomial matrices, and the settings that they run with.
///
/// [`Context::new`] suits most programs. An operation runs on the calling thread. If it is large, threads of the
/// current [rayon] pool help. For one seed, results are the same on every back end and with any number of threads.
/// The child of a `fork` can go on computing, and starts its own threads.
///
/// ```
/// use polmat::{Context, Field, Isa, PolyMatrix};
///
/// let m = PolyMatrix::random(Field::new(65537)?, 6, 4, 10, 1)?;
/// let portable = Context::new().with_isa(Isa::Scalar)?.with_seed(7);
/// assert_eq!(portable.rank(&m)?, 4);
/// # Ok::<(), polmat::Error>(())
/// ```
///
/// [rayon]: https://docs.rs/rayon
#[derive(Clone)]
pub struct Context {
    pub(crate) settings: Settings,
}

impl Context {
    /// The fastest back end of this CPU, and the seed 0.
    pub fn new() -> Self {
        Self::on(Backend::fastest())
    }

    pub(crate) fn on(backend: Backend) -> Self {
        Self { settings: Settings::new(backend) }
    }

    /// Runs one public operation.
    pub(crate) fn run<T>(&self, field: impl Into<BaseField>, operation: impl FnOnce(Engine) -> Result<T>) -> Result<T> {
        engine::run(&self.settings, &*domain_of(self.settings.backend, &field.into()), operation)
    }

    /// Runs one public operation that only word-size primes have.
    pub(crate) fn run_on_words<T>(&self, field: Field, operation: impl FnOnce(WordEngine) -> Result<T>) -> Result<T> {
        engine::run(&self.settings, &*Arithmetic::of(self.settings.backend, field), operation)
    }

    /// Runs on this back end, or fails if the CPU lacks it.
    pub fn with_isa(self, isa: Isa) -> Result<Self> {
        Ok(Self { settings: Settings { backend: isa.backend().ok_or(Error::UnsupportedIsa(isa))?, ..self.settings } })
    }

    /// Seeds the randomized methods. They certify their results, whatever the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { settings: Settings { seed, ..self.settings } }
    }

    /// Works with at most this many threads, the calling one among them. With 0, the current rayon pool decides.
    ///
    /// Inside a rayon pool the others come from that. Elsewhere the calling thread starts and keeps its own, once an
    /// operation is large enough, and no more of those work at a time than it has cores. At most 4096 are used.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { settings: Settings { threads: (threads > 0).then_some(threads.min(MAX_THREADS)), ..self.settings } }
    }

    /// Calls `report` as an operation advances, from whichever thread runs it.
    #[must_use]
    pub fn on_progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { settings: Settings { progress: Some(Arc::new(report)), ..self.settings } }
    }

    /// Makes operations return [`Error::Cancelled`](crate::Error::Cancelled) soon after `flag` is set.
    ///
    /// ```
    /// use std::sync::{Arc, atomic::{AtomicBool, Ordering}};
    /// use polmat::{Context, Error, Field, NullspaceOptions, PolyMatrix};
    ///
    /// let stop = Arc::new(AtomicBool::new(false));
    /// let context = Context::new().cancel_on(stop.clone()).on_progress(move |progress| {
    ///     stop.store(progress.fraction() > 0.1, Ordering::Relaxed);
    /// });
    /// let m = PolyMatrix::random(Field::new(65537)?, 8, 4, 500, 1)?;
    /// assert!(matches!(context.nullspace(&m, &NullspaceOptions::new()), Err(Error::Cancelled)));
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { settings: Settings { cancel: Some(flag), ..self.settings } }
    }

    /// The seed of the randomized methods.
    pub fn seed(&self) -> u64 {
        self.settings.seed
    }

    /// The back end that operations run on.
    pub fn isa(&self) -> Isa {
        Isa::of(self.settings.backend)
    }
}

impl Default for Context {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Context").field("isa", &self.isa()).field("seed", &self.settings.seed).finish_non_exhaustive()
    }
}

impl FromStr for Isa {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|isa| isa.name() == name).ok_or_else(|| {
            Error::InvalidArgument(format!("unknown back end '{name}': expected scalar, avx2, avx512 or neon"))
        })
    }
}
