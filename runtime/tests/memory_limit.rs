//! Containers' limits, from files such as the kernel shows.

use lwc_runtime::memory_limit;

fn limit(files: &[(&str, &str)]) -> Option<u64> {
    memory_limit::of_control_groups(&|path, buffer| {
        let contents = files.iter().find(|file| file.0.as_bytes() == path.concat()).map_or("", |file| file.1);
        buffer[..contents.len()].copy_from_slice(contents.as_bytes());
        &buffer[..contents.len()]
    })
}

#[test]
fn the_least_limit_on_the_way_to_the_root_counts() {
    let files = [
        ("/proc/self/cgroup", "0::/a/b/c\n"),
        ("/sys/fs/cgroup/a/b/c/memory.max", "max\n"),
        ("/sys/fs/cgroup/a/b/memory.max", "3000\n"),
        ("/sys/fs/cgroup/a/memory.max", "2000\n"),
    ];
    assert_eq!(limit(&files), Some(2000));
    assert_eq!(limit(&files[..2]), None);
}

#[test]
fn a_container_sees_its_group_at_the_root() {
    assert_eq!(limit(&[("/proc/self/cgroup", "0::/\n"), ("/sys/fs/cgroup/memory.max", "4096\n")]), Some(4096));
    let groups = "5:cpu,cpuacct:/docker/1\n4:memory:/docker/1\n0::/\n";
    assert_eq!(
        limit(&[("/proc/self/cgroup", groups), ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "512\n")]),
        Some(512)
    );
}

#[test]
fn without_control_groups_there_is_no_limit() {
    assert_eq!(limit(&[]), None);
}
