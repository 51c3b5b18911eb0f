//! Converts between the keys of settings and clap's command-line arguments.
//!
//! [`argument`] defines the flag for a key, and [`request`] reads the parsed flags back into a
//! request. Values stay text, because the library checks them in the same way for every front end.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::request::{Key, Request, ValueKind, key};

/// Defines the flag for a key, or the positional argument if the key is a formula.
pub(super) fn argument(key: Key) -> Arg {
    let argument = Arg::new(key.name).help(key.help).hide(key.is_hidden);
    let argument =
        argument.help_heading((key.is_for_files || key == key::NAME).then_some("Output"));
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

/// A parser that lists these words in help and completions, but accepts any text. The library
/// checks it later, and has the better message.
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

/// Puts a space before values such as `-x*log(x)` and `-1..=4`, so that clap doesn't take them for
/// flags. The space is trimmed when the setting is read. Clap could allow any leading hyphen
/// instead, but it would then take a mistyped flag for a formula.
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
            // Two hyphens start a flag if a word follows, except in the formula `--x`.
            (Some('-'), long) => {
                let long = long.split('=').next().unwrap_or(long);
                long != "x" && long.chars().all(|c| c.is_ascii_alphabetic() || c == '-' || c == '_')
            }
            // A lone hyphen names a standard stream, and `-o` may have its path attached.
            (None | Some('o'), _) => true,
            // A single letter is a flag, unless it is a variable or a constant of formulas.
            (Some(letter), "") => !"xXeπ".contains(letter),
            // A short flag may have its value attached, as in `-n3` or `-n=3`.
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

/// Builds a request from the parsed values of these keys. The output `-` means standard output.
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
