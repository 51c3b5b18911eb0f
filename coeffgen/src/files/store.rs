//! Writing documents, so that either every file is replaced or none is.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};

use super::freshness::{Freshness, state};
use super::resolve;
use super::temporary::{self, Temporary};
use crate::emit::Document;
use crate::error::{Error, Result};

/// Replaces the files that differ, and gives their paths.
pub(crate) fn replace<'a>(
    documents: &[(Option<&'a Path>, Document)],
    makes_folders: bool,
) -> Result<Vec<&'a Path>> {
    let mut folders = NewFolders(Vec::new());
    let (mut written, mut files, mut streams) = (Vec::new(), Vec::<Staged>::new(), Vec::new());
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
            let staged = Staged::new(path, document).map_err(failed)?;
            // Only now that the folders exist does a file system that ignores case show it.
            if let Some(twin) = files.iter().find(|other| other.target == staged.target) {
                let reason = format!("here it is {} too; use one spelling", twin.path.display());
                return Err(failed(io::Error::other(reason)));
            }
            files.push(staged);
        }
        written.push(path);
    }
    let used: BTreeSet<&Path> = files.iter().map(|file| folder_of(&file.target)).collect();
    used.into_iter().for_each(temporary::sweep);
    // These can't be taken back, so they wait until little else can fail.
    for (path, document) in streams {
        write_through(path, document).map_err(|cause| Error::io("write", path, &cause))?;
    }
    commit(&files)?;
    folders.0.clear();
    Ok(written)
}

fn folder_of(place: &Path) -> &Path {
    place.parent().unwrap_or(place)
}

/// Whether it is a device, a pipe or an open descriptor, and no file of its own.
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

fn write_through(path: &Path, document: &Document) -> io::Result<()> {
    // Opening these again would lose the place that the shell has reached in them.
    let outcome = match resolve::descriptor(&resolve::resolve(path)) {
        Some((1, true)) => document.write(&mut io::stdout().lock()),
        Some((2, true)) => document.write(&mut io::stderr().lock()),
        _ => document.write(&mut File::options().append(true).open(path)?),
    };
    // A reader that has seen enough is no error.
    outcome.or_else(|cause| if cause.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) })
}

/// Folders that are removed again, unless they are taken off the list.
struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    fn make(&mut self, folder: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = folder.ancestors().take_while(|above| !above.exists()).collect();
        self.0.extend(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(folder)
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}

/// A complete file beside its target.
struct Staged<'a> {
    /// As the user wrote it.
    path: &'a Path,
    target: PathBuf,
    new: Temporary,
    /// If not, a rename would change the target's owner, and it is overwritten in place.
    is_like_target: bool,
}

impl<'a> Staged<'a> {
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
        let is_like_target = existing.as_ref().is_none_or(|old| take_owner(&file, old).is_ok());
        existing.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        document.write(&mut file)?;
        Ok(Self { path, target, new, is_like_target })
    }

    /// The target as it is now, if there is one.
    fn back_up(&self) -> io::Result<Option<Temporary>> {
        let (target, folder) = (&self.target, folder_of(&self.target));
        if !target.is_file() {
            return Ok(None);
        }
        let link = || Temporary::make(folder, |link| fs::hard_link(target, link)).ok();
        if let Some((link, ())) = self.is_like_target.then(link).flatten() {
            return Ok(Some(link));
        }
        let (copy, _) = Temporary::file(folder)?;
        fs::copy(target, &copy.0)?;
        Ok(Some(copy))
    }

    fn put(&self, contents: &Temporary) -> io::Result<()> {
        if self.is_like_target {
            return fs::rename(&contents.0, &self.target);
        }
        let mut source = File::open(&contents.0)?;
        io::copy(&mut source, &mut File::options().write(true).truncate(true).open(&self.target)?)
            .map(drop)
    }
}

#[cfg(unix)]
fn take_owner(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let new = file.metadata()?;
    if (new.uid(), new.gid()) == (old.uid(), old.gid()) {
        return Ok(());
    }
    fchown(file, Some(old.uid()), Some(old.gid()))
}

#[cfg(not(unix))]
fn take_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

/// Puts each file in its place. If one fails, those before it get their old contents back.
fn commit(files: &[Staged]) -> Result<()> {
    let _guard = temporary::uninterrupted();
    let mut touched = Vec::new();
    let outcome = files.iter().try_for_each(|file| {
        // One rename either happens or doesn't.
        let is_atomic = files.len() == 1 && file.is_like_target;
        let backed_up =
            if is_atomic { Ok(()) } else { file.back_up().map(|old| touched.push((file, old))) };
        backed_up
            .and_then(|()| file.put(&file.new))
            .map_err(|cause| Error::io("write", file.path, &cause))
    });
    for (file, old) in touched.iter().filter(|_| outcome.is_err()) {
        let _ = old.as_ref().map_or_else(|| fs::remove_file(&file.target), |old| file.put(old));
    }
    outcome
}
