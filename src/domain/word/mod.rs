//! The domain of a prime below 2^64, whose elements are words.
//!
//! `arithmetic` has the kernels of the prime, and `plan` the cost model that chooses among them. On these stand the product
//! of constant matrices in `gemm`, that of polynomial matrices in `multiply`, the base cases of σ-bases and
//! nullspaces in `leaf`, and the direct methods for the `determinant` and, in `euclid`, for short polynomials.

pub(crate) mod arithmetic;
mod determinant;
mod dispatch;
pub(crate) mod engine;
mod euclid;
pub(crate) mod gemm;
pub(crate) mod leaf;
pub(crate) mod multiply;
pub(crate) mod plan;
