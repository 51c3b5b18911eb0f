//! Typesets a formula as inline LaTeX mathematics, for the captions and prefaces of LaTeX output.
//!
//! A formula may be longer than a line, and TeX cannot break inside a fraction, a radical or a
//! superscript. So quotients are written with a slash, long arguments get a linear notation, and
//! `\allowbreak` marks where a line may end. Throughout, `source` is the formula's text, from which
//! numbers and names are copied as they were typed.

use super::Formula;
use super::functions::Function;
use super::syntax::{
    ComparisonOperator, Conditional, Discrete, Fold, ImplicitForm, IntegerRounding, IntegralEnd,
    NodeKind, SyntaxNode,
};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::Rational;

/// The greatest length, in characters of the source, of a subformula that is put where TeX cannot
/// break it. It is chosen to be well short of a line.
const MAX_UNBROKEN_LENGTH: usize = 32;

/// A long number may be broken after every so many digits.
const DIGITS_PER_RUN: usize = 20;

/// Returns the LaTeX for a formula, without the surrounding `$` signs.
pub fn typeset(formula: &Formula) -> String {
    typeset_node(&formula.tree, &formula.text)
}

/// Returns the LaTeX for a subformula.
fn typeset_node(tree: &SyntaxNode, source: &str) -> String {
    let is_short = |part: &SyntaxNode| part.span.len() <= MAX_UNBROKEN_LENGTH;
    let tex = |part: &SyntaxNode| typeset_node(part, source);
    let parenthesised = |part: &SyntaxNode| format!(r"(\allowbreak {})\allowbreak ", tex(part));
    match &tree.kind {
        NodeKind::Number(_) => number(&source[tree.span.clone()]),
        NodeKind::Pi => r"\pi ".to_owned(),
        NodeKind::E => "e".to_owned(),
        NodeKind::Variable(_) => variable(&source[tree.span.clone()]),
        NodeKind::Parentheses(inner) if is_short(inner) => format!("({})", tex(inner)),
        NodeKind::Parentheses(inner) => parenthesised(inner),
        NodeKind::Negative(inner) => format!("-{}", tex(inner)),
        NodeKind::Sum(terms) => {
            let mut sum = tex(&terms[0].0);
            for (term, is_subtracted) in &terms[1..] {
                sum += if *is_subtracted { " - " } else { " + " };
                sum += &tex(term);
            }
            sum
        }
        NodeKind::Product(factors) => {
            let mut product = tex(&factors[0].0);
            for ((_, follows_division), (factor, divides)) in factors.iter().zip(&factors[1..]) {
                let text = if matches!(factor.kind, NodeKind::Negative(_)) {
                    parenthesised(factor)
                } else {
                    tex(factor)
                };
                // Juxtaposition would be misread before a digit, and in a/b c.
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
            let bare_exponent =
                if let NodeKind::Parentheses(inner) = &exponent.kind { inner } else { exponent };
            // The base of `pow(a + b, c)` has no parentheses in the source, so `operand` adds them.
            let base_tex = match base.kind {
                NodeKind::Call(..) => tex(base),
                _ => operand(base, source),
            };
            match &base.kind {
                // An exponent that is too long for a superscript follows an up arrow.
                _ if !is_short(bare_exponent) => {
                    format!(r"{base_tex} \uparrow {}", parenthesised(bare_exponent))
                }
                NodeKind::Call(function, _) if is_root(function) => {
                    format!("({base_tex})^{{{}}}", tex(bare_exponent))
                }
                _ => format!(
                    "{}^{{{}}}",
                    base_tex.trim_end_matches(r"\allowbreak "),
                    tex(bare_exponent)
                ),
            }
        }
        NodeKind::Call(function, argument) => match is_root(function) {
            true if is_short(argument) => format!("{}{{{}}}", function.latex, tex(argument)),
            true => named_operator(function.name, &[argument], source),
            false => format!("{}({})", function.latex, tex(argument)),
        },
        NodeKind::Abs(inner) => format!(r"\mathopen| {} \mathclose|", tex(inner)),
        NodeKind::Min(x, y) => named_operator("min", &[x, y], source),
        NodeKind::Max(x, y) => named_operator("max", &[x, y], source),
        NodeKind::If(conditional) => self::conditional(conditional, source),
        NodeKind::Implicit(form) => implicit_form(form, source),
        NodeKind::Discrete(discrete) => self::discrete(discrete, source),
    }
}

/// Returns the LaTeX for the operand of a power or a factorial, in parentheses if it needs them.
fn operand(tree: &SyntaxNode, source: &str) -> String {
    match tree.kind {
        NodeKind::Number(_) | NodeKind::Pi | NodeKind::E | NodeKind::Variable(_) => {
            typeset_node(tree, source)
        }
        NodeKind::Parentheses(_) | NodeKind::Abs(_) | NodeKind::If(_) => typeset_node(tree, source),
        _ => format!(r"(\allowbreak {})\allowbreak ", typeset_node(tree, source)),
    }
}

/// Returns the LaTeX for a literal. One in C's notation, hexadecimal or with the suffix `f`, is set
/// in typewriter type.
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

/// Returns the LaTeX for a variable. A name of several letters is set as one word.
fn variable(name: &str) -> String {
    if name.len() == 1 { name.into() } else { format!(r"\mathit{{{}}}", name.replace('_', r"\_")) }
}

/// Returns whether a function is written with a radical sign.
fn is_root(function: &Function) -> bool {
    function.latex.starts_with(r"\sqrt")
}

/// Returns the LaTeX for a call in the form name(a, b).
fn named_operator(name: &str, arguments: &[&SyntaxNode], source: &str) -> String {
    let arguments: Vec<String> =
        arguments.iter().map_to_vec(|argument| typeset_node(argument, source));
    format!(r"\operatorname{{{name}}}({})", arguments.join(r",\allowbreak "))
}

/// Returns the LaTeX for an `if`, in the form (a if x < 1, else b).
fn conditional(conditional: &Conditional, source: &str) -> String {
    let comparison = match conditional.comparison {
        ComparisonOperator::Less => "<",
        ComparisonOperator::LessOrEqual => r"\le",
        ComparisonOperator::Greater => ">",
        ComparisonOperator::GreaterOrEqual => r"\ge",
        ComparisonOperator::Equal => "=",
    };
    let [left, right, then, otherwise] =
        [&conditional.left, &conditional.right, &conditional.then, &conditional.otherwise]
            .map_each(|n| typeset_node(n, source));
    format!(
        r"({then} \allowbreak \mbox{{ if }} {left} {comparison} {right}, \allowbreak \mbox{{ else }} {otherwise})"
    )
}

/// Returns the LaTeX for a sum, a product or a function of integers.
fn discrete(discrete: &Discrete, source: &str) -> String {
    let tex = |part: &SyntaxNode| typeset_node(part, source);
    let are_short =
        |parts: &[&SyntaxNode]| parts.iter().all(|part| part.span.len() <= MAX_UNBROKEN_LENGTH);
    match discrete {
        Discrete::Factorial(n) => operand(n, source) + "!",
        Discrete::Binomial(n, k) if are_short(&[n, k]) => {
            format!(r"\binom{{{}}}{{{}}}", tex(n), tex(k))
        }
        Discrete::Binomial(n, k) => named_operator("binomial", &[n, k], source),
        Discrete::Bernoulli(n) if are_short(&[n]) => format!("B_{{{}}}", tex(n)),
        Discrete::Bernoulli(n) => named_operator("bernoulli", &[n], source),
        Discrete::Whole(IntegerRounding::Floor, x) => format!(r"\lfloor {} \rfloor ", tex(x)),
        Discrete::Whole(IntegerRounding::Ceil, x) => format!(r"\lceil {} \rceil ", tex(x)),
        Discrete::Whole(IntegerRounding::Round, x) => named_operator("round", &[x], source),
        Discrete::Mod(n, k) => named_operator("mod", &[n, k], source),
        Discrete::Fold(Fold { is_product, counter, first, last, term, .. }) => {
            let (sign, counter) =
                (if *is_product { r"\prod" } else { r"\sum" }, variable(&source[counter.clone()]));
            let (from, to) = (tex(first), tex(last));
            let head = if are_short(&[first, last]) {
                format!("{sign}_{{{counter} = {from}}}^{{{to}}}")
            } else {
                format!(r"{sign} ({from} \le {counter} \le {to})")
            };
            // The square brackets show where the term ends.
            match term.kind {
                NodeKind::Sum(_) | NodeKind::Negative(_) => format!("[{head} ({})]", tex(term)),
                _ => format!("[{head} {}]", tex(term)),
            }
        }
    }
}

/// Returns the LaTeX for a `solve` or an `integral`, in square brackets that show where it ends.
fn implicit_form(form: &ImplicitForm, source: &str) -> String {
    let tex = |part: &SyntaxNode| typeset_node(part, source);
    match form {
        ImplicitForm::Solve { name, ends: [a, b], sides: [left, right], .. } => {
            let (t, [a, b, left, right]) =
                (variable(&source[name.clone()]), [a, b, left, right].map_each(tex));
            format!(r"[{t} \in [{a},\allowbreak {b}] : {left} = {right}]")
        }
        ImplicitForm::Integral { name, ends, term, .. } => {
            let [a, b] = ends.each_ref().map_each(|end| match end {
                IntegralEnd::Finite(end) => tex(end),
                IntegralEnd::Infinite(1) => r"\infty ".into(),
                IntegralEnd::Infinite(_) => r"-\infty ".into(),
            });
            let is_short = ends
                .iter()
                .filter_map(IntegralEnd::finite)
                .all(|end| end.span.len() <= MAX_UNBROKEN_LENGTH);
            let head = if is_short {
                format!(r"\int_{{{a}}}^{{{b}}}")
            } else {
                format!(r"\int (\mbox{{from }} {a} \mbox{{ to }} {b})")
            };
            format!(r"[{head} ({}) \, d{}]", tex(term), variable(&source[name.clone()]))
        }
    }
}

/// Returns a string of digits with places at which a line may break.
fn breakable(digits: &str) -> String {
    let run = |start: usize| &digits[start..digits.len().min(start + DIGITS_PER_RUN)];
    (0..digits.len()).step_by(DIGITS_PER_RUN).map_to_vec(run).join(r"\allowbreak ")
}

/// Returns the LaTeX for a fraction in the form a/b, which may break across lines.
pub fn inline(value: &Rational) -> String {
    breakable(&value.to_string())
}
