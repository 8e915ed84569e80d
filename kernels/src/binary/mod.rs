//! Arithmetic over GF(2) on packed bits: constant matrices, and carry-less products of polynomials.
//!
//! It may use `simd` and the layers below that.

pub mod carryless;
pub mod matrix;
