//! What the caller of an operation has chosen.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use polmat_kernels::Backend;

use super::checkpoint::{CheckpointStore, Scope};
use super::progress::Progress;

#[derive(Clone)]
pub(crate) struct Settings {
    pub backend: Backend,
    pub seed: u64,
    /// Without a number, those of the current rayon pool.
    pub threads: Option<usize>,
    /// For measurements and tests: whether expansions use high-order lifting, whatever its cost.
    pub high_order: Option<bool>,
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub cancel: Option<Arc<AtomicBool>>,
    pub checkpoint: Option<Arc<CheckpointStore>>,
    /// The step of its job that operations are a part of. Without one, they save nothing.
    pub scope: Option<Scope>,
    /// The processes that work on the primes of an operation over Q, as a type that only its layer knows.
    #[cfg_attr(not(feature = "rational"), expect(dead_code))]
    pub prime_workers: Option<Arc<dyn Any + Send + Sync>>,
}

impl Settings {
    pub fn new(backend: Backend) -> Self {
        Self {
            backend,
            seed: 0,
            threads: None,
            high_order: None,
            progress: None,
            cancel: None,
            checkpoint: None,
            scope: None,
            prime_workers: None,
        }
    }
}
