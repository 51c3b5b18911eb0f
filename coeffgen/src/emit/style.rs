//! Decides how an output file is written, and checks that a table can be written that way.
//!
//! The checks use only the table's outline, so an impossible request, such as 128-bit integers in
//! C, is refused before anything is computed.

use std::path::Path;

use super::reserved;
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::error::{Error, Result};
use crate::limits;
use crate::maths::Rounding;
use crate::request::{EntryType, Format, Recipe, Type, key};
use crate::table::{Table, TableOutline};

/// The format of one output file, and the template that writes it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OutputStyle {
    pub format: Format,
    /// Whether LaTeX is written as a whole document.
    pub standalone: bool,
    /// The user's template, or `None` for the format's built-in output.
    pub template: Option<UserTemplate>,
    /// The warning to give if the file's extension suggests a memory file, but it is written as text.
    text_warning: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UserTemplate {
    /// The name of the template in error messages, which is its path.
    pub label: String,
    pub source: String,
}

impl OutputStyle {
    /// Chooses the style for an output. The format is the requested one, or else follows the file's
    /// extension. Fails if the table can't be written in that style.
    pub fn new(
        recipe: &Recipe,
        outline: &TableOutline,
        output: Option<&Path>,
        template: Option<UserTemplate>,
    ) -> Result<Self> {
        let is_built_in = template.is_none();
        let (format, text_warning) = choose_format(recipe, output, is_built_in)?;
        let standalone = recipe.standalone && format == Format::Latex;
        let style = Self { format, standalone, template, text_warning };
        let uses_arrays =
            matches!(format, Format::Rust | Format::C | Format::Json) || format.is_memory();
        if let Some(error) = outline.array_format_error.as_ref().filter(|_| uses_arrays) {
            return Err(error.clone());
        }
        let can_hold_code =
            matches!(format, Format::Rust | Format::C | Format::Json | Format::Text);
        if !outline.has_public_entries() && !can_hold_code {
            let message = format!(
                "this function is code, with no entries to write as {format}; choose the format \
                 rust, c, json or text, or use `piecewise` or `minimax` for coefficients"
            );
            return Err(Error::for_key(key::FORMAT, message));
        }
        if !is_built_in || format == Format::Latex {
            check_template_size(outline, is_built_in)?;
        }
        if is_built_in {
            check_integer_width(recipe.number, format)?;
        }
        if format == Format::C && is_built_in {
            check_c_name(recipe)?;
        }
        Ok(style)
    }

    /// Returns a warning if the file is text although its extension suggests a memory file, or if it
    /// is a C header that defines a name which C's library reserves.
    pub fn warning(&self, table: &Table) -> Option<String> {
        if self.text_warning.is_some() {
            return self.text_warning.clone();
        }
        let name = &table.recipe.name;
        let is_defined = table.clenshaw.is_some()
            || table.routine.is_some()
            || table.columns.iter().any(|column| column.role.suffix.is_empty());
        let reason = reserved::clash(name).filter(|_| self.format == Format::C && is_defined)?;
        Some(format!(
            "a header that defines `{name}` may not build, as {reason}; choose another name, \
             such as my_{name}"
        ))
    }

    /// Returns whether several tables can share a file of this style.
    pub fn can_hold_several_tables(&self) -> bool {
        self.format != Format::Csv || self.template.is_some()
    }

    /// Returns every name that a table may define in a file of this style. Two tables can share the
    /// file only if these lists have nothing in common.
    pub fn symbols(&self, recipe: &Recipe, outline: &TableOutline) -> Vec<String> {
        let name = &recipe.name;
        if !matches!(self.format, Format::Rust | Format::C) {
            return vec![name.clone()];
        }
        let mut suffixes = vec![String::new()];
        suffixes.push_all(super::array::suffixes(outline).into_iter().map(str::to_owned));
        if outline.has_function {
            suffixes.push_all(["_max_error", "_slice"].map_each(str::to_owned));
        }
        if self.format == Format::C && outline.has_public_entries() {
            suffixes.push("_len".to_owned());
            suffixes.push_all(
                outline
                    .axes
                    .iter()
                    .filter(|axis| axis.is_range)
                    .map(|axis| format!("_{}_len", axis.name)),
            );
        }
        // The names are compared in upper case, as Rust's constants and C's macros are written that
        // way.
        suffixes.iter().map_to_vec(|suffix| format!("{name}{suffix}").to_ascii_uppercase())
    }
}

/// Returns the format of an output, and a warning if that is text against the look of its extension.
///
/// The extensions of memory files mean text wherever the request cannot be meant as a memory file
/// or does not say so clearly, because stored manifests rely on that.
fn choose_format(
    recipe: &Recipe,
    output: Option<&Path>,
    is_built_in: bool,
) -> Result<(Format, Option<String>)> {
    let no_words = match recipe.number {
        EntryType::Rounded(Rounding::Decimal { .. }) => Some("decimals"),
        EntryType::ClosedForm { .. } => Some("closed forms"),
        EntryType::Rounded(_) => None,
    };
    let no_words = no_words.map(|entries| {
        format!(
            "{entries} have no words for a memory file; choose a type such as q15, i32f0 or f32"
        )
    });
    if let Some(format) = recipe.format {
        return match no_words.filter(|_| format.is_memory() && is_built_in) {
            Some(reason) => {
                Err(Error::for_key(key::FORMAT, reason + ", or the format text or csv"))
            }
            None => Ok((format, None)),
        };
    }
    let Some(output) = output else { return Ok((Format::Text, None)) };
    let reason = match (format_from_extension(output), no_words) {
        (format, _) if !format.is_memory() => return Ok((format, None)),
        _ if !is_built_in => return Ok((Format::Text, None)),
        (_, Some(reason)) => reason + ", or set `format` (--format) to text",
        (Format::Bin, None) => {
            "no format is given; set `format` (--format) to bin or to text".into()
        }
        (format, None) => return Ok((format, None)),
    };
    Ok((Format::Text, Some(format!("{} is written as text, as {reason}", output.display()))))
}

fn format_from_extension(output: &Path) -> Format {
    match output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("rs") => Format::Rust,
        Some("h" | "hh" | "hpp" | "hxx" | "c" | "cc" | "cpp" | "cxx") => Format::C,
        Some("tex") => Format::Latex,
        Some("csv") => Format::Csv,
        Some("json") => Format::Json,
        Some("mem") => Format::Mem,
        Some("coe") => Format::Coe,
        Some("mif") => Format::Mif,
        Some("bin") => Format::Bin,
        _ => Format::Text,
    }
}

/// Fails if the table is too large for LaTeX or a user's template, which hold all their text in
/// memory. A long decimal counts as one entry for each hundred digits.
fn check_template_size(outline: &TableOutline, is_latex: bool) -> Result<()> {
    let digits = match outline.number {
        EntryType::Rounded(Rounding::Decimal { digits }) => digits,
        _ => 0,
    };
    let max_entries = limits::MAX_TEMPLATE_ENTRIES / (digits / 100).max(1);
    if outline.row_count() <= max_entries {
        return Ok(());
    }
    let (key, what) =
        if is_latex { (key::FORMAT, "LaTeX") } else { (key::TEMPLATE, "a template of your own") };
    Err(Error::for_key(
        key,
        format!("{what} takes at most {max_entries} of these entries; reduce the ranges"),
    ))
}

/// Fails if the format is a language that has no integer type as wide as the entries.
fn check_integer_width(number: EntryType, format: Format) -> Result<()> {
    let width = number.fixed().map_or(0, |fixed| fixed.width);
    let others = "text, csv, json, latex, mem, coe, mif or bin";
    let message = match format {
        Format::C if width == 0 && number.r#type() == Type::I128 => {
            "C has no 128-bit integers; choose the type i64 or exact".to_owned()
        }
        Format::C if width > u64::BITS => format!(
            "C has no {width}-bit integers; choose a type of up to 64 bits, or the format {}{others}",
            if width <= u128::BITS { "rust, " } else { "" }
        ),
        Format::Rust if width > u128::BITS => format!(
            "Rust has no {width}-bit integers; choose a type of up to 128 bits, or the format {others}"
        ),
        _ => return Ok(()),
    };
    Err(Error::for_key(key::TYPE, message))
}

/// Fails if C's library has the table's name.
fn check_c_name(recipe: &Recipe) -> Result<()> {
    let name = &recipe.name;
    if reserved::is_refused(name) {
        let message =
            format!("the name `{name}` is taken by C's library; choose another, such as my_{name}");
        return Err(Error::for_key(key::NAME, message));
    }
    Ok(())
}
