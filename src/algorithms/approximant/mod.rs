//! Approximant bases (σ-bases). `pm_basis` splits the order down to the base case of the domain.

mod options;
mod pm_basis;

pub use options::BasisOptions;
pub(crate) use pm_basis::{Bound, basis, bounded_basis, of_degrees, solve_subproblem};

#[cfg(test)]
mod tests;
