//! Keeping work on big integers within the memory limit, and ready to be cancelled.
//!
//! `dashu` can report neither a failed allocation nor a cancellation. So a loop asks here for its room before it starts,
//! and for leave to go on before each operation.

use std::cell::Cell;

use dashu_int::IBig;

use crate::Result;
use crate::runtime::interrupt;
use crate::runtime::limits::{SMALL_BYTES, check_room};

/// A product or a quotient needs work space for about this many numbers of its size.
const WORK_SPACE: usize = 12;
/// The bits of operands between two looks for a cancellation. Small numbers count as [`LEAST_BITS`].
const BITS_BETWEEN_LOOKS: usize = 1 << 19;
const LEAST_BITS: usize = 128;

thread_local! {
    static BITS_SINCE_LOOK: Cell<usize> = const { Cell::new(0) };
}

/// The bytes on the heap of an integer with so many words. Two words need none.
pub(super) fn heap_bytes(words: usize) -> usize {
    // `dashu` leaves an eighth to spare, and the allocator adds a header.
    if words <= 2 { 0 } else { words.saturating_mul(9).saturating_add(32) }
}

fn bytes_to_compute(count: usize, bits: usize) -> usize {
    count.saturating_add(WORK_SPACE).saturating_mul(heap_bytes(bits.div_ceil(64)).saturating_add(size_of::<IBig>()))
}

/// Whether this many integers of this many bits need no look at the memory.
#[inline]
pub(super) fn is_small(count: usize, bits: usize) -> bool {
    bytes_to_compute(count, bits) < SMALL_BYTES
}

/// Fails unless there is memory to compute this many integers of this many bits.
#[inline]
pub(crate) fn ensure_room(count: usize, bits: usize) -> Result<()> {
    check_room(bytes_to_compute(count, bits))
}

/// Precedes an operation on integers of this many bits, and fails if the work has been cancelled. Looking costs more than a
/// small operation, so it is done only now and then.
#[inline]
pub(crate) fn pace(bits: usize) -> Result<()> {
    let since = BITS_SINCE_LOOK.get().saturating_add(bits.max(LEAST_BITS));
    let is_due = since >= BITS_BETWEEN_LOOKS;
    BITS_SINCE_LOOK.set(if is_due { 0 } else { since });
    if is_due { interrupt::check() } else { Ok(()) }
}
