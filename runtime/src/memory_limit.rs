//! The memory that a process's control groups allow it, which is how containers limit memory.

use crate::number;

/// Reads the start of the file whose path is these pieces, joined. A file that cannot be read is empty.
pub type ReadFile<'a> = &'a dyn for<'buffer> Fn(&[&[u8]], &'buffer mut [u8]) -> &'buffer [u8];

/// The least limit of the process's group and those above it, in either version of the interface.
pub fn of_control_groups(read: ReadFile) -> Option<u64> {
    let mut buffer = [0; 2048];
    let lines = read(&[b"/proc/self/cgroup"], &mut buffer).split(|&byte| byte == b'\n');
    lines.filter_map(|line| of_hierarchy(line, read)).min()
}

/// `line` is `number:controllers:path`. Version 2 has one hierarchy, which names no controllers.
fn of_hierarchy(line: &[u8], read: ReadFile) -> Option<u64> {
    let mut fields = line.splitn(3, |&byte| byte == b':').skip(1);
    let (controllers, path) = (fields.next()?, fields.next()?);
    let (root, file): (&[u8], &[u8]) = if controllers.is_empty() {
        (b"/sys/fs/cgroup", b"/memory.max")
    } else if controllers.split(|&byte| byte == b',').any(|name| name == b"memory") {
        (b"/sys/fs/cgroup/memory", b"/memory.limit_in_bytes")
    } else {
        return None;
    };
    // A container may see its own group at the root, whatever the path says, so missing groups are passed over.
    let path = path.strip_suffix(b"/").unwrap_or(path);
    let groups = (0..=path.len()).filter(|&end| matches!(path.get(end), None | Some(b'/')));
    groups.filter_map(|end| number::parse_size(read(&[root, &path[..end], file], &mut [0; 32]))).min()
}
