//! Words the error for an argument that a subcommand does not expect.
//!
//! Clap's own advice is to pass the argument as a value after `--`, which is never what is wanted
//! here. The usual causes are a flag of another subcommand, and a formula that the shell has split
//! at its spaces.

use std::ffi::OsString;

use clap::Command;
use clap::error::{ContextKind, ErrorKind};

use crate::request::key;
use crate::text::{listed, quoted};

/// Returns a message for an unexpected argument, or `None` if clap's own is the one to print.
pub(super) fn explain(
    error: &clap::Error,
    command: &Command,
    arguments: &[OsString],
) -> Option<String> {
    if error.kind() != ErrorKind::UnknownArgument {
        return None;
    }
    let subcommand = command.find_subcommand(arguments.get(1)?)?;
    let (name, argument) = (subcommand.get_name(), error.get(ContextKind::InvalidArg)?.to_string());
    if !argument.starts_with('-') {
        let takes_formula =
            subcommand.get_positionals().any(|formula| formula.get_id() == key::EXPRESSION.name);
        return takes_formula.then(|| {
            format!(
                "the argument {} is not expected; put a formula or a value that contains spaces in \
                 quotation marks",
                quoted(argument.trim())
            )
        });
    }
    let has_flag = |other: &&Command| {
        other.get_arguments().filter(|flag| !flag.is_hide_set()).any(|flag| {
            flag.get_long().is_some_and(|long| argument == format!("--{long}"))
                || flag.get_short().is_some_and(|short| argument == format!("-{short}"))
        })
    };
    let owners: Vec<&str> =
        command.get_subcommands().filter(has_flag).map(Command::get_name).collect();
    let (flag, help) = (quoted(&argument), format!("`coeffgen {name} --help` lists its flags"));
    Some(match (&owners[..], error.get(ContextKind::SuggestedArg)) {
        ([], Some(similar)) => format!("{name} has no flag {flag}; did you mean `{similar}`?"),
        ([], None) => format!("{name} has no flag {flag}; {help}"),
        _ => format!("{name} has no flag {flag}, which is for {}; {help}", listed(&owners, "and")),
    })
}
