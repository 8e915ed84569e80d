//! What every operation needs beside its mathematics: errors, limits, threads, randomness, progress, cancellation and the
//! files of checkpoints.
//!
//! This is the lowest layer of the library. It may use only the crate of the kernels.

pub(crate) mod checkpoint;
pub(crate) mod engine;
pub(crate) mod error;
pub(crate) mod interrupt;
pub(crate) mod isa;
pub(crate) mod limits;
pub(crate) mod parallel;
pub(crate) mod progress;
pub(crate) mod random;
pub(crate) mod settings;
pub(crate) mod threads;
pub(crate) mod trace;
