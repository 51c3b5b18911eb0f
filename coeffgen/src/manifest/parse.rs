//! Parses the TOML text of a manifest into requests.
//!
//! Each entry is a table headed `[KIND.NAME]`, whose keys are the settings of that kind. Values are
//! kept as the text that was typed, so `0.1` is exactly one tenth and not the nearest float. Every
//! error comes with its line number.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::ManifestEntry;
use crate::collect::CollectVec;
use crate::error::Error;
use crate::files::decode::{line_of, not_utf8};
use crate::kinds::{self, Kind};
use crate::request::{Key, Request, ValueKind, key};
use crate::sorted::sort_by_key;
use crate::text::{listed, quoted};

/// A result whose error comes with the number of the line that caused it.
type Located<T> = Result<T, (usize, Error)>;

const EXAMPLE: &str = "[table.xlogx]";

/// The Jaro-Winkler similarity, from 0 to 1, above which a known name is suggested for a typo.
const MIN_SIMILARITY: f64 = 0.8;

/// Returns the entries of a manifest, in the order in which they stand in the text.
pub(super) fn entries(text: &str) -> Located<Vec<ManifestEntry>> {
    let document = DeTable::parse(text).map_err(|error| syntax_error(text, &error))?;
    let mut entries = Vec::new();
    for (kind, entries_by_name) in document.get_ref() {
        let line = line_of(text, kind.span().start);
        let refuse = |message: String| (line, Error::refused(message));
        let DeValue::Table(entries_by_name) = entries_by_name.get_ref() else {
            let key = quoted(kind.get_ref());
            return Err(refuse(format!(
                "{key} is outside any entry; each starts with a heading such as {EXAMPLE}"
            )));
        };
        let names = kinds::ALL.iter().map(|kind| kind.name);
        let kind = kinds::named(kind.get_ref())
            .ok_or_else(|| refuse(unknown_name_message(kind.get_ref(), names, "kind of table")))?;
        for (name, settings) in entries_by_name {
            let line = line_of(text, name.span().start);
            let DeValue::Table(settings) = settings.get_ref() else {
                let message = format!(
                    "this entry has no name; write its heading as [{}.some_name]",
                    kind.name
                );
                return Err((line, Error::refused(message)));
            };
            let request = Request::new(kind.name).set(key::NAME, name.get_ref());
            entries.push((
                name.span().start,
                entry(kind, ManifestEntry { request, line, lines: Vec::new() }, settings, text)?,
            ));
        }
    }
    if entries.is_empty() {
        return Err((
            1,
            Error::refused(format!(
                "the manifest has no entries; start one with a heading such as {EXAMPLE}"
            )),
        ));
    }
    sort_by_key(&mut entries, |(offset, _)| *offset);
    Ok(entries.into_iter().map_to_vec(|(_, entry)| entry))
}

/// Adds the settings under one heading to `entry`, which so far has only its kind and name.
fn entry(
    kind: &Kind,
    mut entry: ManifestEntry,
    settings: &DeTable,
    text: &str,
) -> Located<ManifestEntry> {
    let mut settings: Vec<_> = settings.iter().collect_vec();
    sort_by_key(&mut settings, |(name, _)| name.span().start);
    for (name, value) in settings {
        let line = line_of(text, name.span().start);
        let refuse = |message: String| (line, Error::refused(message));
        let key = kind.keys().find(|key| key.matches(name.get_ref())).ok_or_else(|| {
            let names = kind.keys().map(|key| key.name);
            refuse(unknown_name_message(name.get_ref(), names, &format!("key of {}", kind.name)))
        })?;
        if entry.lines.iter().any(|(seen, _)| *seen == key) {
            return Err(refuse(format!("`{key}` is given twice in this entry; remove one")));
        }
        entry.lines.push((key, line));
        let values = value_texts(key, value).map_err(refuse)?;
        if values.iter().any(|value| value.contains(char::REPLACEMENT_CHARACTER)) {
            return Err((line, not_utf8()));
        }
        if !key.is_path() {
            entry.request = entry.request.set(key, values.join(","));
            continue;
        }
        for path in values {
            if matches!(path.trim(), "" | "-") || path.contains(char::is_control) {
                let message = format!(
                    "{} is not a path; write one with forward slashes, as in \"include/tables.h\"",
                    quoted(&path)
                );
                return Err(refuse(message));
            }
            // Backslashes become slashes, so that a manifest means the same on every system.
            entry.request.files.set(key, path.replace('\\', "/").into());
        }
    }
    if entry.request.files.outputs.is_empty() {
        return Err((
            entry.line,
            Error::refused("this entry has no output; add one, as in output = \"tables.rs\""),
        ));
    }
    Ok(entry)
}

/// Returns the text of a value, or of each element if `key` accepts an array.
fn value_texts(key: Key, value: &Spanned<DeValue>) -> Result<Vec<String>, String> {
    let scalar = |value: &Spanned<DeValue>| match value.get_ref() {
        DeValue::String(text) => Some(text.to_string()),
        _ if key.is_path() => None,
        DeValue::Integer(integer) if integer.radix() == 10 => Some(integer.as_str().to_owned()),
        DeValue::Integer(integer) => {
            u128::from_str_radix(integer.as_str(), integer.radix()).ok().map(|n| n.to_string())
        }
        DeValue::Float(float) => Some(float.as_str().to_owned()),
        DeValue::Boolean(switch) => Some(switch.to_string()),
        _ => None,
    };
    let value_texts = match value.get_ref() {
        DeValue::Array(items)
            if key == key::OUTPUT || matches!(key.value_kind, ValueKind::List(_)) =>
        {
            items.iter().map(scalar).collect_all_some()
        }
        _ => scalar(value).map(|text| vec![text]),
    };
    value_texts.ok_or_else(|| match key.value_kind {
        ValueKind::Path(_) => format!("`{key}` takes a path in quotation marks"),
        ValueKind::Index => format!("`{key}` takes a number, or a range such as \"0..16\""),
        _ => format!("`{key}` takes one number, string or switch"),
    })
}

/// Returns the message for a name that is not among `names`. It suggests the most similar one, or
/// lists them all if none is close.
fn unknown_name_message(
    typed: &str,
    names: impl Iterator<Item = &'static str>,
    what: &str,
) -> String {
    let names: Vec<&str> = names.collect_vec();
    let lower: String = typed.to_lowercase().chars().take(40).collect();
    let is_formula = ["formula", "function", "weight"].contains(&&*lower);
    let lower = if is_formula { key::EXPRESSION.to_string() } else { lower };
    let scored = names.iter().map(|name| (strsim::jaro_winkler(&lower, name), name));
    let way_out = match scored.max_by(|x, y| x.0.total_cmp(&y.0)) {
        Some((score, name)) if score > MIN_SIMILARITY => format!("did you mean `{name}`?"),
        _ => format!("choose from {}", listed(&names, "and")),
    };
    format!("{} is not a {what}; {way_out}", quoted(typed))
}

/// Explains a TOML syntax error. Common mistakes, such as missing quotation marks or a decimal
/// comma, get a message with the fix. Any other gets the parser's own message.
fn syntax_error(text: &str, error: &toml::de::Error) -> (usize, Error) {
    let line = line_of(text, error.span().map_or(0, |span| span.start));
    let source = text.lines().nth(line - 1).unwrap_or_default();
    let code = source.split('#').next().unwrap_or_default();
    let (key, value) = code.split_once('=').unwrap_or_default();
    let (key, value) = (key.trim(), value.trim());
    let is_unquoted =
        !value.is_empty() && value.len() < 80 && !value.starts_with(['"', '\'', '[', '{']);
    let is_interval = key.eq_ignore_ascii_case("interval");
    let message = match error.message() {
        _ if code.contains(char::REPLACEMENT_CHARACTER) => return (line, not_utf8()),
        _ if code.contains(|c: char| c.is_whitespace() && !c.is_ascii()) => {
            "this line has a no-break or other special space; type a plain one".to_owned()
        }
        message if message.contains("duplicate") => {
            format!("{} is given twice; remove or rename one", quoted(source.trim()))
        }
        _ if is_unquoted
            && !is_interval
            && value.replacen(',', ".", 1).parse::<f64>().is_ok()
            && value.contains(',') =>
        {
            format!("a number takes a decimal point; write {key} = {}", value.replacen(',', ".", 1))
        }
        _ if is_unquoted => format!(
            "this value needs quotation marks; write {key} = \"{}\"",
            value.trim_matches(['“', '”'])
        ),
        message if value.contains('\\') => format!("{message}; write a path with forward slashes"),
        message => format!("{message}, in {}", quoted(source.trim())),
    };
    (line, Error::refused(message))
}
