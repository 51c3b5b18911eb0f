//! The flags, their help, and the request that they make.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use crate::kinds::{self, Kind};
use crate::request::{Key, Request, ValueKind, key};

const EXAMPLES: &str = "\
Examples:
  coeffgen sample \"sin(2*pi*n/256)\" -n 0..256 --type q15 --saturate -o sine.h
  coeffgen minimax \"exp(x)\" --tolerance 1e-6 --type f32 --name fast_exp -o fast_exp.rs
  coeffgen quadrature --rule legendre --points 20 --digits 30 -o legendre.tex
  coeffgen table -m 0..=4 -l 0..=3 -n 0..16 --format c

Exit status: 0; 1 for a stale file, a failed check or an I/O error; 2 for a refused request.";

pub(super) fn command() -> Command {
    let path = |name: &'static str| Arg::new(name).value_parser(value_parser!(PathBuf));
    let build = Command::new("build")
        .about("Write every file of a manifest")
        .after_help("Examples:\n  coeffgen build\n  coeffgen build tables/coeffgen.toml --check")
        .arg(path("manifest").default_value("coeffgen.toml").help("The manifest"))
        .arg(
            Arg::new("check")
                .long("check")
                .action(ArgAction::SetTrue)
                .help("Write nothing; name each stale or missing file, and exit with 1"),
        )
        .arg(
            path("out-dir")
                .long("out-dir")
                .value_name("DIR")
                .value_hint(ValueHint::DirPath)
                .help("Write here, and not beside the manifest"),
        );
    let template = Command::new("template")
        .about("Print a built-in template, as a start for your own")
        .after_help("Example:\n  coeffgen template c > mine.tera")
        .arg(
            Arg::new("format")
                .required(true)
                .ignore_case(true)
                .value_parser(["text", "rust", "c", "latex"]),
        );
    let completions = Command::new("completions")
        .about("Print a completion script for a shell")
        .after_help("Example:\n  source <(coeffgen completions bash)")
        .arg(Arg::new("shell").required(true).value_parser(value_parser!(clap_complete::Shell)));
    Command::new("coeffgen")
        .version(env!("CARGO_PKG_VERSION"))
        .about(
            "Correctly rounded tables and approximations with proven bounds, as Rust, C or LaTeX",
        )
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(kinds::ALL.iter().map(|kind| subcommand(kind)))
        .subcommands([
            super::bound::command(),
            super::verify::command(),
            build,
            template,
            completions,
        ])
}

fn subcommand(kind: &Kind) -> Command {
    let example = |example: &&str| format!("\n  coeffgen {} {example}", kind.name);
    Command::new(kind.name)
        .about(kind.about)
        .after_help(format!("Examples:{}", kind.examples.iter().map(example).collect::<String>()))
        .args(kind.keys().map(argument))
        .args(super::compare::arguments(kind))
}

pub(super) fn argument(key: Key) -> Arg {
    let argument = Arg::new(key.name).help(key.help);
    let long = key.name.replace('_', "-");
    let argument = match key.name.as_bytes() {
        _ if key.value_kind == ValueKind::Formula => argument,
        _ if key == key::OUTPUT => argument.short('o').long(long).action(ArgAction::Append),
        &[letter] => argument.short(char::from(letter)),
        _ => argument.long(long).aliases(key.alias),
    };
    match key.value_kind {
        ValueKind::Switch => argument.action(ArgAction::SetTrue),
        ValueKind::Formula => argument.value_name("FORMULA"),
        ValueKind::Index => argument.value_name("INDEX"),
        ValueKind::Text(name) | ValueKind::List(name) | ValueKind::Word(name, []) => {
            argument.value_name(name)
        }
        ValueKind::Word(name, words) => argument.value_name(name).value_parser(Suggested(words)),
        ValueKind::Path(name) => argument.value_name(name).value_parser(value_parser!(PathBuf)),
    }
}

/// Offers values to help and to completions, and leaves their check to the library.
#[derive(Clone)]
struct Suggested(&'static [&'static str]);

impl TypedValueParser for Suggested {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        argument: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(PossibleValue::new)))
    }
}

/// Puts a space before `-x*log(x)` and `-1..=4`, so that they are not taken for flags. A mistyped
/// flag still is, which it would not be if these arguments allowed any leading hyphen.
pub(super) fn shield_minus_signs(
    command: &Command,
    arguments: impl Iterator<Item = OsString>,
) -> Vec<OsString> {
    let mut arguments: Vec<OsString> = arguments.collect();
    let Some(subcommand) = arguments.get(1).and_then(|name| command.find_subcommand(name)) else {
        return arguments;
    };
    let takes_formula =
        subcommand.get_positionals().any(|formula| formula.get_id() == key::EXPRESSION.name);
    let is_short = |letter| subcommand.get_arguments().any(|flag| flag.get_short() == Some(letter));
    for argument in arguments.iter_mut().skip(2) {
        let Some(rest) = argument.to_str().and_then(|text| text.strip_prefix('-')) else {
            continue;
        };
        let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let mut letters = rest.chars();
        let is_flag = match (letters.next(), letters.as_str()) {
            (Some('-'), long) => {
                let long = long.split('=').next().unwrap_or(long);
                long != "x" && long.chars().all(|c| c.is_ascii_alphabetic() || c == '-' || c == '_')
            }
            (None | Some('o'), _) => true,
            (Some(letter), "") => !"xXeπ".contains(letter),
            (Some(letter), value) => {
                is_short(letter) && (is_number(value) || value.starts_with('='))
            }
        };
        if is_number(rest) || (takes_formula && !is_flag) {
            *argument = format!(" -{rest}").into();
        }
    }
    arguments
}

/// The settings for these keys.
pub(super) fn request(
    subcommand: &'static str,
    keys: impl IntoIterator<Item = Key>,
    matches: &ArgMatches,
) -> Request {
    let mut request = Request::new(subcommand);
    for key in keys {
        if key.value_kind == ValueKind::Switch {
            request = request.set(key, matches.get_flag(key.name));
        } else if key.is_path() {
            let paths = matches.get_many::<PathBuf>(key.name).into_iter().flatten();
            let is_file = |path: &&PathBuf| key != key::OUTPUT || path.as_os_str() != "-";
            paths.filter(is_file).for_each(|path| request.files.set(key, path.clone()));
        } else if let Some(value) = matches.get_one::<String>(key.name) {
            request = request.set(key, value);
        }
    }
    request
}
