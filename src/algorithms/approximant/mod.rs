//! Approximant bases (σ-bases). `pm_basis` splits the order down to the base case of the domain.

mod options;
mod pm_basis;
mod subproblem;

pub use options::BasisOptions;
pub(crate) use pm_basis::{basis, bounded_basis, of_degrees, solve_subproblem};
pub(crate) use subproblem::Bound;

#[cfg(test)]
mod tests;
