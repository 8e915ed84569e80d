//! One nullspace, rank or σ-basis on many processes. It serves the Python package, and is no part of the stable
//! interface.
//!
//! One process leads, and `operations` has what it is asked. It runs the usual `recursion` on `remote` matrices, of which it has
//! only the degrees and the places of the `pieces`. Its `link` hands each `task` to the `workers`, which `execute` it: a subproblem that
//! is small, or a part of a `product`. `cuts` decides how a product is shared, and `bands` weighs rows for that. The answers of
//! steps can go to a `checkpoint`. How tasks are scheduled, moved and tried again is up to the cluster.
//!
//! It may use `io` and the layers below that.

mod bands;
mod checkpoint;
mod cuts;
mod execute;
mod link;
mod operations;
mod pieces;
mod product;
mod recursion;
mod remote;
mod task;
mod workers;

pub use crate::domain::word::multiply::Values;
pub use cuts::Cutting;
pub use execute::run;
pub use operations::{Blocks, Leader};
pub use workers::{Handle, Part, Workers};

#[cfg(test)]
mod tests;
