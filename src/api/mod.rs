//! The public operations. Each checks its arguments, starts an engine, and calls one algorithm.
//!
//! It may use `algorithms` and the layers below that.

mod bases;
mod checkpoint;
pub(crate) mod checks;
mod context;
mod forms;
mod guess;
pub mod kernels;
mod memory;
mod nullspace;
mod operators;
mod prepared;
mod product;
mod series;
mod systems;

pub use checkpoint::Checkpoint;
pub use context::Context;
pub use memory::release_memory;
pub use prepared::Prepared;
