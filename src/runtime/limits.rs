//! Limits on sizes, and allocation that respects them.

use polmat_kernels::{Buffer, Packed, Uncleared, Width};

use super::error::allocated;
use super::{parallel, trace};
use crate::{Error, Result};

/// The most rows or columns.
pub(crate) const MAX_DIMENSION: usize = 1 << 24;
/// The highest degree or order.
pub(crate) const MAX_DEGREE: usize = 1 << 30;
/// A request below this many bytes fits the margin that a [`Charge`](polmat_kernels::Charge) keeps.
pub(crate) const SMALL_BYTES: usize = 1 << 19;
/// From this many words on, all threads clear a buffer.
const SHARED_WORDS: usize = 1 << 16;
/// The words of the smallest page of memory, and of a huge one. The system takes about a nanosecond to supply a word.
const PAGE: usize = 1 << 9;
const HUGE_PAGE: usize = 1 << 18;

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

/// Fails unless there is memory for lists or integers, whose own allocation could not fail cleanly.
#[inline]
pub(crate) fn check_room(bytes: usize) -> Result<()> {
    if bytes < SMALL_BYTES { Ok(()) } else { allocated(polmat_kernels::ensure_room(bytes)) }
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
    let len = size(factors);
    if len < SHARED_WORDS { allocated(Buffer::zeroed(len)) } else { cleared_by_all(len) }
}

#[inline(never)]
fn cleared_by_all(len: usize) -> Result<Buffer> {
    let Some(mut buffer) = Buffer::reused(len) else { return allocated(Buffer::zeroed(len)) };
    let size = len.div_ceil(parallel::tasks(len / PAGE, len / 4));
    parallel::for_each(buffer.chunks_mut(size), |words| {
        words.fill(0);
        Ok(())
    })?;
    Ok(buffer)
}

/// Like [`scratch`], for words that several threads are about to fill. If the block is new, they first clear it together: otherwise
/// they would all wait while the allocator clears it, or the system one of its huge pages.
#[inline]
pub(crate) fn resident<const N: usize>(factors: [usize; N]) -> Result<Buffer> {
    let len = size(factors);
    if len < 2 * HUGE_PAGE { allocated(Buffer::scratch(len)) } else { supplied_to_all(len) }
}

#[inline(never)]
fn supplied_to_all(len: usize) -> Result<Buffer> {
    let _section = trace::section("fresh pages");
    if let Some(buffer) = Buffer::reused(len) {
        return Ok(buffer);
    }
    let pages = len.div_ceil(HUGE_PAGE);
    let tasks @ 2.. = parallel::tasks(pages, len) else { return allocated(Buffer::scratch(len)) };
    let clear = |part: &mut Uncleared| {
        part.clear();
        Ok(())
    };
    let mut outcome = Ok(());
    let share = |parts: &mut [Uncleared]| outcome = parallel::for_each(parts.iter_mut(), clear);
    let buffer = allocated(Buffer::cleared_in_parts(len, pages.div_ceil(tasks) * HUGE_PAGE, share))?;
    outcome.map(|()| buffer)
}

/// Like [`resident`], for coefficients.
#[inline]
pub(crate) fn resident_packed<const N: usize>(width: Width, factors: [usize; N]) -> Result<Packed> {
    let len = size(factors);
    Ok(Packed::in_buffer(width, resident([width.words(len)])?, len))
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
