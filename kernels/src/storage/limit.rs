//! The count of the bytes that the process holds, and the limit on it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// Whether a [`Meter`](crate::Meter) is the allocator. It counts every allocation and reports every failure itself.
pub(super) static IS_METERED: AtomicBool = AtomicBool::new(false);
pub(super) static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);
/// Bytes in all blocks, pooled ones included, and those that are charged, reserved or counted by a [`Meter`](crate::Meter).
pub(super) static HELD: AtomicUsize = AtomicUsize::new(0);

/// An allocation was refused, by the limit or by the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory {
    /// The bytes asked for, saturated.
    pub requested: usize,
    /// The limit, if it was the cause.
    pub limit: Option<usize>,
}

/// Bounds the bytes that all buffers of the process hold together.
pub fn set_memory_limit(bytes: usize) {
    LIMIT.store(bytes, Relaxed);
}

pub(super) fn past_limit(requested: usize) -> OutOfMemory {
    let limit = LIMIT.load(Relaxed);
    OutOfMemory { requested, limit: (limit < usize::MAX).then_some(limit) }
}

/// Counts bytes that are yet to be allocated, unless they would pass the limit.
pub(super) fn count_within_limit(bytes: usize) -> Result<(), OutOfMemory> {
    // No allocation is larger than `isize::MAX`. The rest of the range is left for bytes that cannot be refused.
    let limit = LIMIT.load(Relaxed).min(isize::MAX as usize);
    let add = |held: usize| held.checked_add(bytes).filter(|&sum| sum <= limit);
    HELD.fetch_update(Relaxed, Relaxed, add).map(drop).map_err(|_| past_limit(bytes))
}

pub(super) fn uncount(bytes: usize) {
    HELD.fetch_sub(bytes, Relaxed);
}
