//! Limits on sizes, and allocation that respects them.

use polmat_kernels::{Buffer, Packed, Width};

use super::error::allocated;
use crate::{Error, Result};

/// The most rows or columns.
pub(crate) const MAX_DIMENSION: usize = 1 << 24;
/// The highest degree or order.
pub(crate) const MAX_DEGREE: usize = 1 << 30;

/// Bounds the bytes that the matrices and work space of this process may hold together.
///
/// An operation that would need more returns [`Error::Limit`]. There is no bound until this is
/// called; a failed allocation is then the same error.
pub fn set_memory_limit(bytes: usize) {
    polmat_kernels::set_memory_limit(bytes);
}

pub(crate) fn check_shape(rows: usize, cols: usize) -> Result<()> {
    if rows.max(cols) > MAX_DIMENSION {
        return Err(Error::Limit(format!("a {rows}×{cols} matrix is past the limit of 2^24 rows or columns")));
    }
    Ok(())
}

pub(crate) fn check_degree(degree: usize) -> Result<()> {
    if degree > MAX_DEGREE {
        return Err(Error::Limit(format!("a degree or order of {degree} is past the limit of 2^30")));
    }
    Ok(())
}

/// At least this many words. An odd number of cache lines between rows spreads a column over the cache.
pub(crate) fn padded(words: usize) -> usize {
    (words.div_ceil(8) | 1) * 8
}

fn size<const N: usize>(factors: [usize; N]) -> usize {
    factors.into_iter().fold(1, usize::saturating_mul)
}

/// As many zeros as the product of `factors`.
pub(crate) fn zeroed<const N: usize>(factors: [usize; N]) -> Result<Buffer> {
    allocated(Buffer::zeroed(size(factors)))
}

/// As many words as the product of `factors`, of unspecified value.
pub(crate) fn scratch<const N: usize>(factors: [usize; N]) -> Result<Buffer> {
    allocated(Buffer::scratch(size(factors)))
}

/// As many coefficients as the product of `factors`, of unspecified value.
pub(crate) fn packed<const N: usize>(width: Width, factors: [usize; N]) -> Result<Packed> {
    allocated(Packed::scratch(width, size(factors)))
}

/// The first `len` words as coefficients.
pub(crate) fn narrowed(width: Width, words: Buffer, len: usize) -> Result<Packed> {
    allocated(Packed::from_words(width, words, len))
}
