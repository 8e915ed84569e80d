//! A way for a front to stop what its thread is doing, as Python must on Ctrl-C.

use std::io::{self, Write};
use std::sync::OnceLock;

use crate::{Error, Result};

static ASK: OnceLock<fn() -> bool> = OnceLock::new();

/// Long work calls `should_stop` now and then, on each of its threads, and is cancelled if that says so. Only the first
/// call counts.
pub fn set_interrupt(should_stop: fn() -> bool) {
    ASK.get_or_init(|| should_stop);
}

/// Fails if the front wants this thread to stop. No lock may be held, as the front can run any code.
#[inline]
pub(crate) fn check() -> Result<()> {
    if ASK.get().is_some_and(|should_stop| should_stop()) { Err(Error::Cancelled) } else { Ok(()) }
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
