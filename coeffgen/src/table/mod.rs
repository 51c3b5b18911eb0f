//! A computed table: the plain data that a kind gives, and every emitter takes.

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
use crate::request::{EntryType, Recipe};

/// The numbers that a [`Request`](crate::Request) asks for.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) recipe: Recipe,
    pub(crate) axes: Vec<Axis>,
    pub(crate) columns: Vec<Column>,
    /// What integer entries are weights of, with their values. Empty if entries are plain numbers.
    pub(crate) constants: Vec<(Constant, f64)>,
    pub(crate) max_error: Option<ErrorBound>,
    /// Whether that error is divided by the function's value.
    pub(crate) is_relative: bool,
    /// For Chebyshev coefficients that come with Clenshaw's recurrence.
    pub(crate) clenshaw: Option<ClenshawMapping>,
    /// For any other function. It may read the first column.
    pub(crate) routine: Option<Routine>,
    /// What JSON and templates get beside the description, by name.
    pub(crate) statistics: Vec<(&'static str, Statistic)>,
    pub(crate) undecided: Vec<usize>,
    /// For standard error.
    pub(crate) notes: Vec<String>,
    /// The reasons why this table, though correct, is probably not what the user wanted. Each is
    /// printed on standard error and written into the file, and none changes the exit status. They are
    /// worded like errors: in lower case, with a way out, and with no full stop.
    pub(crate) warnings: Vec<String>,
    #[cfg(feature = "emit")]
    pub(crate) description: Description,
}

#[derive(Clone, Debug)]
pub(crate) enum Statistic {
    Count(usize),
    Bound(Option<ErrorBound>),
    Float(f64),
    /// One for each row that has one.
    Floats(Vec<Option<f64>>),
}

/// What is known of a table before it is computed: enough to tell whether a file can hold it.
pub(crate) struct TableOutline {
    pub number: EntryType,
    /// At their longest, where a search decides.
    pub axes: Vec<Axis>,
    pub roles: Vec<ColumnRole>,
    /// Whether it may come with a function and its bound.
    pub has_function: bool,
    /// The refusal for formats of arrays, if a column has entries in some rows only.
    pub array_format_error: Option<Error>,
}

impl TableOutline {
    /// One column of plain values.
    pub fn new(number: EntryType, axes: impl IntoIterator<Item = Axis>) -> Self {
        let axes = axes.into_iter().collect();
        Self {
            number,
            axes,
            roles: vec![ColumnRole::VALUE],
            has_function: false,
            array_format_error: None,
        }
    }

    pub fn row_count(&self) -> usize {
        rows(&self.axes)
    }
}

fn rows(axes: &[Axis]) -> usize {
    axes.iter().fold(1, |rows, axis| rows.saturating_mul(axis.len))
}

impl Table {
    /// A table with no entries yet.
    pub(crate) fn new(recipe: Recipe, axes: Vec<Axis>) -> Self {
        Self {
            recipe,
            axes,
            columns: Vec::new(),
            constants: Vec::new(),
            max_error: None,
            is_relative: false,
            clenshaw: None,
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
        rows(&self.axes)
    }

    /// The entries. For a series or a fit these are its coefficients, and for a quadrature rule its nodes.
    pub fn values(&self) -> &Values {
        &self.columns[0].values
    }

    /// The coefficients of a rational fit's denominator. Its numerator's are the
    /// [`values`](Self::values).
    pub fn denominator(&self) -> Option<&Values> {
        self.column(ColumnRole::DENOMINATOR)
    }

    /// The weights of a quadrature rule.
    pub fn weights(&self) -> Option<&Values> {
        self.column(ColumnRole::WEIGHT)
    }

    /// The weights of the Gauss rule that a Kronrod rule extends, with 0 at the added nodes.
    pub fn gauss_weights(&self) -> Option<&Values> {
        self.column(ColumnRole::GAUSS_WEIGHT)
    }

    /// B(m,l) for each row with n = 0 and l ≥ 1, if the request was `with_companion`.
    pub fn companions(&self) -> Option<&Values> {
        self.column(ColumnRole::COMPANION)
    }

    fn column(&self, role: ColumnRole) -> Option<&Values> {
        self.columns.iter().find(|column| column.role == role).map(|column| &column.values)
    }

    /// The dimensions of [`values`](Self::values): one for each index that is a range, one more
    /// for a type of pairs, and two more if the table has [`constants`](Self::constants).
    pub fn shape(&self) -> Vec<usize> {
        self.shape_of(&self.columns[0])
    }

    /// The columns that can be arrays.
    pub(crate) fn arrays(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| !matches!(column.extent, ColumnExtent::ListedRows(_)))
    }

    pub(crate) fn shape_of(&self, column: &Column) -> Vec<usize> {
        let len = |axis: &Axis| {
            if let ColumnExtent::FirstRows(len) = column.extent { len } else { axis.len }
        };
        let ranges = self.axes.iter().filter(|axis| axis.is_range).map(len);
        let fractions = (!self.constants.is_empty()).then_some([self.constants.len(), 2]);
        let pair = self.recipe.number.is_pair().then_some(2);
        ranges.chain(fractions.into_iter().flatten()).chain(pair).collect()
    }

    /// The entries that no precision could tell from a tie or from zero, in ascending order. Each is
    /// rounded as the one that it seems to be, and every other entry is proven.
    ///
    /// They are positions in [`values`](Self::values), and count on through the weights of a rule.
    pub fn undecided(&self) -> &[usize] {
        &self.undecided
    }

    /// The constants that integer entries are weights of, each with its nearest `f64`.
    pub fn constants(&self) -> &[(Constant, f64)] {
        &self.constants
    }

    /// The proven bound on the error of a series or a fit, unless its function is unbounded. It is
    /// relative if the request was.
    ///
    /// Where a function is generated, it holds for that, at every argument in the interval.
    /// Otherwise it holds for these coefficients in exact arithmetic.
    pub fn max_error(&self) -> Option<f64> {
        self.max_error.map(ErrorBound::to_f64)
    }
}
