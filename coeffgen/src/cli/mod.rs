//! The command line.

mod arguments;
mod bound;
mod compare;
mod progress;
mod verify;

use std::io::{self, ErrorKind as IoErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::ArgMatches;

use crate::emit;
use crate::error::{Error, ErrorKind, Result};
use crate::files::Batch;
use crate::files::freshness::{self, Freshness};
use crate::files::store;
use crate::kinds::{self, Kind};
use crate::manifest::Manifest;
use crate::request::{Format, Spelled};

/// Runs `coeffgen` with the process's arguments.
pub fn run() -> ExitCode {
    let command = arguments::command();
    let arguments = arguments::shield_minus_signs(&command, std::env::args_os());
    let matches = command.get_matches_from(arguments);
    let (name, matches) = matches.subcommand().expect("a subcommand is required");
    let outcome = match (kinds::named(name), name) {
        (Some(kind), _) => generate(kind, matches),
        (_, "bound") => bound::run(matches),
        (_, "build") => build(matches),
        (_, "verify") => verify::run(matches),
        (_, "template") => template(matches),
        _ => completions(matches),
    };
    match outcome {
        Ok(CommandOutcome::Passed) => ExitCode::SUCCESS,
        Ok(CommandOutcome::Failed) => ExitCode::FAILURE,
        Err(error) => {
            print_to_stderr(format_args!("error: {error}"));
            ExitCode::from(if error.kind() == ErrorKind::Refused { 2 } else { 1 })
        }
    }
}

enum CommandOutcome {
    Passed,
    Failed,
}

/// A line on standard error, which may be closed.
fn print_to_stderr(line: std::fmt::Arguments) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// A reader that has seen enough is no error.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<CommandOutcome> {
    let mut out = io::stdout().lock();
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != IoErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("standard output"), &cause))
        }
        _ => Ok(CommandOutcome::Passed),
    }
}

/// From here on, Ctrl-C removes the temporary files before it ends the process.
fn clean_up_if_interrupted() {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGINT, SIGTERM};
        use signal_hook::{iterator::Signals, low_level};
        let (ready, is_ready) = std::sync::mpsc::channel::<()>();
        // The thread asks for the signals itself, so that none is caught with nobody to answer it.
        let _ = std::thread::Builder::new().spawn(move || {
            let signals = Signals::new([SIGINT, SIGTERM]);
            drop(ready);
            if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
                crate::files::temporary::abandon(|| {
                    drop(low_level::emulate_default_handler(signal))
                });
            }
        });
        let _ = is_ready.recv();
    }
}

fn generate(kind: &Kind, matches: &ArgMatches) -> Result<CommandOutcome> {
    let request = arguments::request(kind.name, kind.keys(), matches);
    if let Some(outcome) = compare::run(&request, matches) {
        return outcome;
    }
    let display = progress::ProgressDisplay::start();
    let batch = Batch::compute(&[request])?;
    let documents = batch.documents()?;
    if documents.iter().any(|(path, _)| path.is_some()) {
        clean_up_if_interrupted();
    }
    store::replace(&documents, false)?;
    let remarks = batch.diagnostics();
    if io::stdout().is_terminal() || !remarks.is_empty() {
        drop(display);
    }
    remarks.iter().for_each(|remark| print_to_stderr(format_args!("{remark}")));
    let mut printed = documents.iter().filter(|(path, _)| path.is_none());
    print(|out| printed.try_for_each(|(_, document)| document.write(out)))
}

fn build(matches: &ArgMatches) -> Result<CommandOutcome> {
    let display = progress::ProgressDisplay::start();
    let manifest =
        Manifest::read(matches.get_one::<PathBuf>("manifest").expect("it has a default"))?;
    let batch = manifest.compute(matches.get_one::<PathBuf>("out-dir").map(PathBuf::as_path))?;
    if !matches.get_flag("check") {
        clean_up_if_interrupted();
        let written = batch.write(true)?;
        drop(display);
        batch.diagnostics().iter().for_each(|remark| print_to_stderr(format_args!("{remark}")));
        written.iter().for_each(|path| print_to_stderr(format_args!("wrote {}", path.display())));
        return Ok(CommandOutcome::Passed);
    }
    let mut complaints = Vec::new();
    for (path, document) in batch.documents()? {
        let path = path.expect("every entry has an output");
        match freshness::state(path, &document)? {
            Freshness::Fresh => {}
            Freshness::Stale => complaints.push(format!("stale: {}", path.display())),
            Freshness::Missing => complaints.push(format!("missing: {}", path.display())),
        }
    }
    drop(display);
    if complaints.is_empty() {
        return Ok(CommandOutcome::Passed);
    }
    print_to_stderr(format_args!(
        "{}\nto bring them up to date, run the same command without --check",
        complaints.join("\n")
    ));
    Ok(CommandOutcome::Failed)
}

fn template(matches: &ArgMatches) -> Result<CommandOutcome> {
    let name = matches.get_one::<String>("format").expect("it is required");
    let source =
        Format::from_spelling(name).and_then(emit::built_in).expect("clap offers only these");
    print(|out| out.write_all(source.as_bytes()))
}

fn completions(matches: &ArgMatches) -> Result<CommandOutcome> {
    let shell = *matches.get_one::<clap_complete::Shell>("shell").expect("it is required");
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut arguments::command(), "coeffgen", &mut script);
    print(|out| out.write_all(&script))
}
