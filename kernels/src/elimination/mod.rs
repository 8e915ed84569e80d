//! The base cases of elimination: Gauss-Jordan on a few rows, and the row operations of the iterative σ-basis.
//!
//! It may use `ring` and the layers below that.

pub mod gauss_jordan;
pub mod row_operations;
