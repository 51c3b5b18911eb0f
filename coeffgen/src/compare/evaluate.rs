//! Evaluates the entries that are formulas, such as `sqrt(0.6)`.
//!
//! The formula language does most of this. It lacks the ζ values and the seeds A(0,l,0) of coeffgen's
//! own closed forms, and limits the length of a formula, so those forms have a reader of their own.

use num_bigint::BigInt;
use num_traits::Zero;

use super::number::MAX_LITERAL_BYTES;
use super::parse::regex;
use crate::exact::{ClosedFormEvaluator, Constant, ConstantFactor, Exact};
use crate::kinds;
use crate::limits::{MACRO_BUDGET, MAX_DIGITS, MAX_L, MAX_NUMBER_BITS};
use crate::maths::Values;
use crate::numbers::precision::PrecisionLoop;
use crate::numbers::{DecimalGrid, Rational};
use crate::request::{Request, key};

/// Returns the value of a formula without variables, as a correctly rounded decimal.
pub(super) fn formula(text: &str, digits: usize) -> Option<String> {
    let digits = digits.min(MAX_DIGITS);
    if let Some(form) = read_closed_form(text) {
        return closed_form(form, digits);
    }
    // A file may have many formulas, so each gets only the small budget of a macro.
    let request = Request::sample(text).set("n", 0).set(key::DIGITS, digits);
    let table = kinds::check(&request, MACRO_BUDGET).and_then(|mut job| job.compute()).ok()?;
    let Values::Decimal(decimals) = &table.columns[0].values else { return None };
    decimals.first().cloned()
}

/// Returns the value of a closed form, as a correctly rounded decimal.
pub(super) fn closed_form(form: Exact, digits: usize) -> Option<String> {
    let forms = [form];
    let source = ClosedFormEvaluator::default().source(&forms);
    PrecisionLoop::new(source, DecimalGrid::new(digits)).round_entry(0).ok()
}

/// Reads `-3/4 + 1/6*pi^2*log(2)^2`, or its LaTeX in plain text, `-3/4+1/6pi^(2)log^(2)2`.
pub(super) fn read_closed_form(text: &str) -> Option<Exact> {
    let text = text.replace(' ', "").replace('-', "+-");
    let terms = text.strip_prefix('+').unwrap_or(&text).split('+').map(term);
    terms.collect::<Option<Vec<_>>>().map(Exact::sum)
}

fn term(text: &str) -> Option<(Constant, Rational)> {
    let (sign, size) = text.strip_prefix('-').map_or((1, text), |size| (-1, size));
    (1..MAX_LITERAL_BYTES).contains(&size.len()).then_some(())?;
    let (weight, mut rest) = size.split_at(size.find(char::is_alphabetic).unwrap_or(size.len()));
    let weight = weight.strip_suffix('*').unwrap_or(weight);
    let weight = weight.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(weight);
    let (top, bottom) = weight.split_once('/').unwrap_or((weight, "1"));
    let top: BigInt = if weight.is_empty() { "1" } else { top }.parse().ok()?;
    let bottom = bottom.parse().ok().filter(|bottom: &BigInt| !bottom.is_zero())?;
    // LaTeX puts the power of a logarithm before its argument.
    let factor = regex!(
        r"^\*? (?<name> pi | log | zeta | A ) (?: \^ (?<early> \(\d+\) | \d+ ) )?
          (?: _?\(0, (?<seed> \d+ ) ,0\) | (?<argument> \(\d+\) | \d+ ) )?
          (?: \^ (?<late> \(\d+\) | \d+ ) )?"
    );
    let mut constant = Constant::ONE;
    while !rest.is_empty() {
        let parts = factor.captures(rest).filter(|_| constant.factors().len() < MAX_L)?;
        let part = |name| parts.name(name).map(|part| part.as_str().trim_matches(['(', ')']));
        // Exponents and arguments must be in the range that coeffgen's tables have.
        let small =
            |text: &str, least| text.parse().ok().filter(|it| (least..=MAX_L + 1).contains(it));
        let is_base = |base: &BigInt| (2..MAX_NUMBER_BITS).contains(&base.bits());
        let factor = match (&parts["name"], part("argument"), part("seed")) {
            ("pi", None, None) => ConstantFactor::Pi,
            ("log", Some(base), _) => ConstantFactor::Log(base.parse().ok().filter(is_base)?),
            ("zeta", Some(argument), _) => ConstantFactor::Zeta(small(argument, 2)?),
            ("A", _, Some(l)) => ConstantFactor::Seed(small(l, 2)?),
            _ => return None,
        };
        (part("early").is_none() || part("late").is_none()).then_some(())?;
        let power = small(part("early").or(part("late")).unwrap_or("1"), 1)?;
        constant = constant.times(&Constant::power(factor, power)).0;
        rest = &rest[parts[0].len()..];
    }
    Some((constant, Rational::new(top * sign, bottom)))
}

#[cfg(test)]
mod tests {
    use super::read_closed_form as read;

    #[test]
    fn both_spellings_of_a_closed_form_are_read() {
        let text = "-3/4 - 3*log(2) + 1/6*pi^2*log(2)^2 + 5*zeta(3)*A(0,2,0)";
        assert_eq!(read(text).unwrap().to_string(), text);
        assert_eq!(read("-3/4-3log2+(1/6)pi^(2)log^(2)2+5zeta(3)A_(0,2,0)"), read(text));
        for text in ["log(0)", "1/0*pi", "A(1,2,0)", "zeta(1)", "pi^99999", "pi +", "2 3 pi("] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
