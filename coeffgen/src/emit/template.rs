//! Renders a built-in or a user's template with the tera engine.
//!
//! This file sets up the engine with coeffgen's filters, renders the variables from `context.rs`,
//! and splits the result at the placeholders that stand for long arrays.

use std::collections::BTreeMap;

use tera::{Kwargs, State, Tera, TeraResult, Value};

use super::context::{ContextBuilder, PLACEHOLDER_DELIMITER};
use super::json;
use super::part::DocumentPart;
use super::style::OutputStyle;
use crate::collect::CollectVec;
use crate::error::{Error, Result};
use crate::request::{Format, key};
use crate::table::Table;

/// Returns the built-in template of a format, with its includes filled in. CSV, JSON and
/// the memory files have none.
pub(crate) fn built_in(format: Format) -> Option<String> {
    let source = match format {
        Format::Text => coeffgen_templates::TEXT,
        Format::Rust => coeffgen_templates::RUST,
        Format::C => coeffgen_templates::C,
        Format::Latex => coeffgen_templates::LATEX,
        Format::Csv | Format::Json | Format::Mem | Format::Coe | Format::Mif | Format::Bin => {
            return None;
        }
    };
    let source =
        source.replace("{% include \"rust-evaluator\" %}", coeffgen_templates::RUST_EVALUATOR);
    // Git may have checked the templates out with CRLF line ends.
    Some(source.replace("\r\n", "\n"))
}

impl OutputStyle {
    /// Compiles this style's template, and returns the engine and the template's name in it. It
    /// fails if the template has a syntax error.
    pub(crate) fn engine(&self) -> Result<(Tera, String)> {
        let (label, source) = match &self.template {
            Some(user) => (user.label.clone(), user.source.clone()),
            None => (self.format.to_string(), built_in(self.format).unwrap_or_default()),
        };
        let mut tera = Tera::new();
        tera.autoescape_on(Vec::<&str>::new());
        tera.register_filter("escape_latex", |text: &str, _: Kwargs, _: &State| escape_latex(text));
        tera.register_filter("quote", |text: &str, _: Kwargs, _: &State| json::quote(text));
        tera.register_filter("group_by", group_by);
        tera.add_raw_template(&label, &source).map_err(|error| template_error(&label, &error))?;
        Ok((tera, label))
    }
}

/// Renders the tables, and returns the text with each placeholder replaced by its deferred part.
pub(super) fn parts<'a>(
    style: &OutputStyle,
    tables: &[&'a Table],
) -> Result<Vec<DocumentPart<'a>>> {
    let (tera, label) = style.engine()?;
    let mut context = ContextBuilder { style, deferred: Vec::new() };
    let text = tera
        .render(&label, &context.file(tables))
        .map_err(|error| template_error(&label, &error))?;
    if context.deferred.is_empty() {
        return Ok(vec![DocumentPart::Text(text)]);
    }
    let mut deferred: Vec<_> = context.deferred.into_iter().map_to_vec(Some);
    // Splitting at the delimiter gives text at even positions, and placeholder numbers at odd ones.
    let part = |(position, piece): (usize, &str)| match position % 2 {
        0 => DocumentPart::Text(piece.to_owned()),
        _ => piece
            .parse()
            .ok()
            .and_then(|number: usize| deferred[number].take())
            .expect("a body is placed once"),
    };
    Ok(text.split(PLACEHOLDER_DELIMITER).enumerate().map_to_vec(part))
}

fn template_error(label: &str, error: &tera::Error) -> Error {
    let report = error.to_string();
    let report = report.trim().trim_start_matches("error: ");
    Error::for_key(key::TEMPLATE, format!("in the template {label}: {report}"))
}

/// The filter `group_by`, with the groups sorted by key. It replaces tera's own, whose order
/// changes from run to run.
fn group_by(items: &[Value], arguments: Kwargs, _: &State) -> TeraResult<Value> {
    let attribute = arguments.must_get::<&str>("attribute")?;
    let mut groups = BTreeMap::<tera::value::Key, Vec<Value>>::new();
    for item in items {
        let missing = || tera::Error::message(format!("an item has no attribute `{attribute}`"));
        let group = item.get_from_path(attribute).ok_or_else(missing)?;
        let key = match (group.as_str(), group.as_bool(), group.as_i64()) {
            _ if group.is_none() => continue,
            (Some(text), ..) => text.to_owned().into(),
            (_, Some(switch), _) => tera::value::Key::Bool(switch),
            (.., Some(integer)) => tera::value::Key::I64(integer),
            _ => return Err(tera::Error::message("groups need a string, an integer or a bool")),
        };
        groups.entry(key).or_default().push(item.clone());
    }
    Ok(groups.into())
}

/// The filter `escape_latex`, which makes plain text print as itself in LaTeX.
fn escape_latex(text: &str) -> String {
    let escape = |character: char| match character {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        // The braces keep LaTeX from joining `--` into a dash.
        '-' => "-{}".to_owned(),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
