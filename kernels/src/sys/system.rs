//! Questions to the operating system that the standard library cannot ask.

use std::alloc::{GlobalAlloc, Layout, System};

/// Whether the process could obtain this many more bytes now. No page is touched.
pub(crate) fn can_allocate(bytes: usize) -> bool {
    // A mapping leaves no trace in the C library, which adapts its thresholds to the blocks that are freed.
    #[cfg(unix)]
    // SAFETY: the mapping is new, and is removed before anything can use it.
    unsafe {
        let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
        let mapping = libc::mmap(std::ptr::null_mut(), bytes, access, kind, -1, 0);
        if mapping != libc::MAP_FAILED {
            libc::munmap(mapping, bytes);
            return true;
        }
    }
    // The C library may still have free memory of its own.
    let Ok(layout) = Layout::from_size_align(bytes.max(1), 8) else { return false };
    // SAFETY: the layout is not empty, and the block is freed with it. `black_box` keeps the pair from being removed.
    unsafe {
        let block = std::hint::black_box(System.alloc(layout));
        if !block.is_null() {
            System.dealloc(block, layout);
        }
        !block.is_null()
    }
}

/// Whether the process ignores a signal, as `nohup` arranges for SIGHUP, and a shell for SIGINT in the background.
pub fn is_signal_ignored(signal: i32) -> bool {
    #[cfg(unix)]
    // SAFETY: all bits zero are a valid `sigaction`, and without a new action the call only reads the current one.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
    #[cfg(not(unix))]
    {
        let _ = signal;
        false
    }
}
