//! The certified rank and nullspace, and their checkers. `certified` runs the method that is asked for: the deterministic one
//! of `zhou_labahn_storjohann`, or the lifting of `storjohann_villard`.

mod base_case;
mod certified;
mod conditioning;
mod options;
mod pencil;
mod rank;
mod storjohann_villard;
mod subproblem;
mod verify;
mod zhou_labahn_storjohann;

pub use certified::Nullspace;
pub(crate) use certified::{by_approximants, certified};
pub use options::{Method, NullspaceOptions};
pub(crate) use rank::{random_of_rank, rank};
pub(crate) use subproblem::ColumnRank;
pub use verify::{Defect, Verdict};
pub(crate) use verify::{verify_approximants, verify_basis, verify_members};
pub(crate) use zhou_labahn_storjohann::{any_basis, minimal, solve_subproblem};

#[cfg(test)]
mod tests;
