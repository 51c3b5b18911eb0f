//! A table's columns, and their names.

use crate::maths::Values;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub role: ColumnRole,
    pub values: Values,
    pub extent: ColumnExtent,
}

/// The rows in which a column has an entry.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ColumnExtent {
    AllRows,
    /// So many, from the first. Such a table has one axis.
    FirstRows(usize),
    /// In ascending order. Such a column is no array.
    ListedRows(Vec<usize>),
}

impl ColumnExtent {
    /// Where in its column the entry of a row is, if the row has one.
    pub fn entry(&self, row: usize) -> Option<usize> {
        match self {
            Self::AllRows => Some(row),
            Self::FirstRows(len) => (row < *len).then_some(row),
            Self::ListedRows(rows) => rows.binary_search(&row).ok(),
        }
    }

    pub fn row(&self, entry: usize) -> usize {
        match self {
            Self::AllRows | Self::FirstRows(_) => entry,
            Self::ListedRows(rows) => rows[entry],
        }
    }
}

/// The names of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ColumnRole {
    /// In CSV and text.
    pub heading: &'static str,
    /// What its array adds to the table's name.
    pub suffix: &'static str,
    /// In JSON.
    pub plural: &'static str,
}

impl ColumnRole {
    pub const VALUE: Self = Self { heading: "value", suffix: "", plural: "values" };
    pub const COMPANION: Self =
        Self { heading: "companion", suffix: "_companion", plural: "companions" };
    pub const COEFFICIENT: Self =
        Self { heading: "value", suffix: "_coeffs", plural: "coefficients" };
    pub const DENOMINATOR: Self =
        Self { heading: "denominator", suffix: "_denominator", plural: "denominator" };
    pub const NODE: Self = Self { heading: "node", suffix: "_nodes", plural: "nodes" };
    pub const WEIGHT: Self = Self { heading: "weight", suffix: "_weights", plural: "weights" };
    pub const GAUSS_WEIGHT: Self =
        Self { heading: "gauss_weight", suffix: "_gauss_weights", plural: "gauss_weights" };
}
