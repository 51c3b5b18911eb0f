//! What a file says of its pieces.

use super::PiecewiseSpec;
use crate::formula::latex;
use crate::maths::piecewise::{PieceLayout, PiecewiseSolution};
use crate::numbers::ErrorBound;
use crate::table::Description;
use crate::text::listed;

impl PiecewiseSpec {
    pub(super) fn describe(&self, found: &PiecewiseSolution, bound: ErrorBound) -> Description {
        let (pieces, degree, output) = (found.rows.len(), found.degree(), self.output);
        let (start, end) = (&self.ends.start, &self.ends.end);
        let (layout, variable) = (self.layout(found), self.variable(found));
        let error = if self.is_relative { "relative error" } else { "error" };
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
        match output.fixed() {
            Some(fixed) if fixed.saturates => {
                notes.push(format!("That is against f clamped to the range of {fixed}."))
            }
            None if self.is_relative => notes.push(
                "Where f is subnormal or 0, the error is divided by the least normal number."
                    .to_owned(),
            ),
            _ => {}
        }
        let accuracy =
            match output.fixed().map(|fixed| fixed.fraction_bits as i32 + found.guard_bits) {
                None => format!("The entries are fitted as {output} numbers."),
                Some(0) => "The entries are whole numbers.".to_owned(),
                Some(bits) => format!(
                    "Each entry is to be {} 2 to the power {}.",
                    if bits > 0 { "divided by" } else { "multiplied by" },
                    bits.abs()
                ),
            };
        let distance = if self.is_relative { "|p(x)/f(x) - 1|" } else { "|f(x) - p(x)|" };
        Description {
            title: format!(
                "f(x) = {} on [{start}, {end}], in {pieces} piece{} of degree {degree} that take{} {} bytes.",
                self.formula.text,
                if pieces == 1 { "" } else { "s" },
                if pieces == 1 { "s" } else { "" },
                found.bytes()
            ),
            notes,
            has_own_scale: true,
            accuracy: Some(accuracy),
            interval: Some([start.canonical_text(), end.canonical_text()]),
            caption: format!(
                "The coefficients of each piece of $p(x)$, where {}. {}",
                mathematical(&variable),
                mathematical(&layout)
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

    /// How a row is found.
    fn layout(&self, found: &PiecewiseSolution) -> String {
        let (is_float, bits) = (self.arguments.scalar.is_float(), self.arguments.fraction_bits);
        let (fineness, wings) = match &found.layout {
            PieceLayout::Uniform { log_width } => {
                let first = found.pieces[0].centre.to_f64();
                let place = if is_float { "is centred on" } else { "starts at" };
                return format!(
                    "The pieces are 2^{} wide, and the first {place} {first:?}.",
                    log_width - bits
                );
            }
            PieceLayout::Geometric { fineness, wings, .. } => (fineness, wings),
        };
        let mut origins: Vec<String> =
            wings.iter().map(|wing| format!("{:?}", self.arguments.x(wing.origin))).collect();
        origins.dedup();
        let order =
            if wings.len() == 1 { "from there" } else { "from there, those on the left first" };
        let tips = wings.iter().filter_map(|wing| wing.depth);
        let mut tips: Vec<i64> =
            if is_float { tips.collect() } else { tips.min().into_iter().collect() };
        tips.dedup();
        let tips = match &tips[..] {
            [] => String::new(),
            tips => format!(
                ", down to a last of width {}",
                listed(tips.iter().map(|tip| format!("2^{}", tip - bits)), "and")
            ),
        };
        format!(
            "The pieces shrink towards {}, with {} to each halving of the distance{tips}. They are numbered {order}.",
            listed(origins, "and"),
            1 << fineness
        )
    }

    /// What t is.
    fn variable(&self, found: &PiecewiseSolution) -> String {
        let is_scaled = found.pieces.iter().any(|piece| piece.log_unit != 0);
        let text = match (&found.layout, self.arguments.scalar.is_float()) {
            (PieceLayout::Uniform { .. }, false) => "t goes from 0 to 1 across it",
            (PieceLayout::Geometric { .. }, false) => {
                "t goes from 0 to 1 across it, away from where the pieces are least"
            }
            (PieceLayout::Uniform { .. }, true) if is_scaled => {
                "t is x less its centre, over its width"
            }
            (PieceLayout::Uniform { .. }, true) => "t is x less its centre",
            (PieceLayout::Geometric { fineness, .. }, true) => {
                let scaled =
                    if is_scaled { ", over the leading power of two of that distance" } else { "" };
                let capped = if found.caps_distance { " and kept finite" } else { "" };
                return format!(
                    "t is x less its centre, whose distance is that of x rounded to {} bits{capped}, or 0 in a last piece{scaled}",
                    fineness + 1
                );
            }
        };
        text.to_owned()
    }
}

/// Sets the variables and the powers of two in a sentence of ours.
fn mathematical(sentence: &str) -> String {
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
