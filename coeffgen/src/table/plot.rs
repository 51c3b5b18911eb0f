//! The contents of a plot of an approximation, as plain data.
//!
//! A kind of table samples its function and its error in `f64`, and `emit/plot.rs` draws the
//! result. The curves are only an illustration. No bound that a file states depends on them.

use crate::numbers::{DecimalBound, Magnitude};

/// The significant digits of a bound in a panel's title.
const TITLE_DIGITS: usize = 3;

/// A row of panels under one title.
pub(crate) struct Plot {
    pub formula: String,
    /// The text that follows the formula in the title, such as `12 terms`.
    pub subtitle: String,
    /// The start and the width of the interval of x.
    pub interval: [f64; 2],
    pub panels: Vec<Panel>,
}

pub(crate) enum Panel {
    /// A curve over the interval. Each point has its position in the interval, from 0 to 1, and its
    /// value. A bound is drawn as two horizontal lines, at plus and minus its value.
    Curve { title: String, points: Vec<(f64, f64)>, bound: Option<f64> },
    /// The absolute values of a series' coefficients against their index, on logarithmic axes.
    Decay(Vec<f64>),
}

impl Panel {
    /// Creates a panel for an error curve. Its title is `label`, followed by the bound rounded up.
    pub fn bounded(label: &str, points: Vec<(f64, f64)>, bound: f64) -> Self {
        let rounded_up = DecimalBound::upper(Magnitude::from_f64(bound), TITLE_DIGITS);
        Self::Curve { title: format!("{label} {rounded_up}"), points, bound: Some(bound) }
    }

    /// Creates the usual panel for an approximation's error, which may have no bound.
    pub fn error(points: Vec<(f64, f64)>, bound: Option<f64>) -> Self {
        match bound {
            Some(bound) => Self::bounded("error, and its bound", points, bound),
            None => Self::Curve { title: "error, which has no bound".to_owned(), points, bound },
        }
    }
}
