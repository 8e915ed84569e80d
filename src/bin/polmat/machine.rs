//! The memory that this process may use, and what happens when it runs out.

use std::fs::read_to_string;
use std::path::Path;

use polmat_kernels::{Meter, OutOfMemory, exit_at_once};

#[global_allocator]
pub static ALLOCATOR: Meter = Meter::new(out_of_memory);

fn out_of_memory(OutOfMemory { requested, limit }: OutOfMemory) -> ! {
    match limit {
        Some(limit) => exit_at_once(
            format_args!("polmat: {requested} more bytes would pass the memory limit of {limit} bytes\n"),
            3,
        ),
        None => exit_at_once(format_args!("polmat: out of memory: {requested} bytes could not be allocated\n"), 3),
    }
}

/// Makes running out of memory an exit with its own code, wherever it happens.
pub fn limit_memory(bytes: usize) {
    polmat::set_memory_limit(bytes);
    polmat_kernels::keep_heap_small();
    // A new thread maps a stack for its signals, and Rust panics if it cannot.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.payload().downcast_ref::<String>() {
        Some(message) if message.contains("alternative stack") => {
            exit_at_once(format_args!("polmat: out of memory: {message}\n"), 3)
        }
        _ => report(panic),
    }));
}

/// The default limit: most of the machine's memory, or of what the process's control groups allow. Where the system tells
/// neither, there is no limit.
pub fn memory() -> usize {
    let total = system_figure("/proc/meminfo", "MemTotal:");
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    total.into_iter().chain(group_limit(&groups, Path::new("/sys/fs/cgroup"))).min().map_or(usize::MAX, with_margin)
}

/// The limit that keeps the process within this many bytes, past which the system would kill it without a message. It may
/// take 1.1 times its limit and 20 MB, and the group also pays for page tables and for the shell.
fn with_margin(available: usize) -> usize {
    (available.saturating_sub(32 << 20) / 8 * 7).max(available / 4)
}

/// The most that this process has held so far, where the system tells.
pub fn peak_memory() -> Option<usize> {
    system_figure("/proc/self/status", "VmHWM:")
}

/// The bytes on the line of a file that gives kilobytes.
fn system_figure(path: &str, key: &str) -> Option<usize> {
    let text = read_to_string(path).ok()?;
    let kilobytes = text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?;
    kilobytes.parse::<usize>().ok()?.checked_mul(1024)
}

/// The least limit on the groups listed, or on their parents, in either version of the hierarchy.
fn group_limit(groups: &str, root: &Path) -> Option<usize> {
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (folder, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => ("memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group: &Path| read_to_string(root.join(folder).join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    limits.min()
}

#[test]
fn a_parent_group_limits_its_children() {
    let root = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(root.path().join("job/step")).unwrap();
    std::fs::write(root.path().join("job/memory.max"), "1000\n").unwrap();
    std::fs::write(root.path().join("job/step/memory.max"), "max\n").unwrap();
    assert_eq!(group_limit("3:cpu:/other\n0::/job/step\n", root.path()), Some(1000));
    assert_eq!(group_limit("0::/\n", root.path()), None);
}

#[test]
fn the_default_limit_leaves_room_for_what_it_does_not_count() {
    for available in [40 << 20, 100 << 20, 1 << 30, 1 << 40] {
        let limit = with_margin(available);
        assert!(limit + limit / 10 + (20 << 20) < available && (available < 1 << 30 || limit > available / 5 * 4));
    }
}
