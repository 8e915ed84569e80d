//! Products by evaluation and interpolation.
//!
//! `forward` transforms each `operand` into a `grid`, for several primes at a time. `pointwise` multiplies the rows of
//! two grids, in place of the left ones. `inverse` interpolates the result for all primes, and writes the `output`.
//! Both transforms go by `strips`, which stay in cache. `product` runs these phases for each tile of a `tiling`,
//! and `apart` runs them in different processes.

mod apart;
mod evaluator;
mod forward;
mod grid;
mod inverse;
mod operand;
mod output;
mod pointwise;
mod product;
mod strips;
mod tiling;

pub use apart::Values;
pub(crate) use apart::{Band, Phases};
pub(super) use evaluator::Evaluator;
pub(super) use grid::Grid;
pub(super) use output::Interpolated;
pub(super) use product::{keeping_left, product, reusing_right, single_product, transform_right};

#[cfg(test)]
pub(super) use {product::product_within, tiling::Budget, tiling::Tiling};
