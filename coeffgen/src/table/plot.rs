//! What a picture shows. Nothing that a file states rests on it.

pub(crate) struct Plot {
    pub formula: String,
    /// Follows the formula in the title: `12 terms`.
    pub subtitle: String,
    /// Its start and its width.
    pub interval: [f64; 2],
    pub panels: Vec<Panel>,
}

pub(crate) enum Panel {
    /// Each point is its place in the interval, from 0 to 1, and its value.
    Curve { title: String, points: Vec<(f64, f64)>, bound: Option<f64> },
    /// The sizes of coefficients, on logarithmic axes.
    Decay(Vec<f64>),
}

impl Panel {
    pub fn error(points: Vec<(f64, f64)>, bound: Option<f64>) -> Self {
        let title = match bound {
            Some(bound) => format!("error, and its bound {bound:.2e}"),
            None => "error, which has no bound".to_owned(),
        };
        Self::Curve { title, points, bound }
    }
}
