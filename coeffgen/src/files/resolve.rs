//! Where a path leads, whether or not anything is there yet.

use std::fs;
use std::path::{Component, Path, PathBuf};

/// Past this many links the system gives up too, and then names the fault.
const MOST_LINKS: usize = 40;

/// The absolute path with every link followed, a dangling one too. A link that stands for an open
/// descriptor is left as it is, as the file behind it is not ours to replace.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let mut rest = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let (mut place, mut links) = (PathBuf::new(), 0);
    loop {
        let mut parts = rest.components();
        match parts.next() {
            None => return place,
            Some(Component::ParentDir) => drop(place.pop()),
            Some(part) => place.push(part),
        }
        rest = parts.as_path().to_owned();
        if descriptor(&place).is_some() && rest.as_os_str().is_empty() {
            return place;
        }
        match fs::read_link(&place) {
            Ok(target) if links < MOST_LINKS => {
                place.pop();
                (rest, links) = (target.join(rest), links + 1);
            }
            Ok(_) => return path.to_owned(),
            // This is the file system's own spelling, where it ignores case.
            Err(_) if place.has_root() => place = place.canonicalize().unwrap_or(place),
            Err(_) => {}
        }
    }
}

/// The number of the open descriptor that a resolved path stands for, and whether it is our own.
pub(super) fn descriptor(place: &Path) -> Option<(u32, bool)> {
    let (folder, number) = (place.parent()?, place.file_name()?.to_str()?.parse().ok()?);
    let own = Path::new("/proc").join(std::process::id().to_string());
    let is_own = folder == Path::new("/dev/fd") || folder.starts_with(own);
    (folder.ends_with("fd") && (is_own || folder.starts_with("/proc"))).then_some((number, is_own))
}

/// Names that differ only in letter case count as one, as they are on many systems.
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    let identity = |path| {
        let place = resolve(path);
        (
            place.file_name().map(|name| name.to_string_lossy().to_lowercase()),
            place.with_file_name(""),
        )
    };
    identity(first) == identity(second)
}
