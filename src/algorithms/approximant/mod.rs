//! Approximant bases (σ-bases). `halving` splits the order down to the base case of the domain.

mod halving;
mod options;

pub(crate) use halving::{Bound, basis, bounded_basis, of_degrees, solve_subproblem};
pub use options::BasisOptions;

#[cfg(test)]
mod tests;
