//! The memory of buffers: allocation that can fail, within the limit on their total, and reuse.
//!
//! Faulting in fresh pages costs about as much as a transform of their contents, so large buffers
//! ask for huge pages, and freed ones wait in a pool. Its oldest blocks go back to the system while it
//! is over its budget, and before a fresh block would take the total well past the most that was ever in use. Memory that is refused is asked for once more, with the pool empty.
//! Small blocks wait on the shelves of the thread that freed them, a few of each size, and take no lock.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::RefCell;
use std::num::NonZero;
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::limit::{HELD, IS_METERED, LIMIT, OutOfMemory, count_within_limit, past_limit, uncount};
use super::{list, scratch, sharing};
use crate::sys::fork::{Lock, Locked};
use crate::sys::system;

const LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;
/// The bytes of the largest block on a shelf, and the blocks on each.
const SMALL: usize = 16 << 10;
const SHELF_BLOCKS: usize = 6;
const SHELF_COUNT: usize = shelf_of(SMALL).0 + 1;
/// The bytes that may wait for reuse.
const BUDGET: usize = 256 << 20;
/// A block counts as at least this many, which keeps the list of the pool short.
const LEAST_CHARGE: usize = BUDGET / 256;
/// By how many bytes waiting blocks may raise the peak.
pub const POOL_SLACK: usize = 32 << 20;
/// What memory other than buffers may add to the limit, beside a small share of it.
const GRACE_BYTES: usize = 4 << 20;
/// What the system must have left for the allocations that cannot fail. It is asked whenever half as much has been taken.
const MARGIN: usize = 16 << 20;

/// The bytes that were taken since the system last had the margin.
static TAKEN: AtomicUsize = AtomicUsize::new(0);
/// The most bytes that were in use when a large block was allocated.
static PEAK: AtomicUsize = AtomicUsize::new(0);
/// Oldest first.
static POOL: Lock<Vec<Allocation>> = Lock::new(Vec::new());

thread_local! {
    static SHELVES: RefCell<[Vec<Allocation>; SHELF_COUNT]> = const { RefCell::new([const { Vec::new() }; SHELF_COUNT]) };
}

/// The shelf for at least one byte, and the size of its blocks: whole lines, with four sizes to a doubling.
#[inline]
const fn shelf_of(bytes: usize) -> (usize, usize) {
    let lines = (bytes - 1) / LINE;
    let shift = (lines | 4).ilog2() as usize - 2;
    (4 * shift + (lines >> shift), ((lines >> shift) + 1) * (LINE << shift))
}

/// The bytes that the limit still allows.
pub fn memory_available() -> usize {
    LIMIT.load(Relaxed).saturating_sub(in_use())
}

/// The bytes that are held, less those that wait in the pool.
fn in_use() -> usize {
    let waiting: usize = pool().iter().map(|block| block.bytes).sum();
    HELD.load(Relaxed).saturating_sub(waiting)
}

/// Counts bytes that are no buffer. They cannot be refused, so the error comes only well past the limit.
pub(crate) fn count(bytes: usize) -> Result<(), OutOfMemory> {
    HELD.fetch_add(bytes, Relaxed);
    ensure_near_limit().map_err(|refusal| OutOfMemory { requested: bytes, ..refusal })
}

/// Fails if what is held is well past the limit.
pub(crate) fn ensure_near_limit() -> Result<(), OutOfMemory> {
    let limit = LIMIT.load(Relaxed);
    if HELD.load(Relaxed) > limit {
        empty_pool();
    }
    let fits = HELD.load(Relaxed) <= limit.saturating_add(limit / 32).saturating_add(GRACE_BYTES);
    if fits { Ok(()) } else { Err(OutOfMemory { requested: 0, limit: Some(limit) }) }
}

pub(crate) fn ensure_within_limit(bytes: usize) -> Result<(), OutOfMemory> {
    if bytes <= memory_available() { Ok(()) } else { Err(past_limit(bytes)) }
}

/// Fails unless the system has this many bytes and the margin, if need be after the waiting blocks are freed.
pub(crate) fn ensure_margin(bytes: usize) -> Result<(), OutOfMemory> {
    let requested = bytes.saturating_add(MARGIN);
    // The second question takes the bytes for a moment, so the other threads must be able to do without them.
    let has_room = || sharing::leaves_room_for_others(requested) && system::can_allocate(requested);
    retry_after_freeing(|| if has_room() { Ok(()) } else { Err(OutOfMemory { requested, limit: None }) })
}

/// Makes a request for memory, and if that is refused, makes it once more with the waiting blocks freed.
pub(crate) fn retry_after_freeing(request: impl Fn() -> Result<(), OutOfMemory>) -> Result<(), OutOfMemory> {
    request().or_else(|_| {
        free_waiting_blocks();
        request()
    })
}

/// Notes that these bytes were taken from the system, and fails if that may have used up the margin.
pub(crate) fn keep_margin(bytes: usize) -> Result<(), OutOfMemory> {
    if IS_METERED.load(Relaxed) || TAKEN.fetch_add(bytes, Relaxed).saturating_add(bytes) < MARGIN / 2 {
        return Ok(());
    }
    ensure_margin(0).map(|()| TAKEN.store(0, Relaxed))
}

/// Frees the blocks that wait for reuse. An allocator calls it, perhaps for the pool's own list: so it does not wait.
pub(crate) fn empty_pool() {
    if let Some(mut pool) = POOL.try_lock() {
        pool.clear();
    }
}

/// Frees the waiting blocks that would raise the peak beside a fresh one of this size.
fn make_room(bytes: usize) {
    let mut pool = pool();
    let mut waiting: usize = pool.iter().map(|block| block.bytes).sum();
    let used = HELD.load(Relaxed).saturating_sub(waiting).saturating_add(bytes);
    let room = PEAK.load(Relaxed).saturating_sub(used) + POOL_SLACK;
    while waiting > room {
        waiting -= pool.remove(0).bytes;
    }
}

fn free_waiting_blocks() {
    pool().clear();
    let _ = SHELVES.try_with(RefCell::take);
}

/// Gives back to the system what waits for reuse: the pool, and what this thread keeps.
pub fn release_memory() {
    free_waiting_blocks();
    PEAK.store(0, Relaxed);
    list::release();
    scratch::release();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only memory that is free.
    unsafe {
        libc::malloc_trim(0)
    };
}

fn pool() -> Locked<'static, Vec<Allocation>> {
    POOL.lock()
}

/// What a block takes with its alignment and the allocator's header. For many small ones, that is most of it.
fn counted(bytes: usize) -> usize {
    bytes.saturating_add(LINE + 32)
}

/// What a new allocation holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Zeros,
    /// Its owner writes all of it before it becomes a buffer or waits for reuse.
    Uninitialized,
}

/// An allocation with `bytes` bytes at `start`. They are initialized, unless it was asked for as [`Content::Uninitialized`].
pub(crate) struct Allocation {
    base: NonNull<u8>,
    layout: Layout,
    pub start: NonNull<u64>,
    pub bytes: usize,
}

// SAFETY: a block owns its allocation of plain integers, like a `Box<[u64]>`.
unsafe impl Send for Allocation {}
// SAFETY: as above; writing needs `&mut`.
unsafe impl Sync for Allocation {}

impl Allocation {
    /// No allocation.
    pub const EMPTY: Self = {
        let start = NonNull::without_provenance(NonZero::new(LINE).unwrap());
        Self { base: start.cast(), layout: Layout::new::<()>(), start, bytes: 0 }
    };

    fn new(bytes: usize, content: Content) -> Result<Self, OutOfMemory> {
        let refusal = OutOfMemory { requested: bytes, limit: None };
        // Aligning by hand keeps `calloc`, which does not touch fresh pages.
        let align = if bytes >= HUGE_PAGE { HUGE_PAGE } else { LINE };
        let layout = Layout::from_size_align(bytes.saturating_add(align), 8).map_err(|_| refusal)?;
        count_within_limit(counted(bytes)).map_err(|_| past_limit(bytes))?;
        // SAFETY: the layout is at least `align` bytes long, so it is not empty.
        let base =
            unsafe { if content == Content::Zeros { System.alloc_zeroed(layout) } else { System.alloc(layout) } };
        let Some(base) = NonNull::new(base) else {
            uncount(counted(bytes));
            return Err(refusal);
        };
        // SAFETY: the offset is below `align`, which the layout adds to `bytes`.
        let start = unsafe { base.add(base.addr().get().wrapping_neg() % align) };
        #[cfg(target_os = "linux")]
        if align == HUGE_PAGE {
            // SAFETY: the range lies in this allocation, and the advice changes no contents.
            unsafe { libc::madvise(start.as_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
        }
        let block = Self { base, layout, start: start.cast(), bytes };
        keep_margin(layout.size()).map(|()| block).map_err(|_| refusal)
    }

    /// A used block from the shelves of this thread, if this many words are few.
    #[inline]
    pub fn shelved(words: usize) -> Option<Self> {
        if !(1..=SMALL / 8).contains(&words) {
            return None;
        }
        SHELVES.try_with(|shelves| shelves.borrow_mut()[shelf_of(8 * words).0].pop()).ok().flatten()
    }

    /// A used block from the pool, if this many bytes are too many for a shelf.
    pub fn pooled(bytes: usize) -> Option<Self> {
        if bytes <= SMALL {
            return None;
        }
        let mut pool = pool();
        let fits = |block: &Allocation| block.bytes >= bytes && block.bytes - bytes <= bytes / 2;
        let index = pool.iter().rposition(fits)?;
        Some(pool.remove(index))
    }

    #[inline]
    pub fn wait_for_reuse(self) {
        if (1..=SMALL).contains(&self.bytes) {
            self.return_to_pool();
        } else if (SMALL..=BUDGET).contains(&self.bytes) {
            self.join_pool();
        }
    }

    fn return_to_pool(self) {
        // A thread that is ending keeps nothing.
        let _ = SHELVES.try_with(|shelves| {
            let shelf = &mut shelves.borrow_mut()[shelf_of(self.bytes).0];
            if shelf.len() < SHELF_BLOCKS {
                shelf.push(self);
            }
        });
    }

    fn join_pool(self) {
        let (mut pool, charge) = (pool(), |block: &Allocation| block.bytes.max(LEAST_CHARGE));
        pool.push(self);
        let mut total: usize = pool.iter().map(charge).sum();
        while total > BUDGET {
            total -= charge(&pool.remove(0));
        }
    }

    /// At least one byte.
    pub fn fresh(bytes: usize, content: Content) -> Result<Self, OutOfMemory> {
        let bytes = if bytes <= SMALL { shelf_of(bytes).1 } else { bytes };
        // Rounding up lets the next request of about this size reuse the block.
        let roomy = match bytes {
            SMALL..BUDGET => bytes.next_multiple_of(bytes.next_power_of_two() / 16),
            _ => bytes,
        };
        if bytes > SMALL {
            make_room(roomy);
        }
        let block = Self::new(roomy, content).or_else(|_| {
            free_waiting_blocks();
            Self::new(bytes, content)
        })?;
        if bytes > SMALL {
            PEAK.fetch_max(in_use(), Relaxed);
        }
        Ok(block)
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        if self.layout.size() == 0 {
            return;
        }
        uncount(counted(self.bytes));
        // SAFETY: `base` came from the system with this layout, and is freed only here.
        unsafe { System.dealloc(self.base.as_ptr(), self.layout) }
    }
}

#[test]
fn each_shelf_has_one_size_that_wastes_little() {
    for bytes in 1..=SMALL {
        let (shelf, size) = shelf_of(bytes);
        assert!(size >= bytes && size - bytes < LINE.max(bytes / 4), "{bytes}");
        assert_eq!((shelf_of(size), shelf_of(size + 1).0), ((shelf, size), shelf + 1));
    }
}
