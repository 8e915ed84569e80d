//! Arithmetic in characteristic two.
//!
//! `matrix` has constant matrices over GF(2) on packed bits. All else runs on the carry-less products of `lanes`: `gemm` and
//! `elimination` modulo a polynomial of `field`, and the additive `transform`. `carryless` binds those to a CPU, and `karatsuba`
//! builds on that.
//!
//! It may use `simd` and the layers below that.

#[macro_use]
pub mod lanes;

pub mod carryless;
pub mod elimination;
pub mod field;
pub mod gemm;
pub mod karatsuba;
pub mod matrix;
pub mod transform;
