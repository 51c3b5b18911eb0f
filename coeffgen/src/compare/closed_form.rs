//! Reads and evaluates closed forms, as coeffgen writes them in text and in LaTeX.
//!
//! A closed form is a sum of fractions times products of π, logarithms, ζ values and seeds A(0,l,0).

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::exact::{ClosedFormEvaluator, Constant, ConstantFactor, Exact};
use crate::limits;
use crate::numbers::precision::{EnclosureSource, PrecisionLoop};
use crate::numbers::{Ball, DecimalGrid, Rational};

/// Reads `-3/4 + 1/6*pi^2*log(2)^2`, or its LaTeX in plain text, `-3/4+1/6pi^(2)log^(2)2`.
pub(super) fn read(text: &str) -> Option<Exact> {
    let text = text.replace(' ', "");
    let (mut rest, mut terms) = (ClosedFormScanner(&text), Vec::new());
    while !rest.0.is_empty() {
        let is_negative = rest.take("-");
        (is_negative || rest.take("+") || terms.is_empty()).then_some(())?;
        let (constant, weight) = rest.term()?;
        terms.push((constant, if is_negative { -weight } else { weight }));
    }
    Some(Exact::sum(terms))
}

/// Returns the value as a correctly rounded decimal.
pub(super) fn value(
    form: &Exact,
    digits: usize,
    evaluator: &mut ClosedFormEvaluator,
) -> Option<String> {
    PrecisionLoop::new(WrittenFormSource(form, evaluator), DecimalGrid::new(digits))
        .round_entry(0)
        .ok()
}

struct WrittenFormSource<'a>(&'a Exact, &'a mut ClosedFormEvaluator);

impl EnclosureSource for WrittenFormSource<'_> {
    fn enclose(&mut self, _: usize, bits: u32) -> Ball {
        self.1.enclose(self.0, bits)
    }

    fn rational(&mut self, _: usize, _: &Ball) -> Option<Rational> {
        self.0.to_rational()
    }
}

/// The text that is still to be read.
struct ClosedFormScanner<'a>(&'a str);

impl ClosedFormScanner<'_> {
    fn take(&mut self, text: &str) -> bool {
        self.0.strip_prefix(text).map(|rest| self.0 = rest).is_some()
    }

    fn integer(&mut self) -> Option<BigInt> {
        let length = self.0.find(|c: char| !c.is_ascii_digit()).unwrap_or(self.0.len());
        let digits;
        (digits, self.0) = self.0.split_at(length);
        digits.parse().ok()
    }

    fn argument(&mut self) -> Option<BigInt> {
        let is_enclosed = self.take("(");
        self.integer().filter(|_| !is_enclosed || self.take(")"))
    }

    /// Reads an exponent such as `^2`. Returns 0 if there is none.
    fn power(&mut self) -> Option<usize> {
        if self.take("^") { small(self.argument()?, 1) } else { Some(0) }
    }

    fn term(&mut self) -> Option<(Constant, Rational)> {
        let (start, is_enclosed) = (self.0.len(), self.take("("));
        let top = self.integer().unwrap_or_else(BigInt::one);
        let bottom = if self.take("/") { self.integer()? } else { BigInt::one() };
        (!bottom.is_zero() && (!is_enclosed || self.take(")"))).then_some(())?;
        let mut constant = Constant::ONE;
        while !self.0.is_empty() && !self.0.starts_with(['+', '-']) {
            self.take("*");
            let name = ["pi", "log", "zeta", "A"].into_iter().find(|name| self.take(name))?;
            let early = self.power()?;
            let atom = match name {
                "pi" => ConstantFactor::Pi,
                "log" => ConstantFactor::Log(
                    self.argument()
                        .filter(|base| (2..limits::MAX_NUMBER_BITS).contains(&base.bits()))?,
                ),
                "zeta" => ConstantFactor::Zeta(small(self.argument()?, 2)?),
                _ => {
                    (self.take("(0,") || self.take("_(0,")).then_some(())?;
                    ConstantFactor::Seed(small(self.integer().filter(|_| self.take(",0)"))?, 2)?)
                }
            };
            let power = (early + self.power()?).max(1);
            constant = constant.times(&Constant::power(atom, power)).0;
            (constant.factors().len() <= limits::MAX_L).then_some(())?;
        }
        (self.0.len() < start).then(|| (constant, Rational::new(top, bottom)))
    }
}

/// Returns an exponent or an argument, if it is in the range that coeffgen's tables have.
fn small(integer: BigInt, least: usize) -> Option<usize> {
    usize::try_from(integer).ok().filter(|value| (least..=limits::MAX_L + 1).contains(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_spellings_are_read() {
        let text = "-3/4 - 3*log(2) + 1/6*pi^2*log(2)^2 + 5*zeta(3)*A(0,2,0)";
        assert_eq!(read(text).unwrap().to_string(), text);
        assert_eq!(read("-3/4-3log2+(1/6)pi^(2)log^(2)2+5zeta(3)A_(0,2,0)"), read(text));
        for text in ["log(0)", "1/0*pi", "A(1,2,0)", "zeta(1)", "pi^99999", "pi +", "2 3 pi("] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
