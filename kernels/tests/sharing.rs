//! Threads that share a step near the limits on memory. The limits are those of the process, so this is its only test.

#![cfg(target_os = "linux")]

use polmat_kernels::{Charge, SharedStep, ensure_room, memory_available, set_memory_limit, threads_with_room};

const MB: usize = 1 << 20;

/// Runs one task in a seat of the step. It gives `None` if that seat is sent away.
fn task<T>(step: &SharedStep, seat: usize, work: impl FnOnce() -> T) -> Option<T> {
    let (mut work, mut result) = (Some(work), None);
    step.join(seat, || {
        result = work.take().map(|work| work());
        false
    });
    result
}

/// Whether a helper that joins now is granted these megabytes.
fn helper_gets(step: &SharedStep, megabytes: usize) -> Option<bool> {
    std::thread::scope(|scope| scope.spawn(|| task(step, 1, || ensure_room(megabytes * MB).is_ok())).join().unwrap())
}

fn under_the_memory_limit() {
    set_memory_limit(100 * MB);
    let step = SharedStep::default();
    task(&step, 0, || {
        ensure_room(60 * MB).unwrap();
        ensure_room(MB).unwrap();
        assert_eq!([45, 35].map(|megabytes| helper_gets(&step, megabytes)), [Some(false), Some(true)]);
        let _charge = Charge::new(10 * MB, 1).unwrap();
        assert_eq!([95, 85].map(|megabytes| helper_gets(&step, megabytes)), [Some(false), Some(true)]);
        ensure_room(60 * MB).unwrap();
    })
    .unwrap();
    assert_eq!(memory_available(), 100 * MB);
    set_memory_limit(usize::MAX);
}

/// Lets the figure on a line of the status of the process grow by these megabytes. Tells whether the limit took effect, which
/// it does not in an emulator.
fn limit(key: &str, megabytes: Option<usize>) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(key)).unwrap();
    let used = 1024 * line.trim_end_matches("kB").trim().parse::<usize>().unwrap();
    let resource = if key == "VmSize:" { libc::RLIMIT_AS } else { libc::RLIMIT_DATA };
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the calls read and write only `limit`.
    unsafe {
        libc::getrlimit(resource, &mut limit);
        let wanted = megabytes.map_or(limit.rlim_max, |megabytes| (used + megabytes * MB) as libc::rlim_t);
        limit.rlim_cur = wanted;
        assert_eq!(libc::setrlimit(resource, &limit), 0);
        libc::getrlimit(resource, &mut limit);
        limit.rlim_cur == wanted
    }
}

fn under_a_limit_of_the_process(key: &str) {
    for (megabytes, threads) in [(100, 1), (500, 1), (560, 2), (2100, 8)] {
        if !limit(key, Some(megabytes)) {
            return eprintln!("not tested: this system ignores the limit on {key}");
        }
        ensure_room(MB).unwrap();
        assert_eq!(threads_with_room(), threads, "{key} {megabytes}");
    }
    let step = SharedStep::default();
    // Of 2100 MB, two working threads keep 256, and 16 are the margin of the process. Alone, a thread may use what the other
    // would need, and then none joins it.
    for (own, helper, outcome) in [(1000, 700, Some(true)), (1000, 900, Some(false)), (1900, 1, None)] {
        let beside_own = || {
            ensure_room(own * MB).and_then(|()| ensure_room(MB)).unwrap();
            helper_gets(&step, helper)
        };
        assert_eq!(task(&step, 0, beside_own), Some(outcome), "{key} {own} {helper}");
    }
    limit(key, None);
    ensure_room(MB).unwrap();
    assert_eq!(helper_gets(&step, 1), Some(true));
}

#[test]
fn no_room_is_granted_twice_and_helpers_leave_when_it_runs_short() {
    under_the_memory_limit();
    under_a_limit_of_the_process("VmSize:");
    under_a_limit_of_the_process("VmData:");
}
