//! What waits for reuse, as the system sees it. The peak is that of the process, so this is its only test.

#![cfg(target_os = "linux")]

use polmat_kernels::{Buffer, POOL_SLACK};

fn peak() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    1024 * line.trim_end_matches("kB").trim().parse::<usize>().unwrap()
}

#[test]
fn blocks_that_fit_no_request_do_not_add_up() {
    let before = peak();
    // None can serve a later one, and all fit the budget of the pool.
    for megabytes in [20, 24, 28, 32, 36, 40, 44] {
        let mut buffer = Buffer::scratch(megabytes << 17).unwrap();
        buffer.fill(1);
        std::hint::black_box(&buffer);
    }
    let grown = peak() - before;
    assert!((40 << 20..(50 << 20) + POOL_SLACK).contains(&grown), "{grown}");
}
