//! One nullspace, rank or σ-basis on many processes. It serves the Python package, and is no part of the stable
//! interface.
//!
//! One process leads. It runs the usual recursion on `remote` matrices, of which it has only the degrees, and hands each
//! `task` to the `workers`: a tile of a product, or a subproblem that is small. `tiles` cuts matrices for that, and
//! `operations` has what the leader is asked. How tasks are scheduled, moved and tried again is up to the cluster.
//!
//! It may use `api` and the layers below that.

mod operations;
mod pieces;
mod remote;
mod task;
mod tiles;
mod workers;

pub use operations::{Blocks, Leader};
pub use task::{answer, run};
pub use workers::{Handle, Workers};

#[cfg(test)]
mod tests;
