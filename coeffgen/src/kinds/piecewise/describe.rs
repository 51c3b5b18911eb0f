//! Words the header of a `piecewise` file.
//!
//! The text tells a reader how to use the table without the generated function: how the interval is
//! divided into pieces, what the polynomials' variable t is, how integer entries are scaled, and
//! what the error bound covers.

use super::PiecewiseSpec;
use crate::collect::{CollectVec, PushAll};
use crate::kinds::common::{FLOAT_BOUND_SCOPE, INTEGER_BOUND_SCOPE, SUBNORMAL_RESULTS};
use crate::maths::error_measure::ErrorUnit;
use crate::maths::piecewise::{PieceLayout, PiecewiseSolution};
use crate::numbers::ErrorBound;
use crate::table::Description;
use crate::text::{counted, listed};

impl PiecewiseSpec {
    /// Returns the description of a solution whose proven error is `bound`.
    pub(super) fn describe(&self, solution: &PiecewiseSolution, bound: ErrorBound) -> Description {
        let (start, end, output) = (&self.ends.start, &self.ends.end, self.output);
        let layout = self.describe_layout(solution);
        let mut notes = vec![
            format!("The table takes {}. {layout}", counted(solution.bytes(), "byte")),
            format!(
                "On each piece, f(x) is approximated by the sum over n >= 0 of c[piece][n] t^n. {}",
                self.describe_variable(solution)
            ),
            if output.fixed().is_some() { INTEGER_BOUND_SCOPE } else { FLOAT_BOUND_SCOPE }.into(),
        ];
        notes.push_all(self.measure.floor_sentence());
        let measure = self.measure.measure;
        match output.fixed() {
            Some(fixed) if fixed.saturates => notes
                .push(format!("The error is measured against f clamped to the range of {fixed}.")),
            None if measure.unit == ErrorUnit::Relative
                && measure.floor.to_f64() < self.arguments.scalar.least_normal() =>
            {
                notes.push(SUBNORMAL_RESULTS.to_owned())
            }
            _ => {}
        }
        let accuracy = match self.entry_fraction_bits(solution) {
            None => format!("The coefficients were optimised as {output} numbers."),
            Some(0) => "The coefficients are integers, and need no scaling.".to_owned(),
            Some(bits) => format!(
                "The coefficients are scaled integers, so the sum must be {} by 2 to the power {}.",
                if bits > 0 { "divided" } else { "multiplied" },
                bits.abs()
            ),
        };
        Description {
            title: format!(
                "An approximation of f(x) = {} on [{start}, {end}], in {} of degree {}.",
                self.formula.text,
                counted(solution.rows.len(), "piece"),
                solution.degree()
            ),
            summary: vec![self.measure.bound_sentence(bound)],
            notes,
            has_own_scale: true,
            accuracy: Some(accuracy),
            interval: Some([start.canonical_text(), end.canonical_text()]),
            ..self.describe_in_latex(solution, bound, &layout)
        }
    }

    /// Returns the fraction bits of an integer entry. They differ from those of the result's type by
    /// the guard bits.
    pub(super) fn entry_fraction_bits(&self, solution: &PiecewiseSolution) -> Option<i32> {
        self.output.fixed().map(|fixed| fixed.fraction_bits as i32 + solution.guard_bits)
    }

    /// Returns the sentences that say where the pieces lie, and in which order the rows hold them.
    fn describe_layout(&self, solution: &PiecewiseSolution) -> String {
        let (is_float, bits) = (self.arguments.scalar.is_float(), self.arguments.fraction_bits);
        let (subdivision_bits, sides) = match &solution.layout {
            PieceLayout::Uniform { log_width } => {
                let first = solution.pieces[0].centre.to_f64();
                let anchor = if is_float { "is centred on" } else { "starts at" };
                return format!(
                    "Each piece is 2^{} wide, and the first {anchor} x = {first:?}.",
                    log_width - bits
                );
            }
            PieceLayout::Geometric { subdivision_bits, sides, .. } => (subdivision_bits, sides),
        };
        let mut origins: Vec<String> =
            sides.iter().map_to_vec(|side| format!("x = {:?}", self.arguments.x(side.origin)));
        origins.dedup();
        // The two sides of an integer function share the narrower of their innermost widths.
        let inner_widths = sides.iter().filter_map(|side| side.log_inner_width);
        let mut inner_widths: Vec<i64> = if is_float {
            inner_widths.collect_vec()
        } else {
            inner_widths.min().into_iter().collect_vec()
        };
        inner_widths.dedup();
        let innermost = match &inner_widths[..] {
            [] => String::new(),
            widths => format!(
                ", down to an innermost piece of width about {}",
                listed(widths.iter().map(|log_width| format!("2^{}", log_width - bits)), "and")
            ),
        };
        let (noun, point) =
            if origins.len() == 1 { ("origin", "the origin") } else { ("origins", "its origin") };
        let order = match sides.len() {
            1 => "The rows go from the origin outwards.".to_owned(),
            _ => format!(
                "The left side has the first rows, and each side goes from {point} outwards."
            ),
        };
        format!(
            "The pieces get narrower towards the {noun} {}. Each halving of the distance gets \
             {}{innermost}. {order}",
            listed(origins, "and"),
            counted(1 << subdivision_bits, "piece")
        )
    }

    /// Returns the sentences that define t on a piece.
    fn describe_variable(&self, solution: &PiecewiseSolution) -> String {
        let is_scaled = solution.pieces.iter().any(|piece| piece.log_unit != 0);
        let text = match (&solution.layout, self.arguments.scalar.is_float()) {
            (PieceLayout::Uniform { .. }, false) => "Here t goes from 0 to 1 across the piece.",
            (PieceLayout::Geometric { .. }, false) => {
                "Here t goes from 0 to 1 across the piece, away from the origin."
            }
            (PieceLayout::Uniform { .. }, true) if is_scaled => {
                "Here t = (x - centre)/width, with the centre and the width of the piece."
            }
            (PieceLayout::Uniform { .. }, true) => {
                "Here t = x - centre, with the centre of the piece."
            }
            (PieceLayout::Geometric { subdivision_bits, .. }, true) => {
                let (t, scale) = match is_scaled {
                    true => (
                        "(x - centre)/unit",
                        " The unit is the centre's distance, or the innermost piece's width, rounded \
                         down to a power of two.",
                    ),
                    false => ("x - centre", ""),
                };
                let capped = if solution.caps_distance { " and kept finite" } else { "" };
                return format!(
                    "Here t = {t}. The centre's distance from the origin is that of x, rounded to \
                     {}{capped}. An innermost piece is centred on the origin.{scale}",
                    counted(*subdivision_bits as usize + 1, "significant bit")
                );
            }
        };
        text.to_owned()
    }
}
