//! The `coeffgen` command line.
//!
//! [`run`] parses the arguments with the definitions in `command.rs`, runs the subcommand, and
//! gives the exit status: 0 for success, 1 for a failed check or an I/O error, and 2 for a refused
//! request. Each kind of table is a subcommand, whose flags become a request that is computed and
//! written like any other. `bound` and `verify` have files of their own, and the rest are here.

mod arguments;
mod bound;
mod command;
mod compare;
mod console;
mod progress;
mod usage;
mod verify;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::ArgMatches;

use self::console::{CommandOutcome, print, print_to_stderr};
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
    let mut command = command::command();
    let arguments = arguments::shield_minus_signs(&command, std::env::args_os());
    let matches = match command.try_get_matches_from_mut(&arguments) {
        Ok(matches) => matches,
        Err(error) => match usage::explain(&error, &command, &arguments) {
            Some(message) => return report(&Error::refused(message)),
            None => error.exit(),
        },
    };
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
        Err(error) => report(&error),
    }
}

/// Prints an error, and returns the exit status for it.
fn report(error: &Error) -> ExitCode {
    print_to_stderr(format_args!("error: {error}"));
    ExitCode::from(if error.kind() == ErrorKind::Refused { 2 } else { 1 })
}

/// Installs a handler that removes the temporary files on SIGINT or SIGTERM, and then lets the
/// signal end the process.
fn clean_up_if_interrupted() {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGINT, SIGTERM};
        use signal_hook::{iterator::Signals, low_level};
        let (ready, is_ready) = std::sync::mpsc::channel::<()>();
        // The new thread registers for the signals itself. If it can't be started, the signals keep
        // their default action and are not swallowed.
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

/// Runs the subcommand of a kind of table: writes its outputs, or checks a file with `--compare`.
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
    let diagnostics = batch.diagnostics();
    // The progress bar must go before anything else is printed to the terminal.
    if io::stdout().is_terminal() || !diagnostics.is_empty() {
        drop(display);
    }
    diagnostics.iter().for_each(|line| print_to_stderr(format_args!("{line}")));
    let mut printed = documents.iter().filter(|(path, _)| path.is_none());
    print(|out| printed.try_for_each(|(_, document)| document.write(out)))
}

/// Runs `coeffgen build`, which writes a manifest's files, or with `--check` lists the outdated
/// ones.
fn build(matches: &ArgMatches) -> Result<CommandOutcome> {
    let display = progress::ProgressDisplay::start();
    let manifest =
        Manifest::read(matches.get_one::<PathBuf>("manifest").expect("it has a default"))?;
    let batch = manifest.compute(matches.get_one::<PathBuf>("out-dir").map(PathBuf::as_path))?;
    if !matches.get_flag("check") {
        clean_up_if_interrupted();
        let written = batch.write(true)?;
        drop(display);
        batch.diagnostics().iter().for_each(|line| print_to_stderr(format_args!("{line}")));
        written.iter().for_each(|path| print_to_stderr(format_args!("wrote {}", path.display())));
        return Ok(CommandOutcome::Passed);
    }
    let mut outdated = Vec::new();
    for (path, document) in batch.documents()? {
        let path = path.expect("every entry has an output");
        match freshness::state(path, &document)? {
            Freshness::Fresh => {}
            Freshness::Stale => outdated.push(format!("stale: {}", path.display())),
            Freshness::Missing => outdated.push(format!("missing: {}", path.display())),
        }
    }
    drop(display);
    if outdated.is_empty() {
        return Ok(CommandOutcome::Passed);
    }
    print_to_stderr(format_args!(
        "{}\nto bring them up to date, run the same command without --check",
        outdated.join("\n")
    ));
    Ok(CommandOutcome::Failed)
}

/// Runs `coeffgen template`, which prints a built-in template.
fn template(matches: &ArgMatches) -> Result<CommandOutcome> {
    let name = matches.get_one::<String>("format").expect("it is required");
    let source =
        Format::from_spelling(name).and_then(emit::built_in).expect("clap offers only these");
    print(|out| out.write_all(source.as_bytes()))
}

/// Runs `coeffgen completions`, which prints a completion script for a shell.
fn completions(matches: &ArgMatches) -> Result<CommandOutcome> {
    let shell = *matches.get_one::<clap_complete::Shell>("shell").expect("it is required");
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command::command(), "coeffgen", &mut script);
    print(|out| out.write_all(&script))
}
