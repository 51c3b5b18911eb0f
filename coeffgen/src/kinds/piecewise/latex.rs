//! Describes a `piecewise` table in LaTeX, so that a reader can rebuild the function from the page.
//!
//! A legend lists each piece's interval from a to b, its centre, and the unit h of its variable. The
//! lines above the table give the formula that uses them. Those lines are complete without the
//! caption, which the user may replace. An integer function is described in its stored argument k,
//! because a decimal x would need up to 64 digits to be exact.

use super::PiecewiseSpec;
use crate::collect::CollectVec;
use crate::formula::latex;
use crate::maths::Values;
use crate::maths::piecewise::{Piece, PiecewiseSolution};
use crate::maths::routine::ScalarType;
use crate::numbers::ErrorBound;
use crate::numbers::float::{floor_mul_pow2, ldexp};
use crate::sorted::sort_by_key;
use crate::table::{Column, ColumnExtent, ColumnRole, Description};

impl PiecewiseSpec {
    /// Returns the parts of the description that only LaTeX shows. `layout` has the sentences that
    /// say in plain text where the pieces lie.
    pub(super) fn describe_in_latex(
        &self,
        solution: &PiecewiseSolution,
        bound: ErrorBound,
        layout: &str,
    ) -> Description {
        let (start, end, fraction_bits) =
            (&self.ends.start, &self.ends.end, self.arguments.fraction_bits);
        let x = if fraction_bits == 0 { "x" } else { "k" };
        let has_unit = solution.pieces.iter().any(|piece| piece.log_unit != 0 || piece.is_reversed)
            || fraction_bits != 0;
        let t = if has_unit { format!("({x} - {x}_0)/h") } else { format!("{x} - {x}_0") };
        let stored_argument = match fraction_bits {
            0 => String::new(),
            bits => format!(r" and $k = 2^{{{bits}}} x$"),
        };
        let scale = match self.entry_fraction_bits(solution) {
            None | Some(0) => String::new(),
            Some(bits) => format!("2^{{{}}} ", -bits),
        };
        let mut legend = self.legend(solution, if x == "x" { "x_0" } else { "k_0" });
        legend.truncate(if has_unit { 4 } else { 3 });
        Description {
            caption: format!(
                "The pieces of $p(x)$, and their coefficients. {}",
                typeset_symbols(layout)
            ),
            preface: vec![
                format!(
                    r"$f(x) = {}$\quad on $[{}, \allowbreak {}]$",
                    latex::typeset(&self.formula),
                    start.latex(),
                    end.latex()
                ),
                format!(
                    r"$\displaystyle p(x) = {scale}\sum_{{n=0}}^{{{}}} c_n t^n$, where $t = {t}${stored_argument}",
                    solution.degree()
                ),
                format!(r"Each piece covers $a \le {x} < b$, and the rightmost also ${x} = b$."),
                format!(r"${} \le {}$", self.measure.latex(), bound.latex()),
            ],
            symbols: vec!["c_n"],
            legend,
            ..Description::default()
        }
    }

    /// Returns the columns of a, b, the centre and h. A row that no argument selects has no entries.
    fn legend(
        &self,
        solution: &PiecewiseSolution,
        centre_symbol: &'static str,
    ) -> Vec<(&'static str, Column)> {
        let arguments = &self.arguments;
        let mut pieces: Vec<&Piece> = solution.pieces.iter().collect_vec();
        sort_by_key(&mut pieces, |piece| piece.row);
        let ends = |ordinal: &dyn Fn(&Piece) -> i128| {
            let ordinals = pieces.iter().map(|piece| ordinal(piece));
            match arguments.scalar {
                ScalarType::F32 => Values::F32(ordinals.map_to_vec(|at| arguments.x(at) as f32)),
                ScalarType::F64 => Values::F64(ordinals.map_to_vec(|at| arguments.x(at))),
                _ => Values::I128(ordinals.collect_vec()),
            }
        };
        let (centres, units) = if arguments.scalar.is_float() {
            // The shortest decimal of an `f32` would be too far from the centre for a reader who
            // computes with more digits.
            (
                Values::F64(pieces.iter().map_to_vec(|piece| piece.centre.to_f64())),
                Values::F64(pieces.iter().map_to_vec(|piece| ldexp(1.0, piece.log_unit))),
            )
        } else {
            let centre = |piece: &&Piece| {
                let (steps, _, exponent) = piece.centre.dyadic_endpoints().expect("it is finite");
                let steps = floor_mul_pow2(&steps, exponent + arguments.fraction_bits);
                i128::try_from(steps).expect("it is within a piece's width of an argument")
            };
            let unit = |piece: &&Piece| {
                let sign = if piece.is_reversed { -1 } else { 1 };
                sign << (piece.log_unit + arguments.fraction_bits)
            };
            (
                Values::I128(pieces.iter().map_to_vec(centre)),
                Values::I128(pieces.iter().map_to_vec(unit)),
            )
        };
        let extent = ColumnExtent::Sparse(pieces.iter().map_to_vec(|piece| piece.row));
        let column = |values| Column { role: ColumnRole::VALUE, values, extent: extent.clone() };
        vec![
            ("a", column(ends(&|piece| piece.first))),
            ("b", column(ends(&|piece| (piece.last + 1).min(arguments.last)))),
            (centre_symbol, column(centres)),
            ("h", column(units)),
        ]
    }
}

/// Puts the equations `x = 1.5` and the powers of two in a sentence into LaTeX's math mode.
fn typeset_symbols(sentence: &str) -> String {
    let word = |word: &str| {
        let bare = word.trim_end_matches([',', '.']);
        let punctuation = &word[bare.len()..];
        match (bare.strip_prefix("2^"), bare.strip_prefix("x=")) {
            (Some(exponent), _) => format!("$2^{{{exponent}}}${punctuation}"),
            (_, Some(value)) => match value.split_once('e') {
                Some((digits, exponent)) => {
                    format!(r"$x = {digits} \times 10^{{{exponent}}}${punctuation}")
                }
                None => format!("$x = {value}${punctuation}"),
            },
            _ => word.to_owned(),
        }
    };
    sentence.replace("x = ", "x=").split(' ').map_to_vec(word).join(" ")
}
