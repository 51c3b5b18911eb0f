//! Solves g(t) = y for t between two ends, and proves that there is exactly one solution.
//!
//! The range of t is bisected until each part either has a range of g that excludes y, or is one on
//! which g is continuous and strictly monotonic. Adjacent parts with the same direction form a
//! branch, which holds one solution if y lies between the values at its ends, and otherwise none.
//! The only solution is then refined by the interval Newton method (Moore, "Interval Analysis",
//! 1966). The tree of parts does not depend on y, so all the entries of a table share it.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use super::derivatives::revert;
use super::{ImplicitError, SharedResults, constant_value, distance, exact_zero, working_bits};
use crate::collect::{MapEach, PushAll};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::rational::{bit_length, simplest_fraction_in};
use crate::numbers::{Ball, EvaluationError, Interval, Rational};
use crate::work;

/// One search visits at most this many parts, so that an equation which holds on a whole interval
/// is refused quickly.
const MAX_PARTS: usize = 1 << 12;

/// A part is bisected at most this often, which leaves room for a solution very near zero.
const MAX_DEPTH: u32 = 400;

/// A part is not bisected once its ends agree in all but this many of their bits.
const UNRESOLVED_BITS: i64 = 32;

/// A zero of the derivative at an end of a part is recognised up to this order of g.
const MAX_STATIONARY_ORDER: usize = 5;

/// The number of terms of the expansion that finds the sign of g - y beside a singular point.
const EXPANSION_TERMS: usize = 6;

/// The inverse of g between two ends.
#[derive(Debug)]
pub struct InverseFunction {
    g: Expression,
    ends: [Expression; 2],
    /// Whether every `if` in g is proven to be continuous.
    has_no_jump: bool,
    /// The root of the tree of parts, for each working precision.
    trees: SharedResults<u32, Result<BisectionPart, EvaluationError>>,
}

/// An end of a part, with the value of g there.
struct PartEnd {
    t: Real,
    value: Result<Real, EvaluationError>,
}

/// A closed interval of t, and what is proven about g on it.
struct BisectionPart {
    ends: [Arc<PartEnd>; 2],
    depth: u32,
    /// This is `Greater` if g is continuous and strictly increasing, and `Less` if it decreases.
    direction: Option<Ordering>,
    range: Result<Interval, EvaluationError>,
    halves: OnceLock<Box<[BisectionPart; 2]>>,
}

/// The place of the solution.
enum SolutionPlace<'a> {
    /// It is exactly this point.
    Point(&'a Arc<PartEnd>),
    /// It lies in these adjacent parts, which have the same direction.
    Branch(Vec<&'a BisectionPart>),
}

impl PartEnd {
    /// Returns how g at this point compares with y.
    fn compare(&self, y: &Real) -> Result<Ordering, EvaluationError> {
        let value = self.value.as_ref().map_err(|_| EvaluationError::Undecided)?;
        (&value.ball - &y.ball).cmp_zero().or_else(|_| (value - y).sign())
    }
}

impl InverseFunction {
    /// Takes g and the two ends, which are constants in either order.
    pub fn new(g: Expression, ends: [Expression; 2]) -> Self {
        let has_no_jump = g.subexpressions().into_iter().all(|part| match part {
            Expression::If(_, operands) => branches_meet(operands) == Some(true),
            _ => true,
        });
        Self { g, ends, has_no_jump, trees: SharedResults::new() }
    }

    /// Encloses the solution for every y in the ball. If y is exact, the solution is exact where it
    /// is an end or a short fraction.
    pub fn value(&self, y: &Real) -> Result<Real, ImplicitError> {
        if y.exact.is_none() && y.ball.relative_radius().exponent() > -i64::from(y.bits() / 2) {
            let Interval { low, high } = Interval::from_ball(&y.ball)?;
            return Ok(self.range(&low.into(), &high.into())?.to_ball().into());
        }
        let tree = self.tree(y.bits());
        let place = self.locate(tree.as_ref().as_ref().map_err(|error| *error)?, [y, y])?;
        let solution = self.refine(&place, y)?;
        if solution.exact.is_some() || y.exact.is_none() {
            return Ok(solution);
        }
        Ok(self.exact_solution(&place, &solution.ball, y).unwrap_or(solution))
    }

    /// Encloses the solutions for every y from `low` to `high`. They lie on one branch, where the
    /// inverse is monotonic.
    pub fn range(&self, low: &Real, high: &Real) -> Result<Interval, ImplicitError> {
        let tree = self.tree(low.bits().max(high.bits()));
        let place = self.locate(tree.as_ref().as_ref().map_err(|error| *error)?, [low, high])?;
        let (first, last) = (self.refine(&place, low)?, self.refine(&place, high)?);
        Ok(Interval::hull_of_balls(&first.ball, &last.ball)?)
    }

    /// Encloses the inverse's Taylor coefficients from 1 to `order`, wherever its value is in t.
    pub(super) fn derivatives(&self, t: &Real, order: usize) -> Result<Vec<Real>, EvaluationError> {
        revert(&self.g.taylor_coefficients(t, order)?)
    }

    fn tree(&self, bits: u32) -> Arc<Result<BisectionPart, EvaluationError>> {
        let bits = working_bits(bits);
        self.trees.get(bits, || {
            let mut ends =
                [constant_value(&self.ends[0], bits)?, constant_value(&self.ends[1], bits)?];
            if (&ends[0] - &ends[1]).sign()?.is_gt() {
                ends.reverse();
            }
            Ok(self.part(ends.map_each(|t| self.part_end(t)), 0))
        })
    }

    fn part_end(&self, t: Real) -> Arc<PartEnd> {
        let value = match &t.exact {
            Some(exact) => self.g.value_at(exact, t.bits()),
            None => self.g.value_on_ball(&t.ball).map(Real::from),
        };
        Arc::new(PartEnd { t, value })
    }

    fn part(&self, ends: [Arc<PartEnd>; 2], depth: u32) -> BisectionPart {
        let hull = Interval::hull_of_balls(&ends[0].t.ball, &ends[1].t.ball);
        let direction = hull.as_ref().ok().and_then(|hull| self.direction(&ends, &hull.to_ball()));
        let range = match (direction, &ends[0].value, &ends[1].value) {
            (Some(_), Ok(first), Ok(last)) => Interval::hull_of_balls(&first.ball, &last.ball),
            _ => hull.and_then(|hull| self.g.range(&hull)),
        };
        BisectionPart { ends, depth, direction, range, halves: OnceLock::new() }
    }

    /// Returns the direction of g between two ends, if it is proven to be strictly monotonic.
    fn direction(&self, ends: &[Arc<PartEnd>; 2], hull: &Ball) -> Option<Ordering> {
        let strict_sign = |ball: &Ball| ball.cmp_zero().ok().filter(|sign| sign.is_ne());
        // If the derivatives below order k vanish at an end p, then g'(t) is a positive multiple of
        // (t - p)^(k-1) times derivative k at some point between p and t.
        let beside_stationary_end = |side: usize| {
            let at = |order| self.g.taylor_coefficients(&ends[side].t, order).ok();
            at(1)?[1].is_zero().then_some(())?;
            let k = 1 + at(MAX_STATIONARY_ORDER)?[1..].iter().position(|c| !c.is_zero())?;
            let sign =
                strict_sign(&self.g.taylor_coefficients(&hull.clone().into(), k).ok()?[k].ball);
            if side == 1 && k % 2 == 0 { sign.map(Ordering::reverse) } else { sign }
        };
        let slope = self.g.slope(hull, self.has_no_jump).ok()?;
        strict_sign(&slope).or_else(|| (0..2).find_map(beside_stationary_end))
    }

    /// Splits a part at its middle, or at zero, where kinks and stationary points are most common.
    fn halves<'a>(&self, part: &'a BisectionPart) -> &'a [BisectionPart; 2] {
        part.halves.get_or_init(|| {
            let [low, high] = part.ends.clone();
            let has_zero = (&low.t.ball * &high.t.ball).cmp_zero() == Ok(Ordering::Less);
            let middle =
                if has_zero { exact_zero(low.t.bits()) } else { (&low.t + &high.t).scaled(1, 2) };
            let middle = self.part_end(middle);
            [[low, middle.clone()], [middle, high]]
                .map_each(|ends| self.part(ends, part.depth + 1))
                .into()
        })
    }

    /// Proves that there is one solution for each y between `targets`, and returns their place.
    fn locate<'a>(
        &self,
        root: &'a BisectionPart,
        targets: [&Real; 2],
    ) -> Result<SolutionPlace<'a>, ImplicitError> {
        let wanted = Interval::hull_of_balls(&targets[0].ball, &targets[1].ball)?;
        let is_single = std::ptr::eq(targets[0], targets[1]);
        let (mut branches, mut points) = (Vec::<Vec<&BisectionPart>>::new(), Vec::new());
        let (mut pending, mut visited, mut doubt) = (vec![root], 0, None);
        while let Some(part) = pending.pop() {
            work::check().map_err(|_| EvaluationError::Undecided)?;
            visited += 1;
            let [low, high] = [&part.ends[0].t.ball, &part.ends[1].t.ball];
            if part.direction.is_some() {
                let is_continued = |branch: &&mut Vec<&BisectionPart>| {
                    let last = branch[branch.len() - 1];
                    last.direction == part.direction && Arc::ptr_eq(&last.ends[1], &part.ends[0])
                };
                match branches.last_mut().filter(is_continued) {
                    Some(branch) => branch.push(part),
                    None => branches.push(vec![part]),
                }
                continue;
            }
            match &part.range {
                Ok(range) if range.high.cmp_midpoints(&wanted.low).is_lt() => continue,
                Ok(range) if range.low.cmp_midpoints(&wanted.high).is_gt() => continue,
                Err(EvaluationError::OutsideDomain) => {
                    return Err(ImplicitError::Undefined(low.to_f64()));
                }
                _ => {}
            }
            let is_settled = |&side: &usize| self.is_settled_from(root, part, side, targets);
            if let Some(side) = (0..2).find(is_settled) {
                points.push_all(part.ends[side].value.is_ok().then_some(&part.ends[side]));
                continue;
            }
            let resolution = low.abs_upper().mul_pow2(UNRESOLVED_BITS - i64::from(low.bits()));
            if part.depth == MAX_DEPTH || visited > MAX_PARTS || distance(low, high) <= resolution {
                doubt = Some(ImplicitError::NotIsolated(low.to_f64()));
                break;
            }
            pending.push_all(self.halves(part).iter().rev());
        }

        let mut places = Vec::new();
        for branch in branches {
            let ends = [&branch[0].ends[0], &branch[branch.len() - 1].ends[1]];
            let sides = targets
                .map_each(|y| Ok::<_, EvaluationError>([ends[0].compare(y)?, ends[1].compare(y)?]));
            match sides {
                [Ok([Ordering::Equal, _]), _] if is_single => points.push(ends[0]),
                [Ok([_, Ordering::Equal]), _] if is_single => points.push(ends[1]),
                [Ok([a, b]), Ok([c, d])] if a != b && c != d => {
                    places.push(SolutionPlace::Branch(branch));
                }
                [Ok([a, b]), Ok([c, d])] if a.is_ne() && [b, c, d] == [a; 3] => {}
                _ => {
                    doubt = doubt.or(Some(EvaluationError::Undecided.into()));
                }
            }
        }
        for (k, point) in points.iter().enumerate() {
            if !points[..k].iter().any(|earlier| Arc::ptr_eq(earlier, point)) {
                places.push(SolutionPlace::Point(point));
            }
        }
        match (places.pop(), doubt) {
            // For a range of y, two branches may meet in a solution that they share.
            (Some(_), _) if !places.is_empty() && is_single => Err(ImplicitError::SeveralSolutions),
            (Some(_), _) if !places.is_empty() => Err(EvaluationError::Undecided.into()),
            (_, Some(doubt)) => Err(doubt),
            (place, None) => place.ok_or(ImplicitError::NoSolution),
        }
    }

    /// Returns whether one end of a part is a solution or a pole at an end of the whole range, and
    /// the expansion of g there proves that the rest of the part has no solution.
    fn is_settled_from(
        &self,
        root: &BisectionPart,
        part: &BisectionPart,
        side: usize,
        [y, other_y]: [&Real; 2],
    ) -> bool {
        let (end, is_single) = (&part.ends[side], std::ptr::eq(y, other_y));
        let is_outer_pole =
            matches!(end.value, Err(EvaluationError::Pole)) && Arc::ptr_eq(end, &root.ends[side]);
        let is_solution = is_single && end.compare(y) == Ok(Ordering::Equal);
        let Some(point) = end.t.exact.as_ref().filter(|_| is_outer_pole || is_solution) else {
            return false;
        };
        let width = distance(&part.ends[0].t.ball, &part.ends[1].t.ball);
        let sign = |y: &Real| {
            let difference = self.g.clone() - y.clone().into();
            difference
                .expansion_beside(point, [1, -1][side], width, EXPANSION_TERMS, end.t.bits())?
                .sign()
        };
        sign(y).is_ok_and(|first| first.is_ne() && (is_single || sign(other_y) == Ok(first)))
    }

    /// Encloses the solution for a narrow y, which `locate` has proven to be at this place.
    fn refine(&self, place: &SolutionPlace, y: &Real) -> Result<Real, EvaluationError> {
        let branch = match place {
            SolutionPlace::Point(point) => return Ok(point.t.clone()),
            SolutionPlace::Branch(branch) => branch,
        };
        let direction = branch[0].direction.expect("a branch is monotonic");
        let (mut low, mut high) = (&branch[0].ends[0], &branch[branch.len() - 1].ends[1]);
        for end in [low].into_iter().chain(branch.iter().map(|part| &part.ends[1])) {
            match end.compare(y) {
                Ok(Ordering::Equal) => return Ok(end.t.clone()),
                Ok(side) if side == direction => {
                    high = end;
                    break;
                }
                Ok(_) => low = end,
                Err(_) => {}
            }
        }
        // The bracket's ends may be rounded outwards, but every trial point lies well within them.
        let mut bracket = Interval::hull_of_balls(&low.t.ball, &high.t.ball)?;
        let (bits, end_error) = (low.t.bits(), low.t.ball.radius().max(high.t.ball.radius()));
        // A solution of zero never gets a small relative error, so this ends its refinement.
        let least_width = distance(&bracket.low, &bracket.high).mul_pow2(-4 * i64::from(bits));
        loop {
            work::check().map_err(|_| EvaluationError::Undecided)?;
            let (hull, width) = (bracket.to_ball(), distance(&bracket.low, &bracket.high));
            // The trial point is off centre, so that it is seldom the solution by coincidence.
            let trial = (&bracket.low + (&bracket.high - &bracket.low) * 509 / 1021).midpoint();
            let is_inside = |end: &Ball| (&trial - end).abs_lower() > end_error.mul_pow2(2);
            let resolution = hull.abs_upper().mul_pow2(4 - i64::from(bits)).max(least_width);
            if width <= resolution || !is_inside(&low.t.ball) || !is_inside(&high.t.ball) {
                return Ok(hull.into());
            }
            let residual = self.g.value_on_ball(&trial)? - &y.ball;
            // By the mean value theorem, the solution is trial - residual / slope.
            let slope = self.g.slope(&hull, self.has_no_jump);
            let step = slope.and_then(|slope| Interval::from_ball(&(&trial - &residual / slope)));
            match residual.cmp_zero() {
                Ok(Ordering::Equal) => return Ok(trial.into()),
                Ok(side) if side == direction => bracket.high = trial,
                Ok(_) => bracket.low = trial,
                Err(_) => {
                    return Ok(step.map_or(hull, |step| step.clamped(&bracket).to_ball()).into());
                }
            }
            bracket = step.map(|step| step.clamped(&bracket)).unwrap_or(bracket);
        }
    }

    /// Returns the simplest fraction in the ball, if it is proven to be the solution.
    fn exact_solution(&self, place: &SolutionPlace, ball: &Ball, y: &Real) -> Option<Real> {
        let SolutionPlace::Branch(branch) = place else { return None };
        let fraction = match ball.sign() {
            None => Rational::default(),
            Some(_) if ball.abs_upper().exponent().abs() > ball.bits().into() => return None,
            Some(_) => simplest_fraction_in(ball)?,
        };
        (bit_length(&fraction) < u64::from(ball.bits() / 2)).then_some(())?;
        let t = Real::rational(&fraction, ball.bits());
        let ends = [&branch[0].ends[0].t, &branch[branch.len() - 1].ends[1].t];
        let is_on_branch =
            (&t - ends[0]).sign().ok()?.is_ge() && (&t - ends[1]).sign().ok()?.is_le();
        (is_on_branch && self.part_end(t.clone()).compare(y).ok()?.is_eq()).then_some(t)
    }
}

/// Returns whether the branches of an `if` are equal at the zero of its test. Returns `None` unless
/// the test is linear, and all three have exact values.
fn branches_meet([test, then, otherwise]: &[Expression; 3]) -> Option<bool> {
    (test.polynomial_degree()? == 1).then_some(())?;
    let bits = working_bits(0);
    let line = test.taylor_coefficients(&exact_zero(bits), 1).ok()?;
    let zero: Symbolic = (-&line[0]).divided_by(&line[1]).ok()?.exact?;
    let [then, otherwise] =
        [then, otherwise].map_each(|branch| branch.direct_value_at(&zero, bits).ok());
    Some((&then? - &otherwise?).is_zero())
}
