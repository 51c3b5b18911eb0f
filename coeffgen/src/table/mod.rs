//! The result of a request, as plain data.
//!
//! Each kind of table computes a [`Table`], and each output format is written from one, so neither
//! needs to know the other. A table has axes (its indices), one row for each combination of their
//! values, and columns of entries. An approximation also has an error bound and a function that
//! evaluates it. The table of `function` is only that: it has no column, or a private one.
//! A [`TableOutline`] is the part that is known before the computation.

mod column;
#[cfg(feature = "emit")]
mod description;
#[cfg(feature = "cli")]
mod plot;
pub(crate) mod symbols;

pub(crate) use column::{Column, ColumnExtent, ColumnRole};
#[cfg(feature = "emit")]
pub(crate) use description::Description;
#[cfg(feature = "cli")]
pub(crate) use plot::{Panel, Plot};

use crate::axis::Axis;
use crate::error::Error;
use crate::exact::Constant;
use crate::maths::Values;
use crate::maths::routine::Routine;
use crate::maths::series::ClenshawMapping;
use crate::numbers::ErrorBound;
use crate::request::{EntryType, Recipe, StatedMeasure};

/// The numbers that a [`Request`](crate::Request) asks for.
///
/// ```
/// use coeffgen::{Request, Values};
///
/// let table = Request::sample("10*m + n").m(1..=2).n(0..3).r#type("u8").compute()?;
/// assert_eq!(table.shape(), [2, 3]);
/// assert_eq!(table.values(), &Values::U8(vec![10, 11, 12, 20, 21, 22]));
/// # Ok::<(), coeffgen::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) recipe: Recipe,
    pub(crate) axes: Vec<Axis>,
    pub(crate) columns: Vec<Column>,
    /// If closed forms are stored as integers, each entry is a sum of fractions times these
    /// constants, which come with their nearest `f64`. Otherwise the list is empty.
    pub(crate) constants: Vec<(Constant, f64)>,
    /// The proven bound on the error, if the table approximates a bounded function.
    pub(crate) max_error: Option<ErrorBound>,
    /// The measure of the error that `max_error` bounds.
    pub(crate) measure: StatedMeasure,
    /// The map from x to [-1, 1], if this is a Chebyshev series for Clenshaw's recurrence.
    pub(crate) clenshaw: Option<ClenshawMapping>,
    /// The least and the greatest result of that recurrence, where it must be clamped to them.
    pub(crate) clenshaw_clamp: [Option<f64>; 2],
    /// For any other approximation, the steps of the generated function. They may read the first
    /// column.
    pub(crate) routine: Option<Routine>,
    /// Named numbers for JSON and templates, such as the degree that a search chose.
    pub(crate) statistics: Vec<(&'static str, Statistic)>,
    pub(crate) undecided: Vec<usize>,
    /// Remarks that are printed on standard error, and not in the file.
    pub(crate) notes: Vec<String>,
    /// The reasons why this table, though correct, is probably not what the user wanted. Each is
    /// printed on standard error and written into the file, and none changes the exit status. They are
    /// worded like errors: in lower case, with a way out, and with no full stop.
    pub(crate) warnings: Vec<String>,
    #[cfg(feature = "emit")]
    pub(crate) description: Description,
}

/// A number or a phrase that describes a table, and is not one of its entries.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "emit"), allow(dead_code, reason = "only files show statistics"))]
pub(crate) enum Statistic {
    Count(usize),
    /// An error bound, or `None` if no bound exists.
    Bound(Option<ErrorBound>),
    Float(f64),
    /// A list of numbers, some of which may be absent.
    Floats(Vec<Option<f64>>),
    /// The text of each requirement of a fit, with a bound on the amount by which it is missed.
    Requirements(Vec<(String, ErrorBound)>),
    /// The two ends of each of several intervals.
    #[cfg(feature = "emit")]
    Intervals(Vec<[String; 2]>),
    #[cfg_attr(not(feature = "function"), allow(dead_code))]
    Text(String),
}

/// What is known of a table before it is computed. It is enough to tell whether an output format
/// can hold the table, so that a wrong request is refused before any long computation.
#[cfg_attr(not(feature = "emit"), allow(dead_code, reason = "the macros have no output format"))]
pub(crate) struct TableOutline {
    /// The type of the entries.
    pub number: EntryType,
    /// The axes. If a search decides an axis's length, this has the maximum.
    pub axes: Vec<Axis>,
    pub roles: Vec<ColumnRole>,
    /// Whether the table may come with a generated function and its error bound.
    pub has_function: bool,
    /// The error to give for Rust, C and JSON, if some column has gaps and so can't be an array.
    pub array_format_error: Option<Error>,
}

impl TableOutline {
    /// Creates the outline of a table with one column of plain values.
    pub fn new(number: EntryType, axes: impl Into<Vec<Axis>>) -> Self {
        let axes = axes.into();
        Self {
            number,
            axes,
            roles: vec![ColumnRole::VALUE],
            has_function: false,
            array_format_error: None,
        }
    }

    pub fn row_count(&self) -> usize {
        count_rows(&self.axes)
    }

    /// Returns whether the table has entries that its user may read, and is not just a function.
    #[cfg(feature = "emit")]
    pub fn has_public_entries(&self) -> bool {
        self.roles.iter().any(|&role| role != ColumnRole::PRIVATE)
    }
}

/// Returns the product of the axes' lengths. It saturates, so that a huge request can be refused.
fn count_rows(axes: &[Axis]) -> usize {
    axes.iter().fold(1, |rows, axis| rows.saturating_mul(axis.len))
}

impl Table {
    /// Creates a table with no columns yet.
    pub(crate) fn new(recipe: Recipe, axes: Vec<Axis>) -> Self {
        Self {
            recipe,
            axes,
            columns: Vec::new(),
            constants: Vec::new(),
            max_error: None,
            measure: StatedMeasure::ABSOLUTE,
            clenshaw: None,
            clenshaw_clamp: [None; 2],
            routine: None,
            statistics: Vec::new(),
            undecided: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            #[cfg(feature = "emit")]
            description: Description::default(),
        }
    }

    /// Adds a column with an entry in each row.
    pub(crate) fn push_column(&mut self, role: ColumnRole, values: Values) {
        self.columns.push(Column { role, values, extent: ColumnExtent::AllRows });
    }

    pub(crate) fn row_count(&self) -> usize {
        count_rows(&self.axes)
    }

    /// Returns the entries. For a series or a fit these are its coefficients, and for a quadrature
    /// rule its nodes. A function whose coefficients are private has none.
    pub fn values(&self) -> &Values {
        static NONE: Values = Values::F64(Vec::new());
        self.first_public_column().map_or(&NONE, |column| &column.values)
    }

    /// Returns the first column, unless the table is just a function.
    pub(crate) fn first_public_column(&self) -> Option<&Column> {
        self.columns.first().filter(|column| column.role != ColumnRole::PRIVATE)
    }

    /// Returns the coefficients of a rational fit's denominator. Those of its numerator are the
    /// [`values`](Self::values).
    pub fn denominator(&self) -> Option<&Values> {
        self.column(ColumnRole::DENOMINATOR)
    }

    /// Returns the weights of a quadrature rule.
    pub fn weights(&self) -> Option<&Values> {
        self.column(ColumnRole::WEIGHT)
    }

    /// Returns the weights of the Gauss rule that a Kronrod rule extends, with 0 at the added
    /// nodes.
    pub fn gauss_weights(&self) -> Option<&Values> {
        self.column(ColumnRole::GAUSS_WEIGHT)
    }

    /// Returns the companion integral B(m,l) for each row with n = 0 and l ≥ 1, if the request was
    /// `with_companion`.
    pub fn companions(&self) -> Option<&Values> {
        self.column(ColumnRole::COMPANION)
    }

    fn column(&self, role: ColumnRole) -> Option<&Values> {
        self.columns.iter().find(|column| column.role == role).map(|column| &column.values)
    }

    /// Returns the dimensions of [`values`](Self::values): one for each index that is a range, one
    /// more for a type of pairs, and two more if the table has [`constants`](Self::constants).
    pub fn shape(&self) -> Vec<usize> {
        self.first_public_column().map_or(vec![0], |column| self.shape_of(column))
    }

    /// Returns the columns that can be written as arrays, which are those without gaps.
    pub(crate) fn arrays(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| !matches!(column.extent, ColumnExtent::Sparse(_)))
    }

    /// Returns the dimensions of a column's array, as [`shape`](Self::shape) does for the first.
    pub(crate) fn shape_of(&self, column: &Column) -> Vec<usize> {
        let len = |axis: &Axis| {
            if let ColumnExtent::FirstRows(len) = column.extent { len } else { axis.len }
        };
        let mut shape = Vec::new();
        for axis in &self.axes {
            if axis.is_range {
                shape.push(len(axis));
            }
        }
        if !self.constants.is_empty() {
            shape.extend_from_slice(&[self.constants.len(), 2]);
        }
        if self.recipe.number.is_pair() {
            shape.push(2);
        }
        shape
    }

    /// Returns the entries that no precision could tell from a rounding tie or from zero, in
    /// ascending order. Each is rounded as the tie or the zero that it seems to be. Every other
    /// entry is proven.
    ///
    /// They are given as positions in [`values`](Self::values). For a quadrature rule, the
    /// positions continue through its weights.
    pub fn undecided(&self) -> &[usize] {
        &self.undecided
    }

    /// Returns the constants, each with its nearest `f64`, if the entries are closed forms stored
    /// as integers. Each entry then has a numerator and a denominator for each constant.
    pub fn constants(&self) -> &[(Constant, f64)] {
        &self.constants
    }

    /// Returns the proven bound on the error of a series, a fit or a function, unless its formula is
    /// unbounded. The bound is relative or in ulps if the request was.
    ///
    /// If a function is generated, the bound holds for that function at every argument in the
    /// interval. Otherwise it holds for these coefficients in exact arithmetic.
    pub fn max_error(&self) -> Option<f64> {
        self.max_error.map(ErrorBound::to_f64)
    }
}
