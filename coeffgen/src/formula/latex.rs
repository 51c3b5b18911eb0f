//! A formula in LaTeX, as running math that may break across lines.

use super::Formula;
use super::functions::Function;
use super::syntax::{
    ComparisonOperator, Conditional, Discrete, Fold, IntegerRounding, NodeKind, SyntaxNode,
};
use crate::numbers::Rational;

/// The most characters of the source that go under a radical or into a superscript, which can't break.
const LONGEST_UNBROKEN: usize = 32;

pub(crate) fn typeset(formula: &Formula) -> String {
    node(&formula.tree, &formula.text)
}

fn node(tree: &SyntaxNode, source: &str) -> String {
    let is_short = |part: &SyntaxNode| part.span.len() <= LONGEST_UNBROKEN;
    let tex = |part: &SyntaxNode| node(part, source);
    let enclosed = |part: &SyntaxNode| format!(r"(\allowbreak {})\allowbreak ", tex(part));
    match &tree.kind {
        NodeKind::Number(_) => number(&source[tree.span.clone()]),
        NodeKind::Pi => r"\pi ".to_owned(),
        NodeKind::E => "e".to_owned(),
        NodeKind::Variable(_) => variable(&source[tree.span.clone()]),
        NodeKind::Parentheses(inner) if is_short(inner) => format!("({})", tex(inner)),
        NodeKind::Parentheses(inner) => enclosed(inner),
        NodeKind::Negative(inner) => format!("-{}", tex(inner)),
        NodeKind::Sum(terms) => {
            let term = |(position, (term, is_subtracted)): (usize, &(SyntaxNode, bool))| match (
                position,
                is_subtracted,
            ) {
                (0, _) => tex(term),
                (_, false) => format!(" + {}", tex(term)),
                (_, true) => format!(" - {}", tex(term)),
            };
            terms.iter().enumerate().map(term).collect()
        }
        NodeKind::Product(factors) => {
            let mut product = tex(&factors[0].0);
            for ((_, follows_division), (factor, divides)) in factors.iter().zip(&factors[1..]) {
                let text = if matches!(factor.kind, NodeKind::Negative(_)) {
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
        NodeKind::Power(base, exponent) => {
            let bare =
                if let NodeKind::Parentheses(inner) = &exponent.kind { inner } else { exponent };
            // Of `pow(a + b, c)`, the base has no parentheses of its own.
            let base_tex = match base.kind {
                NodeKind::Call(..) => tex(base),
                _ => operand(base, source),
            };
            match &base.kind {
                _ if !is_short(bare) => format!(r"{base_tex} \uparrow {}", enclosed(bare)),
                NodeKind::Call(function, _) if is_root(function) => {
                    format!("({base_tex})^{{{}}}", tex(bare))
                }
                _ => format!("{}^{{{}}}", base_tex.trim_end_matches(r"\allowbreak "), tex(bare)),
            }
        }
        NodeKind::Call(function, argument) => match is_root(function) {
            true if is_short(argument) => format!("{}{{{}}}", function.latex, tex(argument)),
            true => call(function.name, &[argument], source),
            false => format!("{}({})", function.latex, tex(argument)),
        },
        NodeKind::Abs(inner) => format!(r"\mathopen| {} \mathclose|", tex(inner)),
        NodeKind::Min(x, y) => call("min", &[x, y], source),
        NodeKind::Max(x, y) => call("max", &[x, y], source),
        NodeKind::If(choice) => self::choice(choice, source),
        NodeKind::Discrete(discrete) => self::discrete(discrete, source),
    }
}

/// In parentheses, unless a power or a factorial can follow it as it is.
fn operand(tree: &SyntaxNode, source: &str) -> String {
    match tree.kind {
        NodeKind::Number(_) | NodeKind::Pi | NodeKind::E | NodeKind::Variable(_) => {
            node(tree, source)
        }
        NodeKind::Parentheses(_) | NodeKind::Abs(_) | NodeKind::If(_) => node(tree, source),
        _ => format!(r"(\allowbreak {})\allowbreak ", node(tree, source)),
    }
}

fn number(typed: &str) -> String {
    if typed.contains(['x', 'f']) {
        let pieces = breakable(typed).replace(r"\allowbreak ", r"}\allowbreak \mathtt{");
        return format!(r"\mathtt{{{}}}", pieces.replace('-', "{-}").replace('+', "{+}"));
    }
    match typed.split_once('e') {
        Some((mantissa, exponent)) => {
            let exponent: i32 = exponent.parse().expect("the parser has read it");
            format!(r"({} \times 10^{{{exponent}}})", breakable(mantissa))
        }
        None => breakable(typed),
    }
}

fn variable(name: &str) -> String {
    if name.len() == 1 { name.into() } else { format!(r"\mathit{{{}}}", name.replace('_', r"\_")) }
}

fn is_root(function: &Function) -> bool {
    function.latex.starts_with(r"\sqrt")
}

fn call(name: &str, arguments: &[&SyntaxNode], source: &str) -> String {
    let arguments: Vec<String> = arguments.iter().map(|argument| node(argument, source)).collect();
    format!(r"\operatorname{{{name}}}({})", arguments.join(r",\allowbreak "))
}

fn choice(choice: &Conditional, source: &str) -> String {
    let comparison = match choice.comparison {
        ComparisonOperator::Less => "<",
        ComparisonOperator::LessOrEqual => r"\le",
        ComparisonOperator::Greater => ">",
        ComparisonOperator::GreaterOrEqual => r"\ge",
        ComparisonOperator::Equal => "=",
    };
    let [left, right, then, otherwise] =
        [&choice.left, &choice.right, &choice.then, &choice.otherwise].map(|n| node(n, source));
    format!(
        r"({then} \allowbreak \mbox{{ if }} {left} {comparison} {right}, \allowbreak \mbox{{ else }} {otherwise})"
    )
}

fn discrete(discrete: &Discrete, source: &str) -> String {
    let tex = |part: &SyntaxNode| node(part, source);
    let are_short =
        |parts: &[&SyntaxNode]| parts.iter().all(|part| part.span.len() <= LONGEST_UNBROKEN);
    match discrete {
        Discrete::Factorial(n) => operand(n, source) + "!",
        Discrete::Binomial(n, k) if are_short(&[n, k]) => {
            format!(r"\binom{{{}}}{{{}}}", tex(n), tex(k))
        }
        Discrete::Binomial(n, k) => call("binomial", &[n, k], source),
        Discrete::Bernoulli(n) if are_short(&[n]) => format!("B_{{{}}}", tex(n)),
        Discrete::Bernoulli(n) => call("bernoulli", &[n], source),
        Discrete::Whole(IntegerRounding::Floor, x) => format!(r"\lfloor {} \rfloor ", tex(x)),
        Discrete::Whole(IntegerRounding::Ceil, x) => format!(r"\lceil {} \rceil ", tex(x)),
        Discrete::Whole(IntegerRounding::Round, x) => call("round", &[x], source),
        Discrete::Mod(n, k) => call("mod", &[n, k], source),
        Discrete::Fold(Fold { is_product, counter, first, last, term, .. }) => {
            let (sign, counter) =
                (if *is_product { r"\prod" } else { r"\sum" }, variable(&source[counter.clone()]));
            let (from, to) = (tex(first), tex(last));
            let head = if are_short(&[first, last]) {
                format!("{sign}_{{{counter} = {from}}}^{{{to}}}")
            } else {
                format!(r"{sign} ({from} \le {counter} \le {to})")
            };
            // The brackets end the sum where the formula does.
            match term.kind {
                NodeKind::Sum(_) | NodeKind::Negative(_) => format!("[{head} ({})]", tex(term)),
                _ => format!("[{head} {}]", tex(term)),
            }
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
