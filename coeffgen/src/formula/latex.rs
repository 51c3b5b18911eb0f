//! A formula in LaTeX, as running math that may break across lines.

use super::Formula;
use super::syntax::{Form, Function, Node};
use crate::numbers::Rational;

/// The most characters of the source that go under a radical or into a superscript, which can't break.
const LONGEST_UNBROKEN: usize = 32;

pub(crate) fn typeset(formula: &Formula) -> String {
    node(&formula.tree, &formula.text)
}

fn node(tree: &Node, source: &str) -> String {
    let is_short = |part: &Node| part.place.len() <= LONGEST_UNBROKEN;
    let tex = |part: &Node| node(part, source);
    let enclosed = |part: &Node| format!(r"(\allowbreak {})\allowbreak ", tex(part));
    match &tree.form {
        Form::Number(_) => match source[tree.place.clone()].split_once('e') {
            Some((mantissa, exponent)) => {
                let exponent: i32 = exponent.parse().expect("the parser has read it");
                format!(r"({} \times 10^{{{exponent}}})", breakable(mantissa))
            }
            None => breakable(&source[tree.place.clone()]),
        },
        Form::Variable => "x".to_owned(),
        Form::Parentheses(inner) if is_short(inner) => format!("({})", tex(inner)),
        Form::Parentheses(inner) => enclosed(inner),
        Form::Negative(inner) => format!("-{}", tex(inner)),
        Form::Sum(terms) => {
            let term = |(position, (term, is_subtracted)): (usize, &(Node, bool))| match (
                position,
                is_subtracted,
            ) {
                (0, _) => tex(term),
                (_, false) => format!(" + {}", tex(term)),
                (_, true) => format!(" - {}", tex(term)),
            };
            terms.iter().enumerate().map(term).collect()
        }
        Form::Product(factors) => {
            let mut product = tex(&factors[0].0);
            for ((_, follows_division), (factor, divides)) in factors.iter().zip(&factors[1..]) {
                let text = if matches!(factor.form, Form::Negative(_)) {
                    enclosed(factor)
                } else {
                    tex(factor)
                };
                let needs_dot =
                    *follows_division || text.starts_with(|c: char| c.is_ascii_digit() || c == '.');
                product += match (divides, needs_dot) {
                    (true, _) => r" /\allowbreak ",
                    (false, true) => r" \cdot ",
                    (false, false) => r" \allowbreak ",
                };
                product += &text;
            }
            product
        }
        Form::Power(base, exponent) => {
            let bare = if let Form::Parentheses(inner) = &exponent.form { inner } else { exponent };
            let base_tex =
                if matches!(base.form, Form::Power(..)) { enclosed(base) } else { tex(base) };
            match &base.form {
                _ if !is_short(bare) => format!(r"{base_tex} \uparrow {}", enclosed(bare)),
                Form::Call(Function::Sqrt, _) => format!("({base_tex})^{{{}}}", tex(bare)),
                _ => format!("{}^{{{}}}", base_tex.trim_end_matches(r"\allowbreak "), tex(bare)),
            }
        }
        Form::Call(Function::Sqrt, argument) if is_short(argument) => {
            format!(r"\sqrt{{{}}}", tex(argument))
        }
        Form::Call(function, argument) => {
            let name = match function {
                Function::Log => r"\log",
                Function::Log2 => r"\log_2",
                Function::Log10 => r"\log_{10}",
                Function::Sqrt => r"\operatorname{sqrt}",
            };
            format!("{name}({})", tex(argument))
        }
    }
}

/// Digits that running text may break.
fn breakable(digits: &str) -> String {
    let run = |start: usize| &digits[start..digits.len().min(start + 20)];
    (0..digits.len()).step_by(20).map(run).collect::<Vec<_>>().join(r"\allowbreak ")
}

/// A fraction for running text.
pub(crate) fn inline(value: &Rational) -> String {
    breakable(&value.to_string())
}
