//! The flags, their help, and the request that they make.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use crate::request::{Key, Kind, Spelled};
use crate::{Format, Request, Rule, Type};

const EXAMPLES: &str = "\
Examples:
  coeffgen table -m 0..=4 -l 0..=3 -n 0..16 --format c
  coeffgen series \"-x*log(x)\" --tolerance 1e-4 --type f32 --name xlogx -o xlogx.h
  coeffgen quadrature \"-log(x)\" --points 20 --digits 50
  coeffgen build --check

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
    let ranges = [(Key::M, "0..=10"), (Key::L, "0..=8"), (Key::N, "0..=32")];
    let verify = Command::new("verify")
        .about("Check the generator against the paper's own algorithm")
        .after_help("Examples:\n  coeffgen verify\n  coeffgen verify -m 20 -l 0..=12 -n 0..30")
        .args(ranges.map(|(key, range)| argument(key).default_value(range)));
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
        .about("Exact and correctly rounded tables for x^m (-log x)^l, as Rust, C or LaTeX")
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(Kind::ALL.iter().map(|&kind| subcommand(kind)))
        .subcommands([verify, build, template, completions])
}

fn subcommand(kind: Kind) -> Command {
    let (about, examples): (&str, &[&str]) = match kind {
        Kind::Table => (
            "The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l on [0, 1]",
            &[
                "-m 0..=4 -l 0..=3 -n 0..16 --format c",
                "-m 1/2 -l 1 -n 0..8 --digits 50",
                "-m 3 -l 3 -n 0 --type exact",
            ],
        ),
        Kind::Companion => ("The companion integrals B(m,l)", &["-m -1..=4 -l 1..=3 --type exact"]),
        Kind::Basis => (
            "The matrix of T*_n over monomials, or its inverse",
            &["--terms 8", "--terms 5 --inverse --format latex"],
        ),
        Kind::Logsine => {
            ("The integrals of log(x)^l / sqrt(x - x^2) over [0, 1]", &["-l 1..=8 --type exact"])
        }
        Kind::Hypergeometric => {
            ("The hypergeometric constants behind A(m,l,0)", &["-m 0 -l 0..=3 --digits 100"])
        }
        Kind::Stirling => ("Adamchik's generalised Stirling numbers [z,p]", &["-z 1/2 -p 1..=8"]),
        Kind::Series => (
            "The Chebyshev series of a formula, with a proven error bound",
            &[
                "\"-x*log2(x) - (1-x)*log2(1-x)\" --tolerance 1e-4 --type f32 --name entropy -o entropy.h",
                "\"sqrt(x) log(x/4)\" --interval 0,4 --terms 32 --plot series.svg",
            ],
        ),
        Kind::Quadrature => (
            "Nodes and weights for integrals with a logarithmic singularity",
            &[
                "\"-log(x)\" --points 20 -o rule.h",
                "\"log(x)^2/sqrt(x)\" --points 12 --digits 50",
                "--rule linlog --points 10",
            ],
        ),
    };
    let examples: String =
        examples.iter().map(|example| format!("\n  coeffgen {kind} {example}")).collect();
    Command::new(kind.spelling())
        .about(about)
        .after_help(format!("Examples:{examples}"))
        .args(kind.keys().map(argument))
}

fn argument(key: Key) -> Arg {
    let (value, help) = match key {
        Key::Expression => {
            ("FORMULA", "A formula in x, such as \"x*log(x)\"; for a rule its weight, 1 by default")
        }
        Key::M => ("INDEX", "The power of x: a value (3, 1/2, 0.5) or a range (0..16, 0..=15)"),
        Key::L => ("INDEX", "The power of the logarithm: a value or a range"),
        Key::N => ("INDEX", "The degree of the Chebyshev polynomial: a value or a range"),
        Key::Z => ("INDEX", "The upper index: a positive value (3, 1/2) or a range (1..=8)"),
        Key::P => ("INDEX", "The lower index: a value or a range, from 1"),
        Key::Terms => ("COUNT", "The number of terms"),
        Key::Tolerance => ("ERROR", "Take the fewest terms whose error bound meets this"),
        Key::Points => ("COUNT", "The number of nodes"),
        Key::Rule => ("RULE", "The family of the rule [default: gauss]"),
        Key::Interval => ("A,B", "The interval [default: 0,1]"),
        Key::WithCompanion => ("", "Add B(m,l) where n = 0 and l >= 1, in text, CSV or LaTeX"),
        Key::Inverse => ("", "Give monomials over Chebyshev polynomials"),
        Key::Type => ("TYPE", "The type of the entries [default: f64; exact for basis]"),
        Key::Digits => ("COUNT", "Significant digits; implies --type decimal [default: 30]"),
        Key::Expand => ("", "Write closed forms in pi, log(2) and zeta(odd); implies --type exact"),
        Key::Name => ("NAME", "The name of the generated symbols [default: the subcommand's]"),
        Key::Format => ("FORMAT", "What to write [default: by the output's extension, or text]"),
        Key::Standalone => ("", "Make LaTeX a whole document"),
        Key::Output => ("FILE", "Write here, and not to standard output; may be repeated"),
        Key::Template => ("FILE", "Write through a tera template of your own"),
        Key::Plot => ("FILE.svg", "Draw the function, the error and the coefficients"),
    };
    let argument = Arg::new(key.spelling()).help(help);
    let argument = match (key, short_flag(key)) {
        (Key::Expression, _) => argument,
        (Key::Output, short) => {
            argument.short(short).long(key.spelling()).action(ArgAction::Append)
        }
        (_, Some(short)) => argument.short(short),
        (_, None) => argument.long(key.spelling()),
    };
    match key {
        _ if key.is_switch() => return argument.action(ArgAction::SetTrue),
        _ if key.is_path() => argument.value_parser(value_parser!(PathBuf)),
        Key::Type => argument.value_parser(Suggested::of::<Type>()),
        Key::Format => argument.value_parser(Suggested::of::<Format>()),
        Key::Rule => argument.value_parser(Suggested::of::<Rule>()),
        _ => argument,
    }
    .value_name(value)
}

fn short_flag(key: Key) -> Option<char> {
    key.spelling().chars().next().filter(|_| key == Key::Output || key.spelling().len() == 1)
}

/// Offers values to help and to completions, and leaves their check to the library.
#[derive(Clone)]
struct Suggested(Vec<&'static str>);

impl Suggested {
    fn of<T: Spelled>() -> Self {
        Self(T::ALL.iter().map(|choice| choice.spelling()).collect())
    }
}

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
pub(super) fn shield_minus_signs(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<OsString> = arguments.collect();
    let takes_formula =
        arguments.get(1).is_some_and(|name| name == "series" || name == "quadrature");
    for argument in arguments.iter_mut().skip(2) {
        let Some(rest) = argument.to_str().and_then(|text| text.strip_prefix('-')) else {
            continue;
        };
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let is_flag = match rest
            .strip_prefix('-')
            .map(|long| long.split('=').next().unwrap_or(long))
        {
            Some(long) => {
                long != "x" && long.chars().all(|c| c.is_ascii_alphabetic() || c == '-' || c == '_')
            }
            None => rest.starts_with('o') || (rest.len() <= 1 && !rest.eq_ignore_ascii_case("x")),
        };
        if is_number || (takes_formula && !is_flag) {
            *argument = format!(" -{rest}").into();
        }
    }
    arguments
}

pub(super) fn request(kind: Kind, matches: &ArgMatches) -> Request {
    let mut request = Request::new(kind);
    for key in kind.keys() {
        let id = key.spelling();
        if key.is_switch() {
            request = request.set(key, matches.get_flag(id));
        } else if key.is_path() {
            let paths = matches.get_many::<PathBuf>(id).into_iter().flatten();
            let is_file = |path: &&PathBuf| key != Key::Output || path.as_os_str() != "-";
            paths.filter(is_file).for_each(|path| request.files.set(key, path.clone()));
        } else if let Some(value) = matches.get_one::<String>(id) {
            request = request.set(key, value);
        }
    }
    request
}
