//! The product of polynomial matrices.
//!
//! `even` asks the planner for a method, which `direct` or `evaluate` runs. `fixed` and `reuse` keep the values of an operand.

mod direct;
mod evaluate;
mod even;
mod fixed;
mod reuse;
mod single;

pub(crate) use direct::interleaved_product;
pub use evaluate::Values;
pub(crate) use evaluate::{Band, Phases};
pub(crate) use even::{execute, multiply as even_product, windowed};
pub(crate) use fixed::TransformedFactor;
pub(crate) use reuse::{Kept, keeping, reusing};
pub(crate) use single::{of_slices, truncated_in_place};

#[cfg(test)]
mod tests;
