//! The columns of a table, and the names under which each appears in the output.
//!
//! A table has one row for each combination of its indices. Most tables have one column, but a
//! quadrature rule, for example, has one of nodes and one of weights.

use crate::maths::Values;

/// One column of a table. `values` has an entry for each row that `extent` includes.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub role: ColumnRole,
    pub values: Values,
    pub extent: ColumnExtent,
}

/// The rows in which a column has an entry.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ColumnExtent {
    /// The column has an entry in every row.
    AllRows,
    /// The column has entries in this many first rows, as a rational fit's shorter polynomial does.
    /// Such a table has one axis.
    FirstRows(usize),
    /// The column has entries in these rows, in ascending order. It can't be written as an array.
    Sparse(Vec<usize>),
}

impl ColumnExtent {
    /// Returns the position in the column's values of the entry in `row`, if that row has one.
    #[cfg(feature = "emit")]
    pub fn entry(&self, row: usize) -> Option<usize> {
        match self {
            Self::AllRows => Some(row),
            Self::FirstRows(len) => (row < *len).then_some(row),
            Self::Sparse(rows) => rows.binary_search(&row).ok(),
        }
    }

    /// Returns the row of the entry at position `entry` in the column's values.
    pub fn row(&self, entry: usize) -> usize {
        match self {
            Self::AllRows | Self::FirstRows(_) => entry,
            Self::Sparse(rows) => rows[entry],
        }
    }
}

/// What a column holds, given by the names that it has in each output format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ColumnRole {
    /// The heading of the column in CSV and text.
    pub heading: &'static str,
    /// The suffix that is added to the table's name to name the column's array in Rust and C.
    pub suffix: &'static str,
    /// The key of the column's array in JSON.
    pub plural: &'static str,
}

impl ColumnRole {
    pub const VALUE: Self = Self { heading: "value", suffix: "", plural: "values" };
    pub const COMPANION: Self =
        Self { heading: "companion", suffix: "_companion", plural: "companions" };
    pub const COEFFICIENT: Self =
        Self { heading: "value", suffix: "_coeffs", plural: "coefficients" };
    /// The table that a generated function reads, if users must not rely on its layout.
    pub const PRIVATE: Self = Self { heading: "value", suffix: "_private", plural: "private" };
    /// The results of a function at every argument.
    #[cfg_attr(not(feature = "function"), allow(dead_code, reason = "only `function` has it"))]
    pub const LOOKUP: Self = Self { heading: "value", suffix: "_table", plural: "values" };
    pub const DENOMINATOR: Self =
        Self { heading: "denominator", suffix: "_denominator", plural: "denominator" };
    pub const NODE: Self = Self { heading: "node", suffix: "_nodes", plural: "nodes" };
    pub const WEIGHT: Self = Self { heading: "weight", suffix: "_weights", plural: "weights" };
    pub const GAUSS_WEIGHT: Self =
        Self { heading: "gauss_weight", suffix: "_gauss_weights", plural: "gauss_weights" };
}
