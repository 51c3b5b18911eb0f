//! Reduces a formula with a rational period, such as tan(πx) or sin(πx/180), to one period.
//!
//! Some multiple P of such a period is a float, and the remainder of any float modulo P is a float too.
//! The steps here compute that remainder exactly and without branches. The formula is then solved on
//! [-P/2, P/2] like any other, where it has only a few poles, zeros and branches. Its bound there
//! holds for every argument. Only a singular end of the interval gets its result separately, because it
//! has one side, while the other arguments with its remainder have two.

use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::approximant::exact;
use super::limits::is_linear;
use super::notation::number;
use super::special_values::SpecialValue;
use super::{FunctionEnd, FunctionProblem, FunctionSolution};
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::{COS, SIN, TAN};
use crate::formula::{Expression, Symmetry};
use crate::numbers::float::{exponent_of, ldexp};
use crate::numbers::{FloatFormat, Rational, to_rational};
use crate::routine::{Operator, Routine, ScalarType, Term, X};

/// The odd factor of P must leave this many bits of the precision for a quotient.
const MIN_QUOTIENT_BITS: i64 = 8;

/// P is between 2 to minus this power and 2 to this power, far from underflow and overflow.
const MAX_PERIOD_EXPONENT: i64 = 32;

/// On up to this many periods, the kernel of a sine is as accurate by itself, and faster.
const PERIODS_FOR_KERNEL: f64 = 4096.0;

/// A period P = q 2^e of a formula, where q is odd.
#[derive(Clone, Copy)]
pub(super) struct ExactPeriod {
    length: f64,
    /// The number of bits of q.
    odd_bits: i64,
}

/// Returns whether x occurs only in sines, cosines and tangents with rational periods, and lists those.
fn collect_periods(formula: &Expression, periods: &mut Vec<Rational>) -> bool {
    match formula {
        Expression::Variable => false,
        Expression::Call(function, argument)
            if [&SIN, &COS, &TAN].contains(function) && is_linear(argument) =>
        {
            let at = |x: i32| argument.value_at(&x.into(), 64).ok()?.exact;
            let slope = at(1).zip(at(0)).and_then(|(one, zero)| (&one - &zero).as_multiple_of_pi());
            let Some(slope) = slope.filter(|slope| slope.abs().is_positive()) else { return false };
            periods.push(to_rational(if **function == TAN { 1 } else { 2 }) / slope.abs());
            true
        }
        _ => formula.children().into_iter().all(|child| collect_periods(child, periods)),
    }
}

/// Returns whether a formula is a constant times one sine or cosine.
fn is_one_wave(formula: &Expression) -> bool {
    let is_constant = |factor: &Expression| matches!(factor, Expression::Constant(_));
    match formula {
        Expression::Call(function, argument) => {
            [&SIN, &COS].contains(function) && is_linear(argument)
        }
        Expression::Negative(inner) => is_one_wave(inner),
        Expression::Product(factors) => {
            let varying: Vec<_> = factors.iter().filter_to_vec(|(factor, _)| !is_constant(factor));
            matches!(varying[..], [(wave, false)] if is_one_wave(wave))
        }
        _ => false,
    }
}

impl ExactPeriod {
    /// Returns the least period of a formula that is a float of the format, if one is found.
    pub fn of(formula: &Expression, format: FloatFormat) -> Option<Self> {
        Self::with_least(formula, format).map(|(period, _)| period)
    }

    /// Also returns the least common period, which need not be a float.
    fn with_least(formula: &Expression, format: FloatFormat) -> Option<(Self, Rational)> {
        let mut periods = Vec::new();
        collect_periods(formula, &mut periods).then_some(())?;
        let least = periods
            .into_iter()
            .reduce(|a, b| Rational::new(a.numer().lcm(b.numer()), a.denom().gcd(b.denom())))?;
        // Dropping the odd factor of the denominator gives a multiple of the period.
        let [twos_above, twos_below] = [least.numer(), least.denom()]
            .map_each(|part| part.trailing_zeros().unwrap_or(0) as i64);
        let odd = (least.numer() >> twos_above).to_u64()?;
        let (length, odd_bits) =
            (ldexp(odd as f64, twos_above - twos_below), odd.ilog2() as i64 + 1);
        let is_usable = odd_bits + MIN_QUOTIENT_BITS < format.precision()
            && exponent_of(length).abs() <= MAX_PERIOD_EXPONENT;
        is_usable.then_some((Self { length, odd_bits }, least))
    }

    /// Returns the period to which a problem is best reduced, if there is one.
    pub fn for_problem(problem: &FunctionProblem) -> Option<Self> {
        let (period, least) = Self::with_least(problem.formula, problem.format)?;
        let [start, end] = problem.ends.each_ref().map_each(|end| end.float);
        // The kernel of a sine removes a period that is a power of two by itself.
        let suits_kernel = period.odd_bits == 1 && exact(period.length) == least
            || start.abs().max(end.abs()) <= PERIODS_FOR_KERNEL * least.to_f64()?;
        let is_reduced = end - start > 2.0 * period.length;
        (is_reduced && !(suits_kernel && is_one_wave(problem.formula))).then_some(period)
    }

    /// Returns the same problem on [-P/2, P/2].
    pub fn reduced<'a>(self, problem: &FunctionProblem<'a>) -> FunctionProblem<'a> {
        let end = |float: f64| FunctionEnd { float, exact: Some(exact(float).into()) };
        FunctionProblem {
            ends: [-self.length / 2.0, self.length / 2.0].map_each(end),
            ..problem.clone()
        }
    }

    /// Returns the remainder of a finite x, from -P/2 to P/2. Each operation here is exact.
    pub fn remainder(self, x: f64) -> f64 {
        let remainder = x % self.length;
        match remainder.abs() > self.length / 2.0 {
            true => remainder - self.length.copysign(remainder),
            false => remainder,
        }
    }

    pub fn length(self) -> f64 {
        self.length
    }

    /// Returns the routine for the whole problem, given the solution for a period and the results at the
    /// singular ends of the whole interval.
    pub fn extended(
        self,
        problem: &FunctionProblem,
        solution: &FunctionSolution,
        singular_ends: &[SpecialValue],
    ) -> Routine {
        let (on_period, symmetry) = (&solution.routine, solution.symmetry);
        let (output, working) = (on_period.output, on_period.working_type);
        let mut routine = Routine { working_type: working, ..Routine::new(output, output) };
        let mut signed = Term::Local(X);
        for (is_beyond, end) in [(Operator::Less, 0), (Operator::Greater, 1)] {
            let end = problem.ends[end].float;
            if end.is_finite() {
                signed = Self::widened(&mut routine, signed);
                let is_beyond = signed.clone().with(is_beyond, Term::Float(end));
                let position = routine.steps.len();
                signed =
                    routine.set("argument", working, is_beyond.blend(Term::Float(end), signed));
                if position <= usize::from(output != working) {
                    routine.explain(
                        position,
                        "An argument outside the interval moves to the nearer end.",
                    );
                }
            }
        }
        let signed = Self::widened(&mut routine, signed);

        let start = routine.steps.len();
        let is_odd = symmetry == Some(Symmetry::Odd);
        let whole =
            if symmetry.is_some() { Term::Abs(signed.clone().into()) } else { signed.clone() };
        let largest = problem.ends.iter().max_of(0.0, |end| end.float.abs());
        let phase =
            self.add_remainder(&mut routine, whole, largest.min(problem.format.max_value()));
        let of = if symmetry.is_some() { "|x|" } else { "x" };
        let comment = format!(
            "f has the period {}, so phase is the remainder of {of}. Each step is exact, and infinity gives NaN.",
            number(self.length)
        );
        routine.explain(start, comment);

        let phase = match output == working {
            true => phase,
            false => routine.set("narrow", output, phase.cast(working, output)),
        };
        routine.result = routine.inline(on_period, &phase);
        let before_narrowing = |routine: &Routine| match routine.result.clone() {
            Term::Cast(_, wide) => *wide,
            result => result,
        };
        if is_odd {
            let unsigned = before_narrowing(&routine);
            let sign_bit = Term::BitPattern(1 << (working.bits() - 1));
            let start = routine.steps.len();
            let result =
                routine.set("result", working, unsigned.with(Operator::Add, Term::Float(0.0)));
            let result =
                result.sign_flipped(signed.clone().bit_pattern().with(Operator::And, sign_bit));
            routine.result = routine.set("result", working, result).cast(working, output);
            routine
                .explain(start, "f(x) takes the sign of x back. Adding 0 first turns -0 into +0.");
        }
        for &SpecialValue { x, result } in singular_ends {
            let so_far = before_narrowing(&routine);
            let is_right =
                |value: &f64| problem.format.nearest(*value).to_bits() == result.to_bits();
            let is_given = |x: f64| {
                let values = routine.possible_values(&so_far, x, &solution.rows);
                values.is_some_and(|values| values.iter().all(is_right))
            };
            // Both zeros stand for an end at 0.
            if is_given(x) && (x != 0.0 || is_given(-x)) {
                continue;
            }
            let start = routine.steps.len();
            let is_end = signed.clone().with(Operator::Equal, Term::Float(x));
            let selected = is_end.blend(Term::Float(result), so_far);
            routine.result = routine.set("result", working, selected).cast(working, output);
            let [x, result] = [x, result].map_each(number);
            routine.explain(
                start,
                format!("f({x}) = {result}, as an end of the interval is approached from inside."),
            );
        }
        routine
    }

    /// Converts the argument to the working type, unless it has that type already.
    fn widened(routine: &mut Routine, argument: Term) -> Term {
        let (input, working) = (routine.input, routine.working_type);
        match argument == Term::Local(X) && input != working {
            true => routine.set("argument", working, argument.cast(input, working)),
            false => argument,
        }
    }

    /// Adds the steps that compute a remainder of `whole` from -P/2 to P/2, for |`whole`| ≤ `largest`.
    ///
    /// Each stage takes a v with |v| ≤ 2^b M, for a multiple M = 2^s P, and subtracts k M, where k is v/M
    /// rounded to an integer. With b ≤ p - 3 the computed quotient is within 1/4 of v/M, so the result is
    /// at most 3M/4, and with b + 1 + `odd_bits` ≤ p the product k M is exact. If k is not 0, then M/2 is
    /// in the binade of |v| or below it. So the result is in no higher a binade than v, and is a multiple
    /// of the ulp of v or of the last bit of M. Either way it is a float. A fused multiply-add only makes
    /// the quotient more accurate.
    ///
    /// The remainder is also a number of the argument's format, by the same reasoning.
    fn add_remainder(self, routine: &mut Routine, whole: Term, mut largest: f64) -> Term {
        let working: ScalarType = routine.working_type;
        let (format, p) = (working.float_format(), working.float_format().precision());
        let mut set = |name, term| routine.set(name, working, term);
        let mut phase = set("phase", whole);
        let multiple = |power: i64| ldexp(self.length, power);
        // This subtracts `step` beyond `limit`, where the two are within a factor of 2, and so is exact.
        let folded = |phase: &Term, limit: f64, step: f64| {
            let (above, below) =
                (phase.clone() - Term::Float(step), phase.clone() + Term::Float(step));
            let lower = phase.clone().with(Operator::Less, Term::Float(-limit));
            let lower = lower.blend(below, phase.clone());
            phase.clone().with(Operator::Greater, Term::Float(limit)).blend(above, lower)
        };

        if self.odd_bits == 1 && largest > multiple(p) {
            // Every float beyond 2^p P is a multiple of P. The product gives 0 for it, and NaN for infinity.
            largest = multiple(p);
            let is_whole =
                Term::Abs(phase.clone().into()).with(Operator::Greater, Term::Float(largest));
            let zero = Term::Float(0.0).with(Operator::Multiply, Term::Abs(phase.clone().into()));
            phase = set("phase", is_whole.blend(zero, phase));
        } else if largest > format.max_value() / 4.0 {
            // Rounding up to a multiple of M could overflow. After this step, that multiple is at most
            // the largest one of the form 2^s P.
            largest = multiple(format.overflow_exponent() - 1 - exponent_of(self.length));
            phase = set("phase", folded(&phase, largest, largest));
        }
        let (quotient_bits, shifter) =
            (p - 1 - self.odd_bits.max(2), Term::Float(ldexp(1.5, p - 1)));
        let mut power = exponent_of(largest) - exponent_of(self.length);
        power += i64::from(multiple(power) < largest);
        loop {
            power = (power - quotient_bits).max(0);
            let quotient = phase.clone() * Term::Float(format.nearest(multiple(power).recip()));
            let turns = set("turns", (quotient + shifter.clone()) - shifter.clone());
            phase = set("phase", phase - turns * Term::Float(multiple(power)));
            if power == 0 {
                break;
            }
        }
        // The quotient is exact only if P is a power of two.
        if self.odd_bits > 1 {
            phase = set("phase", folded(&phase, self.length / 2.0, self.length));
        }
        phase
    }
}
