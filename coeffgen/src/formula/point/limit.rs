//! The limit of a formula where it is 0/0 or 0·log 0, as its indices move off the whole numbers.

use super::{Care, Cause, Gap, Point, free_slots};
use crate::formula::functions::GAMMA;
use crate::formula::syntax::{Comparison, Discrete, Fold};
use crate::formula::{Expression, Form, Node, Real, Symbolic};
use crate::numbers::{Failure, whole};
use crate::sorted::sort_by;
use crate::work;

/// A sum or a product inside a limit is written out, up to this many terms in all.
const MOST_TERMS: i64 = 256;

/// A line through the point, and what went wrong in following the formula along it.
struct Line {
    /// By slot: how fast each variable moves.
    speeds: Vec<i64>,
    terms_left: i64,
    gap: Option<Gap>,
}

impl Point {
    /// `gap` is what the formula gives as it stands.
    pub(super) fn limit(&mut self, node: &Node, gap: Gap) -> Result<Real, Gap> {
        work::check().map_err(|exhausted| Gap::new(node, exhausted))?;
        let factors = match &node.form {
            Form::Product(factors) => factors,
            // These have tried what is inside them.
            Form::Parentheses(_) | Form::Negative(_) | Form::If(_) => return Err(gap),
            _ => return self.limit_of(&[(node, false)], gap),
        };
        // Only factors that vanish or fail take part, so `(-1)^n` and `n!` need not be smooth.
        let (mut regular, mut singular) = (self.integer(1), Vec::new());
        for (factor, divides) in factors {
            let has_failed =
                factor.place.start <= gap.place.start && gap.place.end <= factor.place.end;
            match if has_failed { Err(gap.clone()) } else { self.node(factor) } {
                Ok(value) if is_nonzero(&value) => {
                    let next = if *divides { regular.over(&value) } else { Ok(&regular * &value) };
                    regular = next.map_err(|failure| Gap::new(node, failure))?;
                }
                Err(other) if other.cause != gap.cause => return Err(other),
                _ => singular.push((factor, *divides)),
            }
        }
        Ok(&regular * &self.limit_of(&singular, gap)?)
    }

    /// With several variables, the limits along each of them and along a slant must agree.
    fn limit_of(&mut self, factors: &[(&Node, bool)], gap: Gap) -> Result<Real, Gap> {
        let count = self.variables.len();
        let mut slots: Vec<usize> =
            factors.iter().flat_map(|(factor, _)| free_slots(factor, count)).collect();
        sort_by(&mut slots, Ord::cmp);
        slots.dedup();
        let axis = |&slot: &usize| (0..count).map(|own| i64::from(own == slot)).collect();
        let slant = (slots.len() > 1).then(|| (0..count as i64).map(|i| 5 + 7 * i * i).collect());
        let lines = slots.iter().map(|slot| (axis(slot), false)).chain(slant.map(|s| (s, true)));
        let mut found: Option<Real> = None;
        for (speeds, is_slant) in lines {
            match (self.along(speeds, factors, &gap), &found) {
                (Ok(limit), Some(other)) if is_nonzero(&(&limit - other)) => return Err(gap),
                (Ok(limit), Some(other)) if !(&limit - other).is_zero() => {
                    found = Some(limit.ball.clone().widened((&limit - other).ball.upper()).into());
                }
                (Ok(limit), _) => found = Some(limit),
                // Along an axis the formula may have no value at all, as sin(n)/n has none along m.
                (Err(other), _) if other == gap && !is_slant => {}
                (Err(other), _) if other.cause == Failure::Outside.into() => {}
                (Err(other), _) => return Err(other),
            }
        }
        found.ok_or(gap)
    }

    fn along(
        &mut self,
        speeds: Vec<i64>,
        factors: &[(&Node, bool)],
        gap: &Gap,
    ) -> Result<Real, Gap> {
        let mut line = Line { speeds, terms_left: MOST_TERMS, gap: None };
        let mut product = Expression::from(whole(1));
        for (factor, divides) in factors {
            let care = self.care.max(Care::Exact);
            let factor = self.with_care(care, |point| point.lower(factor, &mut line));
            product = if *divides { product / factor } else { product * factor };
        }
        let failure = match line.gap {
            Some(Gap { cause: Cause::Failure(failure), .. }) => failure,
            Some(other) => return Err(other),
            None => match product.at(&Symbolic::from(0), self.bits) {
                Ok(limit) => return Ok(limit),
                // This is the last resort, and yet more bits would only take long.
                Err(Failure::Unsure) if self.care == Care::Presuming => {
                    return Err(Gap { cause: Cause::Presumed, ..gap.clone() });
                }
                Err(failure) => failure,
            },
        };
        Err(Gap { cause: failure.into(), ..gap.clone() })
    }

    /// A part of the formula, as a function of the distance along the line.
    fn lower(&mut self, node: &Node, line: &mut Line) -> Expression {
        Expression::lower(node, &mut |part| {
            let moves = |part: &Node, line: &Line| {
                line.speeds.iter().enumerate().any(|(slot, &speed)| speed != 0 && part.uses(slot))
            };
            let lowered = match &part.form {
                _ if !moves(part, line) => self.node(part).map(Expression::from),
                Form::Variable(slot) => {
                    let [start, speed] = [self.variables[*slot], line.speeds[*slot]]
                        .map(|number| Expression::from(whole(number)));
                    Ok(start + speed * Expression::Variable)
                }
                Form::If(choice) if choice.comparison == Comparison::Equal => {
                    Err(Gap::new(part, Failure::Outside))
                }
                Form::Discrete(discrete) => match &**discrete {
                    Discrete::Factorial(n) => {
                        let next = self.lower(n, line) + Expression::from(whole(1));
                        Ok(next.call(&GAMMA))
                    }
                    Discrete::Binomial(n, k) if !moves(k, line) => self.falling(n, k, line),
                    Discrete::Fold(fold)
                        if !moves(&fold.first, line) && !moves(&fold.last, line) =>
                    {
                        self.write_out(part, fold, line)
                    }
                    _ => Err(Gap::new(part, Failure::Outside)),
                },
                _ => return None,
            };
            Some(lowered.unwrap_or_else(|gap| {
                line.gap.get_or_insert(gap);
                Expression::Variable
            }))
        })
    }

    /// A binomial coefficient, as a polynomial in n.
    fn falling(&mut self, n: &Node, k: &Node, line: &mut Line) -> Result<Expression, Gap> {
        let count = self.node(k)?;
        let count = self.natural(&count).ok().map(|count| count as i64);
        let count = count.filter(|&count| count <= line.terms_left);
        let count = count.ok_or_else(|| Gap::new(k, Failure::Outside))?;
        line.terms_left -= count;
        let n = self.lower(n, line);
        let factor = |i: i64| (n.clone() - whole(i).into()) / whole(i + 1).into();
        Ok((0..count).fold(whole(1).into(), |product: Expression, i| product * factor(i)))
    }

    fn write_out(&mut self, node: &Node, fold: &Fold, line: &mut Line) -> Result<Expression, Gap> {
        let counts = self.counts(fold)?;
        line.terms_left -= (counts.end - counts.start).clamp(0, MOST_TERMS + 1);
        if line.terms_left < 0 {
            return Err(Gap::new(node, Failure::Pole));
        }
        let mut total = Expression::from(whole(u8::from(fold.is_product)));
        for count in counts {
            self.variables.resize(fold.slot, 0);
            self.variables.push(count);
            let term = self.lower(&fold.term, line);
            self.variables.truncate(fold.slot);
            total = if fold.is_product { total * term } else { total + term };
        }
        Ok(total)
    }
}

/// Proven, and not only likely.
fn is_nonzero(value: &Real) -> bool {
    value.sign().is_ok_and(|side| side.is_ne())
}
