//! Checks the generator against Mathar's paper, for the `verify` subcommand.
//!
//! The generator's A(m,l,n), the Chebyshev coefficients of x^m (-log x)^l, and its companion
//! integrals B(m,l) go in, for integer m. Four reports come out:
//!
//! 1. The closed forms must equal those of the paper's algorithm (`reference_algorithm.rs`).
//! 2. The `f64` entries must equal those closed forms, correctly rounded.
//! 3. The paper's identities between A and B must hold exactly.
//! 4. The paper's infinite series (`infinite_series.rs`) must enclose A(m,l,0) and B(m,l).

mod infinite_series;
mod reference_algorithm;

use reference_algorithm::{ReferenceAlgorithm, combination};

use super::companion::CompanionIntegrals;
use super::table::{self, TableIndices};
use crate::Rounding;
use crate::Values;
use crate::axis::Axis;
use crate::exact::ClosedFormEvaluator;
use crate::exact::Exact;
use crate::numbers::{Ball, DecimalBound, Magnitude, to_rational};
use crate::progress;
use crate::work::WorkLimitError;

/// A series counts as a check only if its sum is known to this many bits. A sum that has not
/// converged would agree with whatever it was compared with.
const MIN_SERIES_BITS: i64 = 14;

/// The generator's results for a table with integer m, which are to be checked.
pub struct GeneratedValues {
    /// The closed forms of A(m,l,n), in the table's order.
    forms: Vec<Exact>,
    /// The same entries in `f64`, or `None` if one is too large for it.
    floats: Option<Values>,
    /// The closed forms of B(m,l), for m from one below the table's first, and l from 1 to its
    /// last.
    companions: Vec<Exact>,
}

impl GeneratedValues {
    pub fn new(indices: &TableIndices) -> Result<Self, WorkLimitError> {
        let m = Axis {
            first: &indices.m.first - to_rational(1),
            len: indices.m.len + 1,
            ..indices.m.clone()
        };
        Ok(Self {
            forms: table::exact(indices)?,
            floats: table::rounded(indices, Rounding::F64).ok(),
            companions: CompanionIntegrals::new(&m, 1..indices.l.end.max(2)).exact()?,
        })
    }
}

/// The outcome of one kind of comparison.
pub struct CheckReport {
    /// What was compared, as a phrase that follows the count when it is printed.
    pub description: String,
    /// The number of comparisons that were made.
    pub count: usize,
    /// The names of the comparisons that failed.
    pub differences: Vec<String>,
}

impl CheckReport {
    fn new(description: &str) -> Self {
        Self { description: description.to_owned(), count: 0, differences: Vec::new() }
    }

    fn record(&mut self, holds: bool, name: impl FnOnce() -> String) {
        self.count += 1;
        if !holds {
            self.differences.push(name());
        }
    }
}

/// Estimates the time that [`verify`] takes, so that a request that is too large can be refused.
///
/// The paper's algorithm fills a triangle of O(n²) entries for each l, and each sum of fractions in
/// it takes a gcd. The constants are empirical.
pub fn estimated_seconds(indices: &TableIndices) -> f64 {
    let [m, l, n] = [indices.m.naturals().end, indices.l.end, indices.n.end].map(|end| end as f64);
    let (rows, powers) = (indices.m.len as f64, indices.l.len() as f64);
    let fractions = l * ((m + n) * l * 3.0 + powers * n * (rows + n / 2.0));
    let bits = (m + n) * (2.0 + l / 2.0);
    let seconds_per_fraction = 1e-6 + bits * 5e-8 + bits * bits * 5e-11;
    let seconds_for_series = rows * powers * 5e-3;
    fractions * seconds_per_fraction + seconds_for_series
}

/// Runs the four checks, and returns their reports.
pub fn verify(indices: &TableIndices, generated: &GeneratedValues) -> Vec<CheckReport> {
    let reference =
        ReferenceAlgorithm::new(indices.m.naturals().end + indices.n.end - 1, indices.l.end);
    let [forms, floats] = check_entries(indices, generated, &reference);
    let l_count = indices.l.end.max(2) - 1;
    // This returns B(m,l) given m + 1, so that an unsigned index can reach B(-1,l).
    let companion = |next_m: usize, l: usize| {
        &generated.companions[(next_m - indices.m.naturals().start) * l_count + l - 1]
    };
    vec![
        forms,
        floats,
        check_identities(indices, &reference, companion),
        check_series(indices, &reference, companion),
    ]
}

/// Compares the closed forms, and then the floats, with the paper's algorithm.
fn check_entries(
    indices: &TableIndices,
    generated: &GeneratedValues,
    reference: &ReferenceAlgorithm,
) -> [CheckReport; 2] {
    let TableIndices { m, l, n } = indices;
    let mut expected = vec![Exact::ZERO; generated.forms.len()];
    let mut names = vec![(0, 0, 0); expected.len()];
    progress::begin(l.len() * n.end);
    for l in l.clone() {
        for (n, row) in (0..n.end)
            .zip(reference.rows(&m.naturals(), l))
            .inspect(|_| progress::advance(1))
            .skip(n.start)
        {
            for (m_offset, (m, form)) in m.naturals().zip(row).enumerate() {
                let index = indices.index(m_offset, l, n);
                (expected[index], names[index]) = (form, (m, l, n));
            }
        }
    }
    let name = |index: usize| format!("A{:?}", names[index]).replace(' ', "");

    let mut forms = CheckReport::new("closed forms equal the paper's");
    for (index, (actual, wanted)) in generated.forms.iter().zip(&expected).enumerate() {
        forms.record(actual == wanted, || name(index));
    }
    let mut floats = CheckReport::new("f64 entries are the paper's closed forms, rounded");
    let rounded = crate::round(
        ClosedFormEvaluator::default().source(&expected),
        expected.len(),
        Rounding::F64,
    );
    match (&generated.floats, rounded) {
        (Some(Values::F64(actual)), Ok(Values::F64(wanted))) => {
            for (index, (actual, wanted)) in actual.iter().zip(wanted).enumerate() {
                floats.record(actual.to_bits() == wanted.to_bits(), || name(index));
            }
        }
        (actual, wanted) => {
            floats.description = "table is too large for f64 by either method".to_owned();
            floats.record(actual.is_none() && wanted.is_err(), || {
                "one method finds that it fits".to_owned()
            });
        }
    }
    [forms, floats]
}

/// Checks the paper's value of B(-1,l), its recurrence for B in m, and its integration by parts.
/// The A come from the paper's algorithm, and `b(m + 1, l)` is the generator's B(m,l).
fn check_identities<'a>(
    indices: &TableIndices,
    reference: &ReferenceAlgorithm,
    b: impl Fn(usize, usize) -> &'a Exact,
) -> CheckReport {
    let mut check = CheckReport::new("identities between A and B hold");
    for l in indices.l.clone().filter(|&l| l > 0) {
        for m in indices.m.naturals() {
            let a = |l| reference.at_n_zero(m, l);
            if m == 0 {
                check.record(*b(0, l) == a(l - 1).scaled(&to_rational(2 * l)), || {
                    format!("B(-1,{l}) = 2l A(0,l-1,0)")
                });
            }
            let stepped = combination([(to_rational(1), b(m, l)), (to_rational(-1), a(l))]);
            check.record(*b(m + 1, l) == stepped, || format!("B({m},{l}) = B(m-1,l) - A(m,l,0)"));
            if l >= 2 {
                let by_parts = combination([
                    (to_rational(2 * (l - 1)) - to_rational(4 * m), a(l - 1)),
                    (to_rational(4 * (l - 1)), a(l - 2)),
                    (to_rational(-1), b(m + 1, l)),
                    (to_rational(-2), b(m + 1, l - 1)),
                ]);
                let holds = by_parts == a(l).scaled(&to_rational(2 * m + 1));
                check.record(holds, || format!("the partial integration of A({m},{l},0)"));
            }
        }
    }
    check
}

/// Checks that the paper's infinite series enclose A(m,l,0) and B(m,l), which is `b(m + 1, l)`.
fn check_series<'a>(
    indices: &TableIndices,
    reference: &ReferenceAlgorithm,
    b: impl Fn(usize, usize) -> &'a Exact,
) -> CheckReport {
    let mut check = CheckReport::new("");
    let (mut evaluator, mut worst_accuracy) = (ClosedFormEvaluator::default(), Magnitude::ZERO);
    let mut compare = |form: &Exact, sum: Ball, bits: u32, name: String| {
        if sum.relative_radius().exponent() < -MIN_SERIES_BITS {
            let difference = evaluator.enclose(form, bits) - &sum;
            worst_accuracy = worst_accuracy
                .max((sum.widened(difference.radius())).relative_radius().mul_pow2(-1));
            check.record(difference.sign().is_none(), || format!("the series for {name}"));
        }
    };
    for l in indices.l.clone().filter(|&l| l >= infinite_series::MIN_L) {
        for m in indices.m.naturals() {
            let bits = 2 * infinite_series::BITS
                + super::ball_recurrence::lost_bits(&indices.m.last(), indices.l.end);
            compare(
                reference.at_n_zero(m, l),
                infinite_series::coefficient(m, l),
                bits,
                format!("A({m},{l},0)"),
            );
            compare(b(m + 1, l), infinite_series::companion(m + 1, l), bits, format!("B({m},{l})"));
        }
    }
    check.description = match check.count {
        0 => format!(
            "series for A and B converge in this range; they need l of {} or more",
            infinite_series::MIN_L
        ),
        _ => format!(
            "series for A and B agree, each to {} or better",
            DecimalBound::upper(worst_accuracy, 1)
        ),
    };
    check
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::ratio;

    fn differences(tamper: impl FnOnce(&mut GeneratedValues)) -> Vec<String> {
        let indices = TableIndices { m: Axis::range("m", 0..3), l: 0..6, n: 0..4 };
        let mut generated = GeneratedValues::new(&indices).unwrap();
        tamper(&mut generated);
        let checks = verify(&indices, &generated);
        assert!(checks.iter().all(|check| check.count > 0));
        checks.into_iter().flat_map(|check| check.differences).collect()
    }

    #[test]
    fn the_generator_passes() {
        assert_eq!(differences(|_| {}), [""; 0]);
    }

    #[test]
    fn a_wrong_closed_form_is_caught() {
        let tiny = Exact::rational(to_rational(10).pow(-99));
        assert_eq!(differences(|g| g.forms[39] = g.forms[39].clone().plus(tiny)), ["A(1,3,3)"]);
    }

    #[test]
    fn a_float_that_is_one_step_out_is_caught() {
        let nudge = |g: &mut GeneratedValues| match &mut g.floats {
            Some(Values::F64(floats)) => floats[4] = f64::from_bits(floats[4].to_bits() + 1),
            _ => unreachable!(),
        };
        assert_eq!(differences(nudge), ["A(0,1,0)"]);
    }

    #[test]
    fn a_wrong_companion_is_caught_by_the_identities_and_by_its_series() {
        let found = differences(|g| g.companions[19] = g.companions[19].scaled(&ratio(1001, 1000)));
        assert!(found.contains(&"B(2,5) = B(m-1,l) - A(m,l,0)".to_owned()), "{found:?}");
        assert!(found.contains(&"the series for B(2,5)".to_owned()), "{found:?}");
    }
}
