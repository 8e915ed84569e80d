//! Linear algebra on constant matrices over any domain, on top of its product and its elimination of a few rows.

mod coefficients;
mod echelon;
mod krylov;
mod pencil;

pub(crate) use coefficients::map_coefficients;
pub(crate) use echelon::{
    RankProfile, Solved, determinant, echelonize, graded_elimination, inverse, is_odd, nullspace, pivot_columns,
    rank_profile, solve_identity,
};
pub(crate) use krylov::KrylovSpace;
pub(crate) use pencil::{Pencil, ReversedKernel};

#[cfg(test)]
mod tests;
