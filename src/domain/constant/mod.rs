//! Constant matrices: products and elimination.

mod echelon;
mod product;

pub(crate) use echelon::{
    RankProfile, Solved, clear_columns, determinant, echelonize, inverse, is_odd, nullspace, pivot_columns,
    rank_profile, solve_identity,
};
pub(crate) use product::{gemm, strassen};

#[cfg(test)]
mod tests;
