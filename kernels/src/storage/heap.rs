//! Memory on the ordinary heap, such as that of big integers, whose allocation cannot report a failure.
//!
//! Its owner counts it against the memory limit with a [`Charge`], and asks [`ensure_room`] before a large step. Both
//! fail while the system still has a margin left, so that the allocations between two of them succeed.

use std::sync::atomic::Ordering::Relaxed;

use super::limit::{IS_METERED, OutOfMemory, uncount};
use super::{pool, sharing};

/// What the C library may take for a small allocation, once a thread's own heap cannot grow.
const PAGE: usize = 4096;

/// Bytes that count against the memory limit until this is dropped.
#[derive(Debug)]
pub struct Charge(usize);

impl Charge {
    /// Counts memory that has just been obtained in so many allocations.
    pub fn new(bytes: usize, allocations: usize) -> Result<Self, OutOfMemory> {
        if IS_METERED.load(Relaxed) {
            return pool::ensure_near_limit()
                .map(|()| Self(0))
                .map_err(|refusal| OutOfMemory { requested: bytes, ..refusal });
        }
        sharing::end_reservation();
        let charge = Self(bytes);
        pool::count(bytes)?;
        pool::keep_margin(bytes + PAGE * allocations).map(|()| charge)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        if self.0 > 0 {
            uncount(self.0);
        }
    }
}

/// Fails unless both the limit and the system allow this many more bytes. In a [`SharedStep`](crate::SharedStep), they are
/// reserved until the thread makes a [`Charge`] or ends its task.
pub fn ensure_room(bytes: usize) -> Result<(), OutOfMemory> {
    pool::retry_after_freeing(|| sharing::reserve(bytes).unwrap_or_else(|| pool::ensure_within_limit(bytes)))?;
    pool::ensure_margin(bytes).inspect_err(|_| sharing::end_reservation())
}
