//! Writes a table's columns as nested arrays, for Rust, C and JSON.
//!
//! [`arrays`] lists the arrays of a table with their names, types and shapes, and [`Array::write`]
//! writes the initialiser of one, with line breaks and indentation that show its shape.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use super::{literal, stream, word};
use crate::collect::{CollectVec, PushAll};
use crate::maths::Values;
use crate::numbers::FloatFormat;
use crate::request::{EntryType, Format, Spelled, Type};
use crate::table::{ColumnRole, Table, TableOutline, symbols};

/// Closed forms that are stored as integers come with two more arrays: the values of the constants
/// that the integers multiply, and their names.
const CONSTANTS: ColumnRole =
    ColumnRole { heading: "constant", suffix: "_constants", plural: "constants" };
const NAMES: ColumnRole =
    ColumnRole { heading: "constant name", suffix: "_constant_names", plural: "constant_names" };

/// The longest string literal that a C99 compiler must accept.
const LONGEST_C_STRING: usize = 4095;

/// Clippy's `large_const_arrays` lint wants a larger array than this to be a `static`.
const MAX_CONST_BYTES: usize = 16 * 1024;

/// One array of a generated file.
#[derive(Clone)]
pub(super) struct Array<'a> {
    pub name: String,
    pub role: ColumnRole,
    /// The comment above the array, which says what its subscripts mean.
    pub description: String,
    pub r#type: Type,
    /// The elements in row-major order, with pairs split into their two floats.
    pub values: Cow<'a, Values>,
    /// The type of the elements, if it is a small float. `values` then holds them as `f32`.
    pub small_float: Option<FloatFormat>,
    /// The bits of an element in a memory file, or `None` if the elements are text.
    pub word_width: Option<u32>,
    /// The dimensions, from the outermost. A single value has none.
    pub shape: Vec<usize>,
}

/// Returns the suffix that each of a table's arrays will add to its name.
pub(super) fn suffixes(outline: &TableOutline) -> Vec<&'static str> {
    let mut roles = outline.roles.clone();
    if let EntryType::ClosedForm { r#type: Type::I64 | Type::I128, .. } = outline.number {
        roles.push_all([CONSTANTS, NAMES]);
    }
    roles.iter().map_to_vec(|role| role.suffix)
}

/// Returns the arrays of a table, named for `format`.
pub(super) fn arrays<'a>(table: &'a Table, format: Format) -> Vec<Array<'a>> {
    let array = |role: ColumnRole, description: String, r#type, values: Cow<'a, Values>, shape| {
        let name = symbols::array_name(&table.recipe.name, role.suffix, format);
        Array {
            name,
            role,
            description,
            r#type,
            word_width: word::width(table, &values),
            values,
            small_float: table.recipe.number.small_float(),
            shape,
        }
    };
    let ranges = table.axes.iter().filter(|axis| axis.is_range);
    let mut subscripts: String = ranges
        .map(|axis| match axis.first.to_string().as_str() {
            "0" => format!("[{}]", axis.name),
            first => format!("[{} - {first}]", axis.name).replace("- -", "+ "),
        })
        .collect();
    if !table.constants.is_empty() {
        subscripts += "[constant][numerator, denominator]";
    }
    if table.recipe.number.is_pair() {
        subscripts += "[high, low]";
    }
    let mut arrays = Vec::new();
    for column in table.arrays() {
        let description = match subscripts.as_str() {
            _ if column.role == ColumnRole::PRIVATE => {
                "The table that the function reads. It is private, and its layout may change."
                    .to_owned()
            }
            "" => "The value.".to_owned(),
            _ => {
                let contents = match column.role {
                    ColumnRole::DENOMINATOR => "coefficients of the denominator",
                    ColumnRole::GAUSS_WEIGHT => "weights of the Gauss rule",
                    role => role.plural,
                };
                format!("The {contents}, indexed as `{subscripts}`.")
            }
        };
        let values = match &column.values {
            // C needs the length of each string before it is written, so they are formatted once,
            // now.
            Values::Exact(_) if format == Format::C => Cow::Owned(as_strings(&column.values)),
            values => values.flattened(),
        };
        let element_type = element_type(&column.values, table.recipe.number, format);
        arrays.push(array(column.role, description, element_type, values, table.shape_of(column)));
    }
    if !table.constants.is_empty() {
        let (names, values) =
            table.constants.iter().map(|(name, value)| (name.to_string(), value)).unzip();
        let shape = vec![table.constants.len()];
        let values_comment =
            "The constants that the fractions multiply, correctly rounded.".to_owned();
        arrays.push(array(
            CONSTANTS,
            values_comment,
            Type::F64,
            Cow::Owned(Values::F64(values)),
            shape.clone(),
        ));
        let names_comment = "The names of those constants.".to_owned();
        arrays.push(array(
            NAMES,
            names_comment,
            Type::Exact,
            Cow::Owned(Values::Decimal(names)),
            shape,
        ));
    }
    arrays
}

/// Returns the type of an array's elements. It may differ from the request's type, which for a
/// function is the type of its result.
fn element_type(values: &Values, requested: EntryType, format: Format) -> Type {
    match (values, requested.small_float()) {
        (_, Some(float)) if matches!(format, Format::Rust | Format::C) => {
            if float.width() == u8::BITS { Type::U8 } else { Type::U16 }
        }
        (Values::BigInt(_), _) | (_, Some(_)) => requested.r#type(),
        _ => Type::from_spelling(values.element_type_name()).expect("each element has its type"),
    }
}

/// Formats every value as text, in parallel.
fn as_strings(values: &Values) -> Values {
    Values::Decimal(crate::parallel::map(0..values.len(), |index| {
        literal::text(values, index, Format::Text, None)
    }))
}

impl Array<'_> {
    /// Returns whether Rust should declare the array as a `static` instead of a `const`.
    pub fn is_large(&self) -> bool {
        let size = match self.r#type {
            Type::I8 | Type::U8 | Type::E4M3 | Type::E5M2 => 1,
            Type::I16 | Type::U16 | Type::F16 | Type::Bf16 => 2,
            Type::F32 | Type::I32 | Type::U32 => 4,
            Type::F64 | Type::I64 | Type::U64 => 8,
            _ => 16,
        };
        self.values.len() * size > MAX_CONST_BYTES
    }

    /// Returns the entry if it is a string that is too long for a literal of this format.
    fn overlong_string(&self, index: usize, format: Format) -> Option<&str> {
        match &*self.values {
            Values::Decimal(texts)
                if format == Format::C && texts[index].len() > LONGEST_C_STRING =>
            {
                Some(&texts[index])
            }
            _ => None,
        }
    }

    /// Returns the C declarations that must precede the array. Each string that is too long for a
    /// literal becomes an array of characters, to which the entry points.
    pub fn declarations(&self, format: Format) -> String {
        let mut source = String::new();
        let count = if literal::is_text(&self.values) { self.values.len() } else { 0 };
        for (index, text) in
            (0..count).filter_map(|index| Some((index, self.overlong_string(index, format)?)))
        {
            let _ = write!(source, "static const char coeffgen_{}_{index}[] = {{", self.name);
            for (position, character) in text.chars().enumerate() {
                source.extend([if position % 24 == 0 { "\n    '" } else { "'" }]);
                source.extend([character, '\'', ',']);
            }
            source += "0\n};\n\n";
        }
        source
    }

    /// Appends the literal for an entry, or the name that [`Self::declarations`] has given it.
    #[inline]
    pub fn push_literal(&self, out: &mut String, index: usize, format: Format) {
        match self.overlong_string(index, format) {
            Some(_) => drop(write!(out, "coeffgen_{}_{index}", self.name)),
            None => literal::push(out, &self.values, index, format, self.small_float),
        }
    }

    /// Writes the initialiser, from its first bracket to its last.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let (open, close) = if format == Format::C { ('{', '}') } else { ('[', ']') };
        // These counts keep a line of typical entries within about 100 columns.
        let per_line = match self.r#type {
            Type::F64 => 3,
            Type::F32 if format != Format::Json => 5,
            Type::F32 | Type::F16 | Type::Bf16 => 3,
            Type::U128 => 2,
            Type::Decimal | Type::Exact | Type::I256 | Type::U256 => 1,
            Type::I8 | Type::U8 => 16,
            _ => 8,
        };
        // Level 0 is the whole array, and `sizes[level]` counts the entries of one subarray at that
        // level. A subarray that fits on a line, or is just a pair, stays on one. The outer
        // `multiline_levels` have their brackets on lines of their own.
        let depth = self.shape.len();
        let sizes: Vec<usize> = (0..depth).map_to_vec(|level| self.shape[level..].iter().product());
        let multiline_levels = sizes.iter().filter(|&&size| size > per_line.max(2)).count();
        let row_len = self.shape.last().copied().unwrap_or(1);
        let margin = if format == Format::Json { 1 } else { 0 };
        let new_line = |out: &mut String, level: usize| {
            out.push('\n');
            (0..level + margin).for_each(|_| out.push_str("    "));
        };
        // This gives the outermost level at which a subarray starts with entry `index`.
        let first_level = |index: usize| {
            sizes.iter().position(|size| index.is_multiple_of(*size)).unwrap_or(depth)
        };
        stream::write(out, &self.values, self.values.len(), |batch, out| {
            // Batches are formatted independently, so each finds its position from its first index.
            let mut column = batch.start % row_len;
            let mut on_line = column % per_line;
            for index in batch {
                if column == 0 {
                    // This entry starts a row, so open every subarray that starts here.
                    let level = first_level(index);
                    match (index, level <= multiline_levels) {
                        (0, _) => {}
                        (_, true) => new_line(out, level),
                        (_, false) => out.push(' '),
                    }
                    for level in level..depth {
                        out.push(open);
                        if level < multiline_levels {
                            new_line(out, level + 1);
                        }
                    }
                    on_line = 0;
                } else if on_line == 0 && multiline_levels == depth {
                    new_line(out, depth);
                } else {
                    out.push(' ');
                }
                self.push_literal(out, index, format);
                (column, on_line) =
                    (column + 1, if on_line + 1 == per_line { 0 } else { on_line + 1 });
                if column == row_len {
                    // This entry ends a row, so close every subarray that ends here.
                    column = 0;
                    for level in (first_level(index + 1)..depth).rev() {
                        if level < multiline_levels {
                            new_line(out, level);
                        }
                        out.push(close);
                    }
                }
                if column > 0 || index + 1 < self.values.len() {
                    out.push(',');
                }
            }
        })
    }
}
