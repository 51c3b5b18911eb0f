//! The kernel of v^a, for a positive v and a constant a that is not an integer.
//!
//! With v = 2^k (1 + t) and a k = n + f for the nearest integer n, the power is 2^n 2^f (1 + t)^a.
//! Each of the last two factors is approximated on its short interval. Unlike exp(a log v), this has
//! an error that does not grow with the size of the result.
//!
//! The exponent a is split as a₁ + a₂, so that a₁ k is exact, and f = (a₁ k - n) + a₂ k. The
//! difference is exact, as it is a multiple of the last bit of a₁ k and no larger than a₁ k.

use super::exponential::exponential_clamp;
use super::logarithm::SplitConstant;
use super::words::{KernelBuilder, SIGNIFICAND_OFFSETS};
use super::{Kernel, KernelAccuracy, KernelSpec, MAX_POWER, with_second_order};
use crate::collect::{CollectVec, MapEach};
use crate::formula::Expression;
use crate::formula::functions::EXP2;
use crate::function::approximant::{ApproximationSpec, compound};
use crate::function::constant::ExactConstant;
use crate::numbers::Magnitude;
use crate::routine::{FloatInterval, Operator, Term};
use crate::work::WorkLimitError;

pub(super) fn power(
    spec: KernelSpec,
    exponent: &ExactConstant,
) -> Result<Option<Kernel>, WorkLimitError> {
    let (format, a) = (spec.format, exponent.ball.to_f64());
    let split = SplitConstant::new(&exponent.ball, format);
    // n is the integer nearest to a₁ k, so f exceeds 1/2 by at most |a₂ k| and its rounding.
    let radius = format.nearest(0.501 + split.low_product.to_f64());
    let of_fraction = Expression::Variable.call(&EXP2);
    let of_significand = spec.demand.kind.expression(Expression::from(1) + Expression::Variable);
    let intervals = [FloatInterval { low: -radius, high: radius }, SIGNIFICAND_OFFSETS];
    let mut factors = Vec::new();
    for (function, interval) in [of_fraction, of_significand].into_iter().zip(intervals) {
        let approximation = ApproximationSpec {
            fixed: vec![1.0],
            first_free: 1,
            may_divide: !factors.is_empty(),
            ..ApproximationSpec::polynomial(function, interval, format)
        };
        let Some(approximant) = approximation.best_effort(spec.accuracy.mul_pow2(-1))? else {
            return Ok(None);
        };
        factors.push((approximant.relative_routine(&approximation)?, approximant));
    }
    // An error δ in f changes 2^f by a factor of 1 + δ log 2, and log 2 is below 0.7.
    let of_f = split.error + format.max_rounding_error(Magnitude::from_f64(radius));
    let errors = factors.iter().map(|((_, error), _)| *error);
    let relative = errors.fold(spec.unit_roundoff() + Magnitude::from_f64(0.7) * of_f, compound);

    let mut builder = KernelBuilder::new(format);
    let arguments = spec.demand.arguments;
    let (mut k, t) = builder.split_argument(arguments.low.to_f64());
    builder.routine.explain(0, "{x} = 2^{k} (1 + {t}), with 1 + {t} between 0.7 and 1.41.");

    // The two polynomials together are within 2^±10 of 1. So n can be clamped well inside the range
    // that two factors reach, and the result still overflows or rounds to zero there.
    let start = builder.routine.steps.len();
    let max_k = [arguments.min_abs(), arguments.max_abs()].map_each(|end| end.exponent().abs() + 1);
    let max_n = a.abs() * max_k[0].max(max_k[1]) as f64 + 1.0;
    let limit = (exponential_clamp(format) - 2 * i64::from(MAX_POWER)) as f64;
    if max_n > limit {
        let end = (limit / a.abs()).floor();
        for (is_beyond, end) in [(Operator::Less, -end), (Operator::Greater, end)] {
            k = builder
                .float("k", k.clone().with(is_beyond, Term::Float(end)).blend(Term::Float(end), k));
        }
    }
    let scales_in_halves = max_n > (format.overflow_exponent() - i64::from(MAX_POWER)) as f64;
    let offset = builder.bias() * if scales_in_halves { 2 } else { 1 };
    let product = k.clone() * Term::Float(split.high);
    let (n, word) = builder.round_to_integer("n", product.clone(), offset);
    let f = builder.float("f", split.plus_low_product(product - n, &k));
    builder
        .routine
        .explain(start, format!("{a} {{k}} = {{n}} + {{f}}, for the nearest integer {{n}}."));

    let (polynomials_start, mut product) = (builder.routine.steps.len(), Term::Float(1.0));
    let stages =
        [(f, "fraction", "2^{f}".to_owned()), (t, "significand", format!("(1 + {{t}})^{a}"))];
    for (((routine, _), approximant), (variable, name, meaning)) in factors.iter().zip(stages) {
        let start = builder.routine.steps.len();
        let value = builder.routine.inline(routine, &variable);
        product = product * builder.float(name, value);
        builder
            .routine
            .explain(start, format!("{{{name}}} = {meaning}, by {}.", approximant.description()));
    }
    let start = builder.routine.steps.len();
    let result = match scales_in_halves {
        true => builder.scale_in_halves(product, word),
        false => product * builder.power_of_two(word),
    };
    builder.routine.explain(start, format!("{{x}}^{a} = 2^{{n}} {{fraction}} {{significand}}."));
    builder.routine.start_pass(polynomials_start);
    let accuracy = KernelAccuracy::relative(with_second_order(relative));
    let fits = factors.iter().sum_of(|(_, approximant)| approximant.error);
    Ok(Some(Kernel::from_parts(spec, builder.finish(result), accuracy, fits)))
}
