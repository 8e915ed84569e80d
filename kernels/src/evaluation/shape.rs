//! The sizes and kinds of transforms.

use std::ops::Range;

use crate::{Factors, Side};

/// The points at which polynomials are evaluated, and what the lanes of a vector hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Points {
    /// Roots of unity, one in each row of a grid, with neighbouring entries in the lanes. Best for large
    /// matrices.
    Roots,
    /// Roots of unity, with a block of them in each row, and neighbouring points in the lanes. It fits
    /// any shape. The last layers of the transforms are *fused* with the product, block by block.
    Blocks {
        /// Of each entry in a block, a power of two.
        vectors: usize,
    },
    /// Multiples of the roots of unity of some order, which may be 1, with the rows and lanes of `Roots`.
    Cosets {
        /// A divisor of p − 1.
        order: usize,
    },
}

impl Points {
    /// The coefficients of one entry in a row of a strip, and its points in a row of a grid.
    pub fn run(self, lanes: usize) -> usize {
        if let Self::Blocks { vectors } = self { vectors * lanes } else { 1 }
    }
}

/// Which coefficients of a product its values give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reading {
    /// All of them. With a power of two of roots of unity, the product is cyclic: longer input wraps
    /// around, and so does the range that is read.
    Plain,
    /// The coefficients of a middle product, from the degree of the short factor on. The long one is on this side.
    Middle(Side),
    /// The coefficients from the start of the range on, where all below are zero. Roots of unity must be cyclic.
    Quotient,
}

/// The size and kind of a transform.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    /// Where it evaluates.
    pub points: Points,
    /// Of a grid. For cosets, a multiple of their order.
    pub rows: usize,
    /// How it interpolates.
    pub reading: Reading,
    /// The most coefficients of a left and of a right operand.
    pub lens: Factors<usize>,
    /// The coefficients of the product that are wanted.
    pub range: Range<usize>,
}
