//! The names of settings, with their help texts.
//!
//! One [`Key`] describes a setting for every front end: it is a flag of the command line, a key of
//! a manifest or a macro, and a method of the builder. This file has the keys that several kinds of
//! table share. A key that belongs to one kind is defined in that kind's file.

use std::fmt;

use super::{Format, Spelled, Type};

/// The description of a setting. Keys with the same name are equal, even if their help differs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Key {
    /// The name as Rust and TOML write it, with underscores.
    pub name: &'static str,
    pub value_kind: ValueKind,
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command line has help"))]
    pub help: &'static str,
    /// Another spelling of the name.
    pub alias: Option<&'static str>,
    /// Whether the setting only affects output files. The macros don't accept such a key.
    pub is_for_files: bool,
    /// Whether help leaves the key out, because this kind of table refuses it. It is still parsed,
    /// so that the refusal can say why.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only help reads it"))]
    pub is_hidden: bool,
}

/// The kind of value that a key takes. A variant's first field is the placeholder that `--help`
/// shows for the value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ValueKind {
    /// A boolean, which is a flag without a value on the command line.
    Switch,
    /// A formula, which is a positional argument on the command line.
    Formula,
    /// A number or a range of integers.
    Index,
    Text(&'static str),
    /// Values separated by commas, which a manifest may also give as an array.
    List(&'static str),
    /// A word. The second field has the words that help and shell completions offer.
    Word(&'static str, &'static [&'static str]),
    Path(&'static str),
}

pub(crate) const EXPRESSION: Key =
    Key::new("expression", ValueKind::Formula, "A formula in x, such as \"x*log(x)\"");
pub(crate) const TERMS: Key = Key::new("terms", ValueKind::Text("COUNT"), "The number of terms");
pub(crate) const TOLERANCE: Key =
    Key::new("tolerance", ValueKind::Text("ERROR"), "The largest acceptable error");
pub(crate) const INTERVAL: Key = Key::new(
    "interval",
    ValueKind::List("A,B"),
    "The endpoints of the interval, such as -pi/4,pi/4 [default: 0,1]",
);
pub(crate) const INTERVALS: Key = INTERVAL.with_help(
    "The endpoints of the interval, or several intervals as \"[A,B],[C,D]\" [default: 0,1]",
);
pub(crate) const PLOT: Key =
    Key::new("plot", ValueKind::Path("FILE.svg"), "Draw the error and its bound").for_files();

pub(crate) const TYPE: Key = Key::new(
    "type",
    ValueKind::Word("TYPE", Type::SPELLINGS),
    "The type of the entries. Other fixed-point types, such as q4.12 or i1f17, also work \
     [default: f64]",
);
pub(crate) const DIGITS: Key = Key::new(
    "digits",
    ValueKind::Text("COUNT"),
    "The number of significant digits. This implies --type decimal [default: 30]",
);
pub(crate) const EXPAND: Key = Key::new(
    "expand",
    ValueKind::Switch,
    "Write closed forms in terms of pi, log(2) and zeta(odd). This implies --type exact",
);
pub(crate) const RELATIVE: Key =
    Key::new("relative", ValueKind::Switch, "Measure the error relative to the function's value");
pub(crate) const SATURATE: Key = Key::new(
    "saturate",
    ValueKind::Switch,
    "Clamp values to the range of the type, instead of refusing them",
);
pub(crate) const NAME: Key = Key::new(
    "name",
    ValueKind::Word("NAME", &[]),
    "The name of the generated symbols [default: the subcommand's name]",
);
pub(crate) const FORMAT: Key = Key::new(
    "format",
    ValueKind::Word("FORMAT", Format::SPELLINGS),
    "The output format [default: from the output's extension, or else text]",
)
.for_files();
pub(crate) const STANDALONE: Key = Key::new(
    "standalone",
    ValueKind::Switch,
    "Write LaTeX as a whole document, instead of a table to input",
)
.for_files();
pub(crate) const CAPTION: Key = Key::new(
    "caption",
    ValueKind::Text("LATEX"),
    "The caption of a LaTeX table, in place of the generated one",
)
.for_files();
pub(crate) const OUTPUT: Key = Key::new(
    "output",
    ValueKind::Path("FILE"),
    "Write to this file instead of standard output. Repeat it for several files",
)
.for_files();
pub(crate) const TEMPLATE: Key = Key::new(
    "template",
    ValueKind::Path("FILE"),
    "Write the output through your own tera template",
)
.for_files();

/// The types that a kind of table offers for its entries, besides `f64`, `f32` and fixed point.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TypeChoices {
    /// Decimals and pairs of floats.
    Rounded,
    /// Those of `Rounded`, and closed forms as text or as `i64` or `i128`.
    ClosedForms,
    /// Those of `ClosedForms`, with `exact` as the default.
    ExactByDefault,
    /// Every type.
    All,
    /// The integers of up to 64 bits, in which a generated function can compute.
    Native,
    /// Those of `Native`, and the small floats.
    #[cfg_attr(not(feature = "function"), allow(dead_code, reason = "only `function` has them"))]
    NativeOrSmallFloat,
}

/// Returns the keys that every kind has after its own, with help that offers only `types`.
pub(crate) fn common(types: TypeChoices) -> [Key; 10] {
    let spellings: &[&str] = match types {
        TypeChoices::Rounded => &[
            "f64", "f32", "f16", "bf16", "e4m3", "e5m2", "decimal", "q7", "q15", "q31", "q63",
            "f64x2", "f32x2",
        ],
        TypeChoices::ClosedForms | TypeChoices::ExactByDefault => &[
            "f64", "f32", "f16", "bf16", "e4m3", "e5m2", "decimal", "exact", "i64", "i128", "q7",
            "q15", "q31", "q63", "f64x2", "f32x2",
        ],
        TypeChoices::All => Type::SPELLINGS,
        TypeChoices::NativeOrSmallFloat => &[
            "f64", "f32", "f16", "bf16", "e4m3", "e5m2", "i8", "i16", "i32", "i64", "u8", "u16",
            "u32", "u64", "q7", "q15", "q31", "q63",
        ],
        TypeChoices::Native => &[
            "f64", "f32", "i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "q7", "q15", "q31",
            "q63",
        ],
    };
    let help = match types {
        TypeChoices::ExactByDefault => {
            "The type of the entries. Other fixed-point types, such as q4.12 or i1f17, also work \
             [default: exact]"
        }
        TypeChoices::Native | TypeChoices::NativeOrSmallFloat => {
            "The type of the result. Other widths, such as u10, q4.12 or i1f17, also work \
             [default: f64]"
        }
        _ => TYPE.help,
    };
    let r#type = Key { value_kind: ValueKind::Word("TYPE", spellings), help, ..TYPE };
    let digits = Key { is_hidden: !spellings.contains(&"decimal"), ..DIGITS };
    let expand = Key { is_hidden: !spellings.contains(&"exact"), ..EXPAND };
    [r#type, digits, expand, SATURATE, NAME, FORMAT, STANDALONE, CAPTION, OUTPUT, TEMPLATE]
}

impl Key {
    pub const fn new(name: &'static str, takes: ValueKind, help: &'static str) -> Self {
        Self { name, value_kind: takes, help, alias: None, is_for_files: false, is_hidden: false }
    }

    pub const fn with_help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// Marks the key as one that only affects output files.
    pub const fn for_files(self) -> Self {
        Self { is_for_files: true, ..self }
    }

    /// Returns whether `typed` names this key. Letter case is ignored, and `-` may stand for `_`.
    pub fn matches(self, typed: &str) -> bool {
        let typed = typed.trim().to_ascii_lowercase().replace('-', "_");
        self.name == typed || self.alias == Some(&typed)
    }

    #[cfg(feature = "emit")]
    pub fn is_path(self) -> bool {
        matches!(self.value_kind, ValueKind::Path(_))
    }

    /// Returns the key as the command line writes it, such as `-n` or `--with-companion`.
    #[cfg(feature = "emit")]
    pub fn flag(self) -> String {
        format!("{}{}", if self.name.len() == 1 { "-" } else { "--" }, self.name.replace('_', "-"))
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl From<Key> for &'static str {
    fn from(key: Key) -> Self {
        key.name
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
