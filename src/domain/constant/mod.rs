//! Linear algebra on constant matrices over any domain, on top of its product and its elimination of a few rows.

mod coefficients;
mod echelon;
mod krylov;

pub(crate) use coefficients::map_coefficients;
pub(crate) use echelon::{
    RankProfile, Solved, determinant, echelonize, graded_elimination, inverse, is_odd, nullspace, pivot_columns,
    rank_profile, solve_identity,
};
pub(crate) use krylov::KrylovSpace;

#[cfg(test)]
mod tests;
