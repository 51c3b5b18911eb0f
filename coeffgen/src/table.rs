//! A computed table: what the mathematics gives, and every emitter takes.

use crate::axis::Axis;
use crate::exact::Constant;
use crate::maths::Values;
use crate::maths::series::Plan;
use crate::request::Checked;

/// The numbers that a [`Request`](crate::Request) asks for.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) request: Checked,
    pub(crate) axes: Vec<Axis>,
    pub(crate) columns: Vec<Column>,
    /// What integer entries are weights of, with their values. Empty if entries are plain numbers.
    pub(crate) constants: Vec<(Constant, f64)>,
    /// For a series.
    pub(crate) plan: Option<Plan>,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub role: Role,
    pub values: Values,
    /// The rows that have an entry, in ascending order, unless all do.
    pub rows: Option<Vec<usize>>,
}

/// The names of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Role {
    /// In CSV and text.
    pub heading: &'static str,
    /// What its array adds to the table's name.
    pub suffix: &'static str,
    /// In JSON.
    pub plural: &'static str,
}

impl Role {
    pub const VALUE: Self = Self { heading: "value", suffix: "", plural: "values" };
    pub const COMPANION: Self =
        Self { heading: "companion", suffix: "_companion", plural: "companions" };
    pub const COEFFICIENT: Self =
        Self { heading: "value", suffix: "_coeffs", plural: "coefficients" };
    pub const NODE: Self = Self { heading: "node", suffix: "_nodes", plural: "nodes" };
    pub const WEIGHT: Self = Self { heading: "weight", suffix: "_weights", plural: "weights" };
}

impl Table {
    /// The entries. For a series these are its coefficients, and for a quadrature rule its nodes.
    pub fn values(&self) -> &Values {
        &self.columns[0].values
    }

    /// The weights of a quadrature rule.
    pub fn weights(&self) -> Option<&Values> {
        self.column(Role::WEIGHT)
    }

    /// B(m,l) for each row with n = 0 and l ≥ 1, if the request was `with_companion`.
    pub fn companions(&self) -> Option<&Values> {
        self.column(Role::COMPANION)
    }

    fn column(&self, role: Role) -> Option<&Values> {
        self.columns.iter().find(|column| column.role == role).map(|column| &column.values)
    }

    /// The dimensions of [`values`](Self::values): one for each index that is a range, and two more
    /// if the table has [`constants`](Self::constants).
    pub fn shape(&self) -> Vec<usize> {
        let ranges = self.axes.iter().filter(|axis| axis.is_range).map(|axis| axis.len);
        let fractions = (!self.constants.is_empty()).then_some([self.constants.len(), 2]);
        ranges.chain(fractions.into_iter().flatten()).collect()
    }

    /// The constants that integer entries are weights of, each with its nearest `f64`.
    pub fn constants(&self) -> &[(Constant, f64)] {
        &self.constants
    }

    /// The proven bound on a series' error, unless its function is unbounded.
    ///
    /// For `f64` and `f32` it holds for the generated function, at every float in the interval.
    /// For other types it holds for the polynomial with these coefficients.
    pub fn max_error(&self) -> Option<f64> {
        self.plan?.max_error
    }
}
