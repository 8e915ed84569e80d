//! Stopping work that has no engine at hand: when a front asks for it, as Python must on Ctrl-C, or when a flag is set.

use std::cell::RefCell;
use std::io::{self, Write};
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

use crate::{Error, Result};

static ASK: OnceLock<fn() -> bool> = OnceLock::new();
/// The flags that are watched on all threads together. While there are none, a small call need not look for its own.
static WATCHED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// The flags that cancel what this thread is doing.
    static FLAGS: RefCell<Vec<Arc<AtomicBool>>> = const { RefCell::new(Vec::new()) };
}

/// Long work calls `should_stop` now and then, on each of its threads, and is cancelled if that says so. Only the first
/// call counts.
pub fn set_interrupt(should_stop: fn() -> bool) {
    ASK.get_or_init(|| should_stop);
}

/// Runs `work`, within which [`check`] also fails once `flag` is set.
pub(crate) fn watching<T>(flag: &Arc<AtomicBool>, work: impl FnOnce() -> T) -> T {
    struct Unwatch;
    impl Drop for Unwatch {
        fn drop(&mut self) {
            FLAGS.with_borrow_mut(Vec::pop);
            WATCHED.fetch_sub(1, Relaxed);
        }
    }
    // A thread that is ending watches nothing.
    let _unwatch = FLAGS.try_with(|flags| flags.borrow_mut().push(flag.clone())).map(|()| {
        WATCHED.fetch_add(1, Relaxed);
        Unwatch
    });
    work()
}

/// Fails if this thread is to stop. No lock may be held, as the front can run any code.
#[inline]
pub(crate) fn check() -> Result<()> {
    let is_set = |flags: &RefCell<Vec<Arc<AtomicBool>>>| flags.borrow().iter().any(|flag| flag.load(Acquire));
    let is_flagged = WATCHED.load(Relaxed) > 0 && FLAGS.try_with(is_set) == Ok(true);
    if is_flagged || ASK.get().is_some_and(|should_stop| should_stop()) { Err(Error::Cancelled) } else { Ok(()) }
}

/// A writer that fails once the front wants this thread to stop.
pub(crate) struct Interruptible<W>(pub W);

impl<W: Write> Write for Interruptible<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        check().map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
