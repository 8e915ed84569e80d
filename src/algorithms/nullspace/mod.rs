//! The certified rank and nullspace, and their checkers. `certified` runs the method that is asked for: that of
//! `deterministic`, or the one of the `paper`.

mod certified;
mod conditioning;
mod deterministic;
mod options;
mod paper;
mod rank;
mod verify;

pub use certified::Nullspace;
pub(crate) use certified::{by_approximants, certified};
pub(crate) use deterministic::{ColumnRank, any_basis, minimal, solve_subproblem};
pub use options::{Method, NullspaceOptions};
pub(crate) use rank::{random_of_rank, rank};
pub use verify::{Defect, Verdict};
pub(crate) use verify::{verify_approximants, verify_basis, verify_members};

#[cfg(test)]
mod tests;
