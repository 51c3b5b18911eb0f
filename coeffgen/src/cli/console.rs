//! What every subcommand uses to report: standard output, standard error and its outcome.

use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// The verdict of a subcommand that has run to its end, which decides the exit status.
pub(super) enum CommandOutcome {
    Passed,
    /// A check has failed, such as `build --check` on a stale file.
    Failed,
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(super) fn print_to_stderr(line: fmt::Arguments) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Lets `write` write to standard output. A reader that closes the pipe early, as `head` does, is
/// not an error.
pub(super) fn print(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<CommandOutcome> {
    let mut out = io::stdout().lock();
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("standard output"), &cause))
        }
        _ => Ok(CommandOutcome::Passed),
    }
}
