//! Nested arrays, for Rust, C and JSON.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use super::{literal, stream};
use crate::maths::Values;
use crate::request::{EntryType, Format, Spelled, Type};
use crate::table::{ColumnRole, Table, TableOutline, symbols};

const CONSTANTS: ColumnRole =
    ColumnRole { heading: "constant", suffix: "_constants", plural: "constants" };
const NAMES: ColumnRole =
    ColumnRole { heading: "constant name", suffix: "_constant_names", plural: "constant_names" };

/// The longest string literal that a C99 compiler must accept.
const LONGEST_C_STRING: usize = 4095;

#[derive(Clone)]
pub(super) struct Array<'a> {
    pub name: String,
    pub role: ColumnRole,
    pub description: String,
    pub r#type: Type,
    pub values: Cow<'a, Values>,
    pub shape: Vec<usize>,
}

/// What a request's arrays add to its name, before it is computed.
pub(super) fn suffixes(outline: &TableOutline) -> Vec<&'static str> {
    let mut roles = outline.roles.clone();
    if let EntryType::ClosedForm { r#type: Type::I64 | Type::I128, .. } = outline.number {
        roles.extend([CONSTANTS, NAMES]);
    }
    roles.iter().map(|role| role.suffix).collect()
}

pub(super) fn arrays(table: &Table, format: Format) -> Vec<Array<'_>> {
    let array = |role: ColumnRole, description: String, r#type, values, shape| {
        let name = symbols::array_name(&table.recipe.name, role.suffix, format);
        Array { name, role, description, r#type, values, shape }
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
            "" => "The value.".to_owned(),
            _ => format!("The {}, at `{subscripts}`.", column.role.plural),
        };
        let values = match &column.values {
            // C needs their lengths first, so they are formatted only once.
            Values::Exact(_) if format == Format::C => Cow::Owned(formatted(&column.values)),
            values => values.flattened(),
        };
        let element = element(&column.values);
        arrays.push(array(column.role, description, element, values, table.shape_of(column)));
    }
    if !table.constants.is_empty() {
        let (names, values) =
            table.constants.iter().map(|(name, value)| (name.to_string(), value)).unzip();
        let shape = vec![table.constants.len()];
        let about_values =
            "The constants that the fractions multiply, correctly rounded.".to_owned();
        arrays.push(array(
            CONSTANTS,
            about_values,
            Type::F64,
            Cow::Owned(Values::F64(values)),
            shape.clone(),
        ));
        let about_names = "The names of those constants.".to_owned();
        arrays.push(array(
            NAMES,
            about_names,
            Type::Exact,
            Cow::Owned(Values::Decimal(names)),
            shape,
        ));
    }
    arrays
}

/// It may differ from the request's type, which can be that of a function's result.
fn element(values: &Values) -> Type {
    Type::from_spelling(values.element_type_name()).expect("each element has its type")
}

fn formatted(values: &Values) -> Values {
    let indices = (0..values.len()).collect();
    Values::Decimal(crate::parallel::map(indices, |index| {
        literal::text(values, index, Format::Text)
    }))
}

impl Array<'_> {
    /// Whether Clippy wants it to be a `static`.
    pub fn is_large(&self) -> bool {
        let size = match self.r#type {
            Type::I8 | Type::U8 => 1,
            Type::I16 | Type::U16 => 2,
            Type::F32 | Type::I32 | Type::U32 => 4,
            Type::F64 | Type::I64 | Type::U64 => 8,
            _ => 16,
        };
        self.values.len() * size > 16 * 1024
    }

    fn overlong(&self, index: usize, format: Format) -> Option<&str> {
        match &*self.values {
            Values::Decimal(texts)
                if format == Format::C && texts[index].len() > LONGEST_C_STRING =>
            {
                Some(&texts[index])
            }
            _ => None,
        }
    }

    /// Strings too long for a C literal, as arrays of characters for the entries to point to.
    pub fn declarations(&self, format: Format) -> String {
        let mut source = String::new();
        let count = if self.values.is_text() { self.values.len() } else { 0 };
        for (index, text) in
            (0..count).filter_map(|index| Some((index, self.overlong(index, format)?)))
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

    #[inline]
    pub fn push_literal(&self, out: &mut String, index: usize, format: Format) {
        match self.overlong(index, format) {
            Some(_) => drop(write!(out, "coeffgen_{}_{index}", self.name)),
            None => literal::push(out, &self.values, index, format),
        }
    }

    /// The initialiser, from its first bracket to its last.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let (open, close) = if format == Format::C { ('{', '}') } else { ('[', ']') };
        let per_line = match self.r#type {
            Type::F64 => 3,
            Type::F32 if format != Format::Json => 5,
            Type::F32 => 3,
            Type::Decimal | Type::Exact => 1,
            Type::I8 | Type::U8 => 16,
            _ => 8,
        };
        // Innermost arrays that fit on a line stay on one. The `broken` levels above them don't.
        let depth = self.shape.len();
        let sizes: Vec<usize> =
            (0..depth).map(|level| self.shape[level..].iter().product()).collect();
        let broken = sizes.iter().filter(|&&size| size > per_line.max(2)).count();
        let row = self.shape.last().copied().unwrap_or(1);
        let margin = if format == Format::Json { 1 } else { 0 };
        let new_line = |out: &mut String, level: usize| {
            out.push('\n');
            (0..level + margin).for_each(|_| out.push_str("    "));
        };
        // The outermost level at which an array begins with this entry.
        let first_level = |index: usize| {
            sizes.iter().position(|size| index.is_multiple_of(*size)).unwrap_or(depth)
        };
        stream::write(out, &self.values, self.values.len(), |run, out| {
            let mut column = run.start % row;
            let mut on_line = column % per_line;
            for index in run {
                if column == 0 {
                    let level = first_level(index);
                    match (index, level <= broken) {
                        (0, _) => {}
                        (_, true) => new_line(out, level),
                        (_, false) => out.push(' '),
                    }
                    for level in level..depth {
                        out.push(open);
                        if level < broken {
                            new_line(out, level + 1);
                        }
                    }
                    on_line = 0;
                } else if on_line == 0 && broken == depth {
                    new_line(out, depth);
                } else {
                    out.push(' ');
                }
                self.push_literal(out, index, format);
                (column, on_line) =
                    (column + 1, if on_line + 1 == per_line { 0 } else { on_line + 1 });
                if column == row {
                    column = 0;
                    for level in (first_level(index + 1)..depth).rev() {
                        if level < broken {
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
