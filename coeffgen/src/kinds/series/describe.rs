//! Words what a generated file says about its Chebyshev series: the title, how to sum the terms and
//! what the error bound covers. Each is given as plain text for comments, and in LaTeX.

use super::SeriesJob;
use crate::collect::PushAll;
use crate::formula::{Endpoints, latex};
use crate::numbers::to_rational;
use crate::request::Type;
use crate::table::{Description, Table};
use crate::text::counted;

impl SeriesJob {
    /// Returns the description of the series in `table`.
    pub(super) fn description(&self, table: &Table) -> Description {
        let (terms, r#type) = (table.axes[0].len, self.number.r#type());
        let (formula, Endpoints { start, end }) = (&self.formula, &self.ends);
        let interval_tex = format!(r"[{}, \allowbreak {}]", start.latex(), end.latex());
        let runs_to_one_from = |low| {
            start.rational() == Some(&to_rational(low)) && end.rational() == Some(&to_rational(1))
        };
        // The argument of T_n has a short form on [0, 1] and on [-1, 1].
        let (argument, argument_tex, interval_label) = if runs_to_one_from(0) {
            ("(2x - 1)".to_owned(), "(2x-1)", "")
        } else if runs_to_one_from(-1) {
            ("(x)".to_owned(), "(x)", "")
        } else {
            (
                format!("(t), where t = (2x - a - b)/(b - a), a = {start} and b = {end}"),
                r"\Bigl(\frac{2x-a-b}{b-a}\Bigr)",
                "[a, b] = ",
            )
        };
        let scope = match r#type {
            Type::F64 | Type::F32 => {
                "The bound holds for the generated Rust or C function at every float in the interval, \
                 including its rounding errors."
            }
            _ => "The bound holds on the whole interval, if the sum is computed exactly.",
        };
        let (bound, bound_tex) = match table.max_error {
            Some(bound) => (
                table.measure.bound_sentence(bound),
                format!(r"$|f(x) - p(x)| \le {}$", bound.latex()),
            ),
            None => {
                let text =
                    "The function is unbounded on the interval, so no bound on the error exists.";
                (text.to_owned(), text.to_owned())
            }
        };
        let mut notes = vec![format!(
            "f(x) is approximated by the sum over n >= 0 of c[n] T_n{argument}. Do not halve c[0]."
        )];
        notes.push_all(table.max_error.map(|_| scope.to_owned()));
        Description {
            title: format!(
                "The Chebyshev series of f(x) = {} on [{start}, {end}], with {}.",
                formula.text,
                counted(terms, "term")
            ),
            summary: vec![bound],
            notes,
            interval: Some([start.canonical_text(), end.canonical_text()]),
            caption: "The Chebyshev coefficients of $f(x)$. The first is not to be halved."
                .to_owned(),
            preface: vec![
                format!(
                    r"$f(x) = {}$\quad on ${interval_label}{interval_tex}$",
                    latex::typeset(formula)
                ),
                format!(
                    r"$\displaystyle p(x) = \sum_{{n=0}}^{{{}}} c_n T_n{argument_tex}$",
                    terms - 1
                ),
                bound_tex,
            ],
            symbols: vec!["c_n"],
            ..Description::default()
        }
    }
}
