//! An allocator for programs that must never abort for want of memory, and whose limit must count all of it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::limit::{IS_METERED, OutOfMemory, uncount};
use super::pool;

/// A thread counts this many bytes ahead, so that small allocations do not wait for each other.
const CREDIT: usize = 4 << 10;
/// What the C library adds to each allocation.
const HEADER: usize = 16;

thread_local! {
    /// The bytes that this thread has counted and does not use. It has no destructor, so it never allocates.
    static UNUSED: Cell<usize> = const { Cell::new(0) };
}

/// The system's allocator, whose memory counts against the [limit](crate::set_memory_limit) as that of buffers does.
///
/// Rust cannot report that such an allocation has failed, and would abort. This calls a function instead, which
/// must end the process without allocating.
pub struct Meter {
    give_up: fn(OutOfMemory) -> !,
    strict: AtomicBool,
}

impl Meter {
    /// `give_up` is called when the system refuses, or when the total would be well past the limit.
    pub const fn new(give_up: fn(OutOfMemory) -> !) -> Self {
        Self { give_up, strict: AtomicBool::new(true) }
    }

    /// While the result lives, passing the limit only makes the next buffer fail.
    #[must_use]
    pub fn relaxed(&self) -> impl Drop {
        struct Restore<'a>(&'a AtomicBool, bool);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.store(self.1, Relaxed);
            }
        }
        Restore(&self.strict, self.strict.swap(false, Relaxed))
    }

    fn obtain(&self, bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
        if !IS_METERED.load(Relaxed) {
            IS_METERED.store(true, Relaxed);
        }
        if let Err(refusal) = count(bytes + HEADER)
            && self.strict.load(Relaxed)
        {
            (self.give_up)(refusal);
        }
        let mut block = allocate();
        if block.is_null() {
            pool::empty_pool();
            block = allocate();
        }
        if block.is_null() { (self.give_up)(OutOfMemory { requested: bytes, limit: None }) } else { block }
    }
}

fn count(bytes: usize) -> Result<(), OutOfMemory> {
    let rest = UNUSED.get().checked_sub(bytes);
    let lacking = bytes.saturating_sub(UNUSED.replace(rest.unwrap_or(CREDIT)));
    if rest.is_some() { Ok(()) } else { pool::count(lacking + CREDIT) }
}

fn release(bytes: usize) {
    let unused = UNUSED.get() + bytes + HEADER;
    let kept = if unused > 2 * CREDIT { CREDIT } else { unused };
    UNUSED.set(kept);
    if kept < unused {
        uncount(unused - kept);
    }
}

// SAFETY: each method passes its arguments on to the system's allocator, and returns what that gave. A failed
// `realloc` leaves its block as it was, so it can be tried again.
unsafe impl GlobalAlloc for Meter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is that of `System`.
        self.obtain(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        self.obtain(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        release(layout.size());
        // SAFETY: as above.
        self.obtain(size, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        release(layout.size());
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Has the C library give large blocks back to the system when they are freed.
/// Otherwise a process holds memory that nothing counts.
pub fn keep_heap_small() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these settings change only where later allocations come from.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 << 20);
    }
}

/// Writes a message to standard error and ends the process, without allocating or running any destructor.
pub fn exit_at_once(message: std::fmt::Arguments, code: i32) -> ! {
    use std::io::Write;
    static ENDING: AtomicBool = AtomicBool::new(false);
    if ENDING.swap(true, Relaxed) {
        // Another thread is writing its message.
        std::thread::sleep(std::time::Duration::from_secs(1));
    } else {
        let _ = std::io::stderr().write_fmt(message);
    }
    #[cfg(target_os = "linux")]
    // SAFETY: it ends the process, and touches none of its memory.
    unsafe {
        libc::_exit(code)
    }
    #[cfg(not(target_os = "linux"))]
    std::process::exit(code)
}
