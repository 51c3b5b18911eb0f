//! Identities that the normal form of `Symbolic` shows. They hold wherever both sides are defined.

use super::Expression;
use crate::formula::Symbolic;
use crate::formula::syntax::ComparisonOperator;

/// How f(c + t) and f(c - t) are related.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symmetry {
    Even,
    Odd,
    OddPlusConstant,
}

impl Expression {
    /// `false` may also mean that it could not be shown.
    pub fn is_identically_zero(&self) -> bool {
        self.symbolic(&Symbolic::variable()).is_some_and(|form| form.is_zero())
    }

    /// `None` may also mean that it could not be shown.
    pub fn symmetry(&self, centre: &Symbolic) -> Option<Symmetry> {
        let t = Symbolic::variable();
        let (right, left) = (self.symbolic(&(centre + &t))?, self.symbolic(&(centre - &t))?);
        let sum = &right + &left;
        if (&right - &left).is_zero() {
            Some(Symmetry::Even)
        } else if sum.is_zero() {
            Some(Symmetry::Odd)
        } else {
            sum.is_constant().then_some(Symmetry::OddPlusConstant)
        }
    }

    fn symbolic(&self, x: &Symbolic) -> Option<Symbolic> {
        let parts: Vec<Symbolic> =
            self.children().iter().map(|child| child.symbolic(x)).collect::<Option<_>>()?;
        let form = match self {
            Self::Constant(exact) => exact.clone(),
            Self::Enclosure(_) => return None,
            Self::Variable => x.clone(),
            Self::Negative(_) => -&parts[0],
            Self::Sum(_) => {
                parts.iter().try_fold(0.into(), |sum, term| (&sum + term).if_small())?
            }
            Self::Product(factors) => parts.iter().zip(factors).try_fold(
                1.into(),
                |product: Symbolic, (factor, (_, divides))| {
                    if *divides { product.checked_div(factor)? } else { &product * factor }
                        .if_small()
                },
            )?,
            Self::Power(_, exponent) => parts[0].power(exponent)?,
            Self::GeneralPower(_) => (&parts[1] * &parts[0].log()?).if_small()?.exp(),
            Self::Call(function, _) => parts[0].call(function),
            Self::Abs(_) => parts[0].abs(),
            Self::Max(_) => {
                let distance = (&parts[0] - &parts[1]).if_small()?.abs();
                (&(&parts[0] + &parts[1]).if_small()? + &distance).checked_div(&2.into())?
            }
            Self::If(comparison, _) => {
                let [test, then, otherwise] = &parts[..] else { return None };
                let (positive, on, off) = match comparison {
                    ComparisonOperator::Greater => (test.clone(), then, otherwise),
                    ComparisonOperator::Less => (-test, then, otherwise),
                    ComparisonOperator::LessOrEqual => (test.clone(), otherwise, then),
                    ComparisonOperator::GreaterOrEqual => (-test, otherwise, then),
                    ComparisonOperator::Equal => return None,
                };
                // A step of 0 removes a branch, even where that has no value, unless it divides by it.
                if on.divides_by_step() || off.divides_by_step() {
                    return None;
                }
                off + &(&positive.step() * &(on - off).if_small()?)
            }
            Self::Polynomial(polynomial, _) => polynomial
                .coefficients()
                .rev()
                .try_fold(0.into(), |sum, c| (&(&sum * &parts[0]) + &c.into()).if_small())?,
        };
        form.if_small()
    }
}
