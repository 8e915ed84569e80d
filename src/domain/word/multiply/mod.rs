//! The product of polynomial matrices.
//!
//! `uneven` turns any product into products whose entries have about one length. `even` asks the planner for a
//! method, which `direct`, `binary` or `evaluate` runs. `fixed` and `reuse` keep the values of an operand.

mod binary;
mod chunks;
mod direct;
mod evaluate;
mod even;
mod fixed;
mod problem;
mod reuse;
mod single;
mod sparse;
mod uneven;

pub(crate) use direct::interleaved_product;
pub use evaluate::Values;
pub(crate) use evaluate::{Band, Phases};
pub(crate) use even::execute;
pub(crate) use fixed::TransformedFactor;
pub(crate) use problem::{is_plain, problem_of, tight_problem_of};
pub(crate) use reuse::{Kept, keeping, reusing};
pub(crate) use single::{of_slices, truncated_in_place};
pub(crate) use uneven::windowed;

#[cfg(test)]
mod tests;
