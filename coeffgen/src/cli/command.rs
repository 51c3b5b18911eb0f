//! The definition of the `coeffgen` command for clap: its subcommands, flags and help.
//!
//! Each kind of table in `kinds::ALL` becomes a subcommand without any code of its own here. The same
//! definition parses the arguments, prints `--help` and generates shell completions.

use std::path::PathBuf;

use clap::{Arg, ArgAction, Command, ValueHint, value_parser};

use super::arguments::argument;
use super::{bound, compare, verify};
use crate::kinds::{self, Kind};

const EXAMPLES: &str = "\
Examples:
  coeffgen function \"tanh(x)\" --type f32 --tolerance 4ulp --name fast_tanh -o fast_tanh.h
  coeffgen sample \"sin(2*pi*n/256)\" -n 0..256 --type q15 --saturate -o sine.h
  coeffgen minimax \"exp(x)\" --tolerance 1e-6 --type f32 --name fast_exp -o fast_exp.rs
  coeffgen quadrature --rule legendre --points 20 --digits 30 -o legendre.tex
  coeffgen table -m 0..=4 -l 0..=3 -n 0..16 --format c

To call a function, start with `function`. For its coefficients, use `minimax`, `piecewise` or `series`.
`coeffgen COMMAND --help` lists a command's flags, and the manual is in docs/ of the repository.
The exit status is 0 for success, 1 for a failed check or an I/O error, and 2 for a refused request.";

/// Defines `coeffgen` with all its subcommands.
pub(super) fn command() -> Command {
    let path = |name: &'static str| Arg::new(name).value_parser(value_parser!(PathBuf));
    let build = Command::new("build")
        .about("Generate all the files that a TOML manifest lists")
        .after_help("Examples:\n  coeffgen build\n  coeffgen build tables/coeffgen.toml --check")
        .arg(path("manifest").default_value("coeffgen.toml").help("The path of the manifest"))
        .arg(
            Arg::new("check")
                .long("check")
                .action(ArgAction::SetTrue)
                .help("Write nothing, and exit with status 1 if a file is out of date or missing"),
        )
        .arg(
            path("out-dir")
                .long("out-dir")
                .value_name("DIR")
                .value_hint(ValueHint::DirPath)
                .help("Write the outputs under this folder instead of the manifest's folder"),
        );
    let template = Command::new("template")
        .about("Print a built-in template, as a starting point for your own")
        .after_help("Example:\n  coeffgen template c > mine.tera")
        .arg(
            Arg::new("format")
                .help("The format whose template to print")
                .required(true)
                .ignore_case(true)
                .value_parser(["text", "rust", "c", "latex"]),
        );
    let completions = Command::new("completions")
        .about("Print a completion script for a shell")
        .after_help("Example:\n  source <(coeffgen completions bash)")
        .arg(
            Arg::new("shell")
                .help("The shell")
                .required(true)
                .value_parser(value_parser!(clap_complete::Shell)),
        );
    Command::new("coeffgen")
        .version(env!("CARGO_PKG_VERSION"))
        .about(
            "Correctly rounded tables and approximations with proven bounds, as Rust, C or LaTeX",
        )
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(kinds::ALL.iter().map(|kind| subcommand(kind)))
        .subcommands([bound::command(), verify::command(), build, template, completions])
}

/// Defines the subcommand for a kind of table, with a flag for each of its keys.
fn subcommand(kind: &Kind) -> Command {
    let example = |example: &&str| format!("\n  coeffgen {} {example}", kind.name);
    Command::new(kind.name)
        .about(kind.about)
        .after_help(format!("Examples:{}", kind.examples.iter().map(example).collect::<String>()))
        .args(kind.keys().map(argument))
        .args(compare::arguments(kind))
}
