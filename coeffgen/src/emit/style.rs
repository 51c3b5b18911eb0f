//! How a file is to be written, and whether its tables can be written so.

use std::path::Path;

use super::reserved;
use crate::error::{Error, Result};
use crate::limits;
use crate::maths::Rounding;
use crate::request::{EntryType, Format, Recipe, Type, key};
use crate::table::{Table, TableOutline};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OutputStyle {
    pub format: Format,
    pub standalone: bool,
    pub template: Option<UserTemplate>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UserTemplate {
    /// What messages call it.
    pub label: String,
    pub source: String,
}

impl OutputStyle {
    pub fn new(
        recipe: &Recipe,
        outline: &TableOutline,
        output: Option<&Path>,
        template: Option<UserTemplate>,
    ) -> Result<Self> {
        let format = recipe.format.unwrap_or_else(|| output.map_or(Format::Text, format_of));
        let is_built_in = template.is_none();
        let layout =
            Self { format, standalone: recipe.standalone && format == Format::Latex, template };
        let is_of_arrays = matches!(format, Format::Rust | Format::C | Format::Json);
        if let Some(refusal) = outline.array_format_error.as_ref().filter(|_| is_of_arrays) {
            return Err(refusal.clone());
        }
        if !is_built_in || format == Format::Latex {
            fits_in_a_template(outline, is_built_in)?;
        }
        if format == Format::C && is_built_in {
            suits_c(recipe)?;
        }
        Ok(layout)
    }

    /// What may keep the file from building, though it is written.
    pub fn warning(&self, table: &Table) -> Option<String> {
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

    /// Whether the file can hold more than one table.
    pub fn takes_several(&self) -> bool {
        self.format != Format::Csv || self.template.is_some()
    }

    /// Every name that a request takes up in a file of this layout.
    pub fn symbols(&self, recipe: &Recipe, outline: &TableOutline) -> Vec<String> {
        let name = &recipe.name;
        if !matches!(self.format, Format::Rust | Format::C) {
            return vec![name.clone()];
        }
        let mut suffixes = vec![String::new()];
        suffixes.extend(super::array::suffixes(outline).into_iter().map(str::to_owned));
        if outline.has_function {
            suffixes.extend(["_max_error", "_slice"].map(str::to_owned));
        }
        if self.format == Format::C {
            suffixes.push("_len".to_owned());
            suffixes.extend(
                outline
                    .axes
                    .iter()
                    .filter(|axis| axis.is_range)
                    .map(|axis| format!("_{}_len", axis.name)),
            );
        }
        // Rust's constants and C's macros are in upper case, whatever was typed.
        suffixes.iter().map(|suffix| format!("{name}{suffix}").to_ascii_uppercase()).collect()
    }
}

fn format_of(output: &Path) -> Format {
    match output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("rs") => Format::Rust,
        Some("h" | "hh" | "hpp" | "hxx" | "c" | "cc" | "cpp" | "cxx") => Format::C,
        Some("tex") => Format::Latex,
        Some("csv") => Format::Csv,
        Some("json") => Format::Json,
        _ => Format::Text,
    }
}

/// These formats hold all of their text in memory, some of it several times.
fn fits_in_a_template(outline: &TableOutline, is_latex: bool) -> Result<()> {
    let digits = match outline.number {
        EntryType::Rounded(Rounding::Decimal { digits }) => digits,
        _ => 0,
    };
    let most = limits::MAX_TEMPLATE_ENTRIES / (digits / 100).max(1);
    if outline.row_count() <= most {
        return Ok(());
    }
    let (key, what) =
        if is_latex { (key::FORMAT, "LaTeX") } else { (key::TEMPLATE, "a template of your own") };
    Err(Error::for_key(
        key,
        format!("{what} takes at most {most} of these entries; reduce the ranges"),
    ))
}

fn suits_c(recipe: &Recipe) -> Result<()> {
    let name = &recipe.name;
    if recipe.number.r#type() == Type::I128 {
        return Err(Error::for_key(
            key::TYPE,
            "C has no 128-bit integers; choose the type i64 or exact",
        ));
    }
    if reserved::is_refused(name) {
        let message = format!(
            "the name `{name}` is taken by C's library; choose another, such as {name}_table"
        );
        return Err(Error::for_key(key::NAME, message));
    }
    Ok(())
}
