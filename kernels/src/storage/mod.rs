//! Memory: buffers of words and of coefficients, the pool that they come from, and the limit on their total.
//!
//! It may use `sys` and `modulus`.

#[macro_use]
pub mod width;
pub mod bits;
pub mod buffer;
pub mod dims;
pub mod heap;
pub mod limit;
pub mod list;
pub mod meter;
pub mod packed;
pub mod pool;
pub mod scratch;
pub mod sharing;
