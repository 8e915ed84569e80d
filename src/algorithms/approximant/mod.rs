//! Approximant bases (σ-bases). `halving` splits the order down to the base case in `iterative`, whose `table` is
//! one of `lanes` or of `bits`.

mod halving;
mod options;

pub(crate) use halving::{Bound, basis, bounded_basis, of_degrees, solve_subproblem};
pub use options::BasisOptions;

#[cfg(test)]
mod tests;
