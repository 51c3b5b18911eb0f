//! Finds the file that a path leads to, even if that file does not exist yet.
//!
//! An output is replaced by a rename, which would destroy a symbolic link. So the link's target
//! must be found first, and `fs::canonicalize` can't do that for a missing file. The same
//! resolution tells whether two outputs are one file, and whether a path such as `/dev/stdout` is a
//! stream.

use std::fs;
use std::path::{Component, Path, PathBuf};

/// Linux gives up after this many links too. Past it, the path is left for the system to reject.
const MAX_LINKS: usize = 40;

/// Returns the absolute path with every symbolic link followed, including a dangling one. A link
/// that stands for an open file descriptor is not followed, as the file behind it must not be
/// replaced.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let mut remaining = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let (mut resolved, mut links) = (PathBuf::new(), 0);
    loop {
        let mut components = remaining.components();
        match components.next() {
            None => return resolved,
            Some(Component::ParentDir) => drop(resolved.pop()),
            Some(component) => resolved.push(component),
        }
        remaining = components.as_path().to_owned();
        if descriptor(&resolved).is_some() && remaining.as_os_str().is_empty() {
            return resolved;
        }
        match fs::read_link(&resolved) {
            Ok(target) if links < MAX_LINKS => {
                resolved.pop();
                (remaining, links) = (target.join(remaining), links + 1);
            }
            Ok(_) => return path.to_owned(),
            // This is no link. On a file system that ignores case, `canonicalize` gives the stored
            // spelling.
            Err(_) if resolved.has_root() => resolved = resolved.canonicalize().unwrap_or(resolved),
            Err(_) => {}
        }
    }
}

/// If a resolved path such as `/proc/123/fd/1` stands for an open file descriptor, returns its
/// number and whether it belongs to this process.
pub(super) fn descriptor(resolved: &Path) -> Option<(u32, bool)> {
    let (folder, number) = (resolved.parent()?, resolved.file_name()?.to_str()?.parse().ok()?);
    let own = Path::new("/proc").join(std::process::id().to_string());
    let is_own = folder == Path::new("/dev/fd") || folder.starts_with(own);
    (folder.ends_with("fd") && (is_own || folder.starts_with("/proc"))).then_some((number, is_own))
}

/// Returns whether two paths lead to the same file. File names that differ only in letter case
/// count as equal, because they are on many systems.
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    let identity = |path| {
        let resolved = resolve(path);
        (
            resolved.file_name().map(|name| name.to_string_lossy().to_lowercase()),
            resolved.with_file_name(""),
        )
    };
    identity(first) == identity(second)
}
