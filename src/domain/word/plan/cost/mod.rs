//! The cost model, in nanoseconds. It stands on the rates of the kernels and on `constants`.

mod constants;
mod determinant;
mod direct;
mod evaluation;
mod kernels;

pub(crate) use constants::{SETUP, UNROLL_SETUP};
pub(crate) use determinant::{around_chirp, determinant_at_one_point, determinants, minors, powers};
pub(crate) use direct::{convolution, excess, schoolbook, unrolled};
pub(crate) use evaluation::{Phases, keeping_right, phases, reusing_left};
pub(crate) use kernels::{echelon, exchange, gemm_route, packed_gemm_route, row_update, strassen_from};
