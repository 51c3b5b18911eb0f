//! Writes documents to their files, so that either every file is replaced or none is.
//!
//! Each document is first written in full to a temporary file beside its target ("staged"). Only
//! when all are staged are they renamed into place, and if a rename fails, the earlier ones are
//! undone. Devices and pipes can't be replaced, so they are written directly.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};

use super::freshness::{Freshness, state};
use super::resolve;
use super::temporary::{self, Temporary};
use crate::collect::{CollectVec, PushAll};
use crate::emit::Document;
use crate::error::{Error, Result};
use crate::sorted::sort_by;

/// Writes each document whose file is not up to date, and returns the paths that were written.
/// Documents without a path are skipped. If `makes_folders` is true, missing folders are created.
pub(crate) fn replace<'a>(
    documents: &[(Option<&'a Path>, Document)],
    makes_folders: bool,
) -> Result<Vec<&'a Path>> {
    let mut folders = NewFolders(Vec::new());
    let (mut written, mut files, mut streams) = (Vec::new(), Vec::<StagedFile>::new(), Vec::new());
    for (path, document) in documents {
        let Some(path) = *path else { continue };
        let failed = |cause| Error::io("write", path, &cause);
        if is_stream(path).map_err(failed)? {
            streams.push((path, document));
        } else if state(path, document)? == Freshness::Fresh {
            continue;
        } else {
            if makes_folders {
                folders.make(folder_of(&resolve::resolve(path))).map_err(failed)?;
            }
            let staged = StagedFile::new(path, document).map_err(failed)?;
            // On a file system that ignores case, two spellings of a new folder turn out to be the
            // same only now that it exists.
            if let Some(duplicate) = files.iter().find(|other| other.target == staged.target) {
                let reason =
                    format!("here it is {} too; use one spelling", duplicate.path.display());
                return Err(failed(io::Error::other(reason)));
            }
            files.push(staged);
        }
        written.push(path);
    }
    let mut target_folders = files.iter().map_to_vec(|file| folder_of(&file.target));
    sort_by(&mut target_folders, Ord::cmp);
    target_folders.dedup();
    target_folders.into_iter().for_each(temporary::sweep);
    // A write to a stream can't be undone, so it waits until little else can fail.
    for (path, document) in streams {
        write_stream(path, document).map_err(|cause| Error::io("write", path, &cause))?;
    }
    commit(&files)?;
    folders.0.clear();
    Ok(written)
}

fn folder_of(place: &Path) -> &Path {
    place.parent().unwrap_or(place)
}

/// Returns whether the path is a device, a pipe or an open descriptor. A folder is an error.
fn is_stream(path: &Path) -> io::Result<bool> {
    let text = path.to_string_lossy();
    let name = text.rsplit(path::is_separator).next();
    if matches!(name, Some("" | "." | "..")) || path.is_dir() {
        return Err(io::Error::new(
            ErrorKind::IsADirectory,
            "it names a folder; add a file's name",
        ));
    }
    let is_special = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
    Ok(is_special || resolve::descriptor(&resolve::resolve(path)).is_some())
}

/// Writes a document directly to a device, a pipe or an open descriptor.
fn write_stream(path: &Path, document: &Document) -> io::Result<()> {
    // Opening standard output or standard error again would lose the current offset in them.
    let outcome = match resolve::descriptor(&resolve::resolve(path)) {
        Some((1, true)) => document.write(&mut io::stdout().lock()),
        Some((2, true)) => document.write(&mut io::stderr().lock()),
        _ => document.write(&mut File::options().append(true).open(path)?),
    };
    // A reader that closes the pipe early, as `head` does, is not an error.
    outcome.or_else(|cause| if cause.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) })
}

/// The folders that this run has created. They are removed on drop, unless the list is cleared
/// first.
struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    fn make(&mut self, folder: &Path) -> io::Result<()> {
        let missing: Vec<&Path> =
            folder.ancestors().take_while(|ancestor| !ancestor.exists()).collect_vec();
        self.0.push_all(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(folder)
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}

/// The complete new contents of a file, in a temporary file beside it.
struct StagedFile<'a> {
    /// The path as the user wrote it, for messages.
    path: &'a Path,
    /// The same path with its links resolved.
    target: PathBuf,
    new: Temporary,
    /// Whether the temporary file has the target's owner. If not, a rename would change the owner,
    /// so the target is overwritten in place instead.
    can_rename: bool,
}

impl<'a> StagedFile<'a> {
    /// Writes the document to a temporary file with the owner and the permissions of the target.
    fn new(path: &'a Path, document: &Document) -> io::Result<Self> {
        let (target, existing) = (resolve::resolve(path), fs::metadata(path).ok());
        if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let folder = folder_of(&target);
        let (new, mut file) = Temporary::file(folder).map_err(|cause| {
            let reason = match cause.kind() {
                ErrorKind::NotFound => {
                    format!("there is no folder {}; make it first", folder.display())
                }
                _ => format!("no file can be made in the folder {}: {cause}", folder.display()),
            };
            io::Error::new(cause.kind(), reason)
        })?;
        let can_rename = existing.as_ref().is_none_or(|old| copy_owner(&file, old).is_ok());
        existing.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        document.write(&mut file)?;
        Ok(Self { path, target, new, can_rename })
    }

    /// Saves the target's present contents, if it exists. A hard link is enough if the target is
    /// going to be replaced by a rename, and otherwise a copy is made.
    fn back_up(&self) -> io::Result<Option<Temporary>> {
        let (target, folder) = (&self.target, folder_of(&self.target));
        if !target.is_file() {
            return Ok(None);
        }
        let link = || Temporary::make(folder, |link| fs::hard_link(target, link)).ok();
        if let Some((link, ())) = self.can_rename.then(link).flatten() {
            return Ok(Some(link));
        }
        let (copy, _) = Temporary::file(folder)?;
        fs::copy(target, &copy.0)?;
        Ok(Some(copy))
    }

    /// Makes `contents` the target's contents.
    fn install(&self, contents: &Temporary) -> io::Result<()> {
        if self.can_rename {
            return fs::rename(&contents.0, &self.target);
        }
        let mut source = File::open(&contents.0)?;
        io::copy(&mut source, &mut File::options().write(true).truncate(true).open(&self.target)?)
            .map(drop)
    }
}

/// Gives `file` the owner and the group of `old`.
#[cfg(unix)]
fn copy_owner(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let new = file.metadata()?;
    if (new.uid(), new.gid()) == (old.uid(), old.gid()) {
        return Ok(());
    }
    fchown(file, Some(old.uid()), Some(old.gid()))
}

#[cfg(not(unix))]
fn copy_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

/// Moves each staged file into place. If one fails, the earlier ones get their old contents back.
fn commit(files: &[StagedFile]) -> Result<()> {
    let _guard = temporary::uninterrupted();
    let mut backups = Vec::new();
    let outcome = files.iter().try_for_each(|file| {
        // A single rename is atomic, so it needs no backup.
        let is_atomic = files.len() == 1 && file.can_rename;
        let backed_up =
            if is_atomic { Ok(()) } else { file.back_up().map(|old| backups.push((file, old))) };
        backed_up
            .and_then(|()| file.install(&file.new))
            .map_err(|cause| Error::io("write", file.path, &cause))
    });
    for (file, old) in backups.iter().filter(|_| outcome.is_err()) {
        let _ = old.as_ref().map_or_else(|| fs::remove_file(&file.target), |old| file.install(old));
    }
    outcome
}
