//! Which entries of a matrix are not zero, and the blocks that this shows.

mod bits;
mod blocks;

pub(crate) use bits::{Pattern, Set, shared};
#[cfg(feature = "rational")]
pub(crate) use blocks::connected_blocks;
pub(crate) use blocks::{DiagonalBlock, diagonal_blocks, leading_columns};

#[cfg(test)]
mod tests;
