//! The flags `--compare`, `--array` and `--lines`, which every kind of table has.
//!
//! With `--compare FILE`, a subcommand writes nothing. It checks the numbers that it finds in the
//! file against those of the request. The work is done in `crate::compare`.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, value_parser};

use super::console::{CommandOutcome, print};
use super::progress;
use crate::compare::{self, ArrayChoice};
use crate::error::Result;
use crate::kinds::Kind;
use crate::request::{Key, Request};

/// Defines the three flags. Help hides them for a fit, whose coefficients have no single right
/// value.
pub(super) fn arguments(kind: &Kind) -> [Arg; 3] {
    let flag = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name)
            .long(name)
            .value_name(value)
            .help(help)
            .help_heading("Checking a pasted table")
            .hide(kind.is_fit())
    };
    let files = kind.keys().filter(|key: &Key| key.is_path()).map(|key| key.name);
    [
        flag(
            "compare",
            "FILE",
            "Write nothing; check the numbers in this source, or - for standard input",
        )
        .value_parser(value_parser!(PathBuf))
        .conflicts_with_all(files),
        flag("array", "NAME", "Check the array of this name").requires("compare"),
        flag("lines", "FIRST..=LAST", "Check the numbers on these lines")
            .requires("compare")
            .conflicts_with("array"),
    ]
}

/// Runs the comparison and prints its report. Returns `None` if `--compare` is not given.
pub(super) fn run(request: &Request, matches: &ArgMatches) -> Option<Result<CommandOutcome>> {
    matches.get_one::<PathBuf>("compare").map(|path| {
        let choice = match (matches.get_one::<String>("array"), matches.get_one::<String>("lines"))
        {
            (Some(name), _) => ArrayChoice::Named(name.clone()),
            (_, Some(lines)) => ArrayChoice::lines(lines)?,
            _ => ArrayChoice::Any,
        };
        let display = progress::ProgressDisplay::start();
        let report = compare::file(request, path, &choice)?;
        drop(display);
        print(|out| out.write_all(report.text.as_bytes()))?;
        Ok(if report.is_right { CommandOutcome::Passed } else { CommandOutcome::Failed })
    })
}
