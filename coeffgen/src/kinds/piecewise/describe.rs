//! Words the header of a `piecewise` file, and the caption of its LaTeX table.
//!
//! The text tells a reader how to use the table without the generated function: how the interval is
//! divided into pieces, what the polynomials' variable t is, how integer entries are scaled, and
//! what the error bound covers.

use super::PiecewiseSpec;
use crate::formula::latex;
use crate::maths::error_measure::ErrorUnit;
use crate::maths::piecewise::{PieceLayout, PiecewiseSolution};
use crate::numbers::ErrorBound;
use crate::table::Description;
use crate::text::listed;

impl PiecewiseSpec {
    /// Returns the description of a solution whose proven error is `bound`.
    pub(super) fn describe(&self, solution: &PiecewiseSolution, bound: ErrorBound) -> Description {
        let (pieces, degree, output) = (solution.rows.len(), solution.degree(), self.output);
        let (start, end) = (&self.ends.start, &self.ends.end);
        let (layout, variable) = (self.describe_layout(solution), self.describe_variable(solution));
        let error = self.measure.noun();
        let scope = match output.fixed() {
            Some(_) => "for every argument in the interval, in the units of f",
            None => "at every float in the interval, with or without fused multiply-add",
        };
        let mut notes = vec![
            layout.clone(),
            format!(
                "On a piece, f(x) is about the sum over n of c[piece][n] t^n, where {variable}."
            ),
            format!(
                "The {error} of the function that coeffgen writes in Rust and C is proven to be at most {bound} {scope}."
            ),
        ];
        notes.extend(self.measure.floor_sentence());
        let measure = self.measure.measure;
        match output.fixed() {
            Some(fixed) if fixed.saturates => {
                notes.push(format!("That is against f clamped to the range of {fixed}."))
            }
            None if measure.unit == ErrorUnit::Relative
                && measure.floor.to_f64() < self.arguments.scalar.least_normal() =>
            {
                notes.push(
                    "Where f is subnormal or 0, the error is divided by the least normal number."
                        .to_owned(),
                )
            }
            _ => {}
        }
        // Integer entries have guard bits, so their scale is not that of the result's type.
        let accuracy =
            match output.fixed().map(|fixed| fixed.fraction_bits as i32 + solution.guard_bits) {
                None => format!("The entries are fitted as {output} numbers."),
                Some(0) => "The entries are whole numbers.".to_owned(),
                Some(bits) => format!(
                    "Each entry is to be {} 2 to the power {}.",
                    if bits > 0 { "divided by" } else { "multiplied by" },
                    bits.abs()
                ),
            };
        let distance = self.measure.latex();
        Description {
            title: format!(
                "f(x) = {} on [{start}, {end}], in {pieces} piece{} of degree {degree} that take{} {} bytes.",
                self.formula.text,
                if pieces == 1 { "" } else { "s" },
                if pieces == 1 { "s" } else { "" },
                solution.bytes()
            ),
            notes,
            has_own_scale: true,
            accuracy: Some(accuracy),
            interval: Some([start.canonical_text(), end.canonical_text()]),
            caption: format!(
                "The coefficients of each piece of $p(x)$, where {}. {}",
                typeset_symbols(&variable),
                typeset_symbols(&layout)
            ),
            preface: vec![
                format!(
                    r"$f(x) = {}$\quad on $[{}, \allowbreak {}]$",
                    latex::typeset(&self.formula),
                    start.latex(),
                    end.latex()
                ),
                format!(r"$\displaystyle p(x) = \sum_{{n=0}}^{{{degree}}} c_n t^n$"),
                format!(r"${distance} \le {}$", bound.latex()),
            ],
            symbols: vec!["c_n"],
            ..Description::default()
        }
    }

    /// Returns the sentences that say where the pieces lie, and in which order the rows hold them.
    fn describe_layout(&self, solution: &PiecewiseSolution) -> String {
        let (is_float, bits) = (self.arguments.scalar.is_float(), self.arguments.fraction_bits);
        let (subdivision_bits, sides) = match &solution.layout {
            PieceLayout::Uniform { log_width } => {
                let first = solution.pieces[0].centre.to_f64();
                let anchor = if is_float { "is centred on" } else { "starts at" };
                return format!(
                    "The pieces are 2^{} wide, and the first {anchor} {first:?}.",
                    log_width - bits
                );
            }
            PieceLayout::Geometric { subdivision_bits, sides, .. } => (subdivision_bits, sides),
        };
        let mut origins: Vec<String> =
            sides.iter().map(|side| format!("{:?}", self.arguments.x(side.origin))).collect();
        origins.dedup();
        let order =
            if sides.len() == 1 { "from there" } else { "from there, those on the left first" };
        // The two sides of an integer function share the narrower of their innermost widths.
        let inner_widths = sides.iter().filter_map(|side| side.log_inner_width);
        let mut inner_widths: Vec<i64> = if is_float {
            inner_widths.collect()
        } else {
            inner_widths.min().into_iter().collect()
        };
        inner_widths.dedup();
        let inner_widths = match &inner_widths[..] {
            [] => String::new(),
            inner_widths => format!(
                ", down to a last of width {}",
                listed(
                    inner_widths.iter().map(|log_width| format!("2^{}", log_width - bits)),
                    "and"
                )
            ),
        };
        format!(
            "The pieces shrink towards {}, with {} to each halving of the distance{inner_widths}. They are numbered {order}.",
            listed(origins, "and"),
            1 << subdivision_bits
        )
    }

    /// Returns the clause that defines t on a piece.
    fn describe_variable(&self, solution: &PiecewiseSolution) -> String {
        let is_scaled = solution.pieces.iter().any(|piece| piece.log_unit != 0);
        let text = match (&solution.layout, self.arguments.scalar.is_float()) {
            (PieceLayout::Uniform { .. }, false) => "t goes from 0 to 1 across it",
            (PieceLayout::Geometric { .. }, false) => {
                "t goes from 0 to 1 across it, away from where the pieces are least"
            }
            (PieceLayout::Uniform { .. }, true) if is_scaled => {
                "t is x less its centre, over its width"
            }
            (PieceLayout::Uniform { .. }, true) => "t is x less its centre",
            (PieceLayout::Geometric { subdivision_bits, .. }, true) => {
                let scaled =
                    if is_scaled { ", over the leading power of two of that distance" } else { "" };
                let capped = if solution.caps_distance { " and kept finite" } else { "" };
                return format!(
                    "t is x less its centre, whose distance is that of x rounded to {} bits{capped}, or 0 in a last piece{scaled}",
                    subdivision_bits + 1
                );
            }
        };
        text.to_owned()
    }
}

/// Puts the variables, negative numbers and powers of two in one of this file's sentences into
/// LaTeX's math mode.
fn typeset_symbols(sentence: &str) -> String {
    let word = |word: &str| {
        let bare = word.trim_end_matches([',', '.']);
        match bare.strip_prefix("2^") {
            Some(exponent) => format!("$2^{{{exponent}}}${}", &word[bare.len()..]),
            None if ["x", "t"].contains(&bare) || bare.starts_with('-') => {
                format!("${bare}${}", &word[bare.len()..])
            }
            None => word.to_owned(),
        }
    };
    sentence.split(' ').map(word).collect::<Vec<_>>().join(" ")
}
