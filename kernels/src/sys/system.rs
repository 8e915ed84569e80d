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

/// The bytes that the limits on the address space and on the data of the process still allow, as `ulimit -v` and `ulimit -d`
/// set them. It is `None` without a limit, or where the system does not tell. Nothing is allocated.
#[cfg(target_os = "linux")]
pub(crate) fn room_under_limits() -> Option<usize> {
    use std::io::Read;

    let limit_of = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the call writes only to `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        // Linux ignores a limit of zero on the data.
        usize::try_from(limit.rlim_cur).ok().filter(|_| ![0, libc::RLIM_INFINITY].contains(&limit.rlim_cur))
    };
    let (address_space, data) = (limit_of(libc::RLIMIT_AS), limit_of(libc::RLIMIT_DATA));
    address_space.or(data)?;

    // The file is one line of seven numbers of pages. The first is the address space, and the sixth the data and the stack.
    let mut line = [0; 160];
    let len = std::fs::File::open("/proc/self/statm").ok()?.read(&mut line).ok()?;
    let line = std::str::from_utf8(&line[..len]).ok()?;
    // SAFETY: the call only returns a constant of the system.
    let page = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok()?;
    let room = |limit: Option<usize>, column: usize| {
        let pages: usize = line.split(' ').nth(column)?.parse().ok()?;
        Some(limit?.saturating_sub(pages.saturating_mul(page)))
    };
    room(address_space, 0).into_iter().chain(room(data, 5)).min()
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn room_under_limits() -> Option<usize> {
    None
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
