//! The memory that this process may use.

use std::fs::read_to_string;
use std::path::Path;

/// The least of the machine's memory and the limits of the process's control groups. Where the
/// system tells neither, there is no limit.
pub fn memory() -> usize {
    let total = read_to_string("/proc/meminfo").ok().and_then(|text| {
        let kilobytes = text.lines().find_map(|line| line.strip_prefix("MemTotal:"))?.split_whitespace().next()?;
        kilobytes.parse::<usize>().ok()?.checked_mul(1024)
    });
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    total.into_iter().chain(group_limit(&groups, Path::new("/sys/fs/cgroup"))).min().unwrap_or(usize::MAX)
}

/// The least limit on the groups listed, or on their parents, in either version of the hierarchy.
fn group_limit(groups: &str, root: &Path) -> Option<usize> {
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (folder, file) = match controllers {
            "" => ("", "memory.max"),
            "memory" => ("memory", "memory.limit_in_bytes"),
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
