//! The `minimax` subcommand: the best polynomial or rational approximation to a formula f on an
//! interval, with coefficients of a machine type and proven bounds on its error.
//!
//! A request's settings go in. A table comes out, with the coefficients, the bounds and, for a float
//! type, a function that evaluates the fit. The work has four stages:
//!
//! 1. `read`, `fixed_terms`, `interval` and `requirements` check the settings and make a [`MinimaxSpec`].
//! 2. `search` gets a fit from the heuristic search in `maths::fit`, and `lowest_degree` chooses its
//!    degree if the request gives a tolerance.
//! 3. `proof` bounds the fit's error with `maths::prover`, and `violations` proves the requirements.
//!    `evaluator` adds the rounding errors of Horner's rule or of Clenshaw's recurrence.
//! 4. `describe` and `plot` present the result. `messages`, `degree_limit`, `zeros` and
//!    `unmet_requirements` word the errors and warnings.
//!
//! This file declares the subcommand's settings, and copies the result into the table.

mod clamp;
mod degree_limit;
#[cfg(feature = "emit")]
mod describe;
mod evaluator;
mod expand;
mod fixed_terms;
mod float_analysis;
mod interval;
mod lowest_degree;
mod messages;
#[cfg(feature = "cli")]
mod plot;
mod proof;
mod read;
mod requirements;
mod search;
mod unmet_requirements;
mod violations;
mod zeros;

use self::evaluator::FitEvaluator;
use self::fixed_terms::{ExpansionCentre, FixedTerms};
use self::interval::EnclosedInterval;
use self::proof::ProvenFit;
use self::requirements::StatedRequirements;
use super::common::{Job, JobError, Kind};
use crate::axis::Axis;
use crate::collect::{CollectVec, PushAll};
use crate::formula::{Endpoints, Expression, Formula};
use crate::limits;
use crate::maths::fit::CoefficientFormat;
use crate::maths::{Rounding, Values};
use crate::numbers::Rational;
use crate::request::{
    EntryType, IntervalUnion, Key, StatedMeasure, TypeChoices, ValueKind, key, measure,
};
use crate::table::{Column, ColumnExtent, ColumnRole, Statistic, Table, TableOutline};

const DEGREE: Key = Key::new(
    "degree",
    ValueKind::Text("N|P/Q"),
    "The degree of the polynomial, or those of a numerator and a denominator",
);
const TOLERANCE: Key = key::TOLERANCE
    .with_help("Instead of --degree, use the lowest degree whose error is at most this");
const POWERS: Key = Key::new(
    "powers",
    ValueKind::List("odd|even|1,2,5"),
    "Use only these powers of x, besides those of --fix",
);
const FIX: Key =
    Key::new("fix", ValueKind::Text("POLYNOMIAL"), "Terms to keep as given, such as \"1 + x\"");
const CENTRE: Key = Key {
    alias: Some("center"),
    ..Key::new(
        "centre",
        ValueKind::Text("C"),
        "Use powers of x - C instead of x, also for --fix [default: 0]",
    )
};
const CHEBYSHEV: Key = Key::new(
    "chebyshev",
    ValueKind::Switch,
    "Use the Chebyshev basis, which avoids cancellation at high degrees",
);
const REQUIRE: Key = Key::new(
    "require",
    ValueKind::List("LIST"),
    "Conditions that the fit p must satisfy, such as \"p(1) == 1, p'(x) >= 0\"",
);

pub(crate) static KIND: Kind = Kind {
    name: "minimax",
    about: "The best single polynomial or rational function on an interval",
    examples: &[
        "\"sin(x)\" --interval -pi/4,pi/4 --degree 7 --powers odd --fix x --relative --type f32 -o sin.h",
        "\"exp2(x)\" --interval -1/2,1/2 --tolerance 1e-6 --type f32 --name exp2_kernel -o exp2.rs",
        "\"tanh(x)\" --interval -3,3 --degree 3/2 --plot tanh.svg",
        "\"sin(pi*x/2)\" --degree 5 --powers odd --require \"p(1) == 1, p'(1) == 0\"",
    ],
    own_keys: &[
        key::EXPRESSION,
        key::INTERVALS,
        DEGREE,
        TOLERANCE,
        key::RELATIVE,
        measure::ULPS,
        measure::FLOOR,
        measure::WEIGHT,
        REQUIRE,
        POWERS,
        FIX,
        CENTRE,
        CHEBYSHEV,
        key::PLOT,
    ],
    types: TypeChoices::Rounded,
    read: |reader| Ok(Box::new(MinimaxJob { spec: read::read_spec(reader)?, proven: None })),
};

/// The settings of a `minimax` request, after they have been read and checked.
struct MinimaxSpec {
    /// The function as it was typed, for titles and comments.
    formula: Formula,
    /// The same function, in the form that can be evaluated.
    f: Expression,
    /// The interval, which may have several parts.
    intervals: IntervalUnion,
    /// The exact ends of the whole interval, with any gaps.
    ends: Endpoints,
    interval: EnclosedInterval,
    degree_choice: DegreeChoice,
    measure: StatedMeasure,
    /// The function by which the error is multiplied.
    weight: Option<Expression>,
    requirements: StatedRequirements,
    powers: FreePowers,
    fix: FixedTerms,
    centre: ExpansionCentre,
    /// Whether the basis is the Chebyshev polynomials. Otherwise it is the powers of x - centre.
    is_chebyshev: bool,
    /// The type of the coefficients.
    rounding: Rounding,
}

enum DegreeChoice {
    /// The degrees of the numerator and of the denominator. The second is 0 for a polynomial.
    Degrees([usize; 2]),
    /// The fit is the polynomial of the lowest degree whose error bound is at most this.
    Tolerance(Rational),
}

/// The powers that the setting `powers` allows the search to use.
enum FreePowers {
    All,
    /// The even powers for 0, and the odd powers for 1.
    Parity(usize),
    /// These powers, in ascending order.
    Listed(Vec<usize>),
}

struct MinimaxJob {
    spec: MinimaxSpec,
    /// The result, once `compute` has run.
    proven: Option<ProvenFit>,
}

impl MinimaxSpec {
    fn entry_type(&self) -> EntryType {
        EntryType::Rounded(self.rounding)
    }

    fn format(&self) -> CoefficientFormat {
        CoefficientFormat::Stored(self.rounding)
    }

    /// Returns whether the output has a function that evaluates the fit, besides its coefficients.
    #[cfg(feature = "emit")]
    fn has_function(&self) -> bool {
        matches!(self.rounding, Rounding::F64 | Rounding::F32)
    }

    /// Returns whether the error is divided by something that vanishes with f.
    fn needs_shared_zeros(&self) -> bool {
        self.measure.measure.vanishes_with_function()
    }

    /// Returns the limit on the degree of a polynomial in this request's basis.
    fn max_degree(&self) -> usize {
        if self.is_chebyshev { limits::MAX_CHEBYSHEV_DEGREE } else { limits::MAX_MONOMIAL_DEGREE }
    }

    /// Returns the highest degrees that the numerator and the denominator may turn out to have.
    fn highest_degrees(&self) -> [usize; 2] {
        match self.degree_choice {
            DegreeChoice::Degrees(degrees) => degrees,
            DegreeChoice::Tolerance(_) => [self.max_degree(), 0],
        }
    }

    /// Returns whether the search chooses the numerator's coefficient of this power.
    fn is_free(&self, power: usize) -> bool {
        self.powers.contains(power) && !self.fix.powers.contains(&power)
    }
}

impl FreePowers {
    fn contains(&self, power: usize) -> bool {
        match self {
            Self::All => true,
            Self::Parity(parity) => power % 2 == *parity,
            Self::Listed(powers) => powers.contains(&power),
        }
    }
}

impl Job for MinimaxJob {
    fn outline(&self) -> TableOutline {
        let [numerator_degree, denominator_degree] = self.spec.highest_degrees();
        let mut roles = vec![ColumnRole::COEFFICIENT];
        roles.push_all((denominator_degree > 0).then_some(ColumnRole::DENOMINATOR));
        let axis = Axis::range("n", 0..numerator_degree.max(denominator_degree) + 1);
        TableOutline {
            roles,
            has_function: true,
            ..TableOutline::new(self.spec.entry_type(), [axis])
        }
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the degree, the digits or the interval"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let spec = &self.spec;
        let proven = self.proven.insert(spec.find_fit()?);
        let (numerator, denominator) = (&proven.fit.numerator, &proven.fit.denominator);
        table.axes[0].len = numerator.len().max(denominator.len());
        for (role, coefficients) in
            [(ColumnRole::COEFFICIENT, numerator), (ColumnRole::DENOMINATOR, denominator)]
        {
            let fills_all_rows = coefficients.len() == table.axes[0].len;
            let extent = if fills_all_rows {
                ColumnExtent::AllRows
            } else {
                ColumnExtent::FirstRows(coefficients.len())
            };
            if !coefficients.is_empty() {
                let values = Values::from_rationals(spec.rounding, coefficients)?;
                table.columns.push(Column { role, values, extent });
            }
        }
        table.max_error = Some(proven.max_error);
        table.measure = spec.measure.clone();
        match &proven.function.evaluator {
            FitEvaluator::Horner(routine) => table.routine = Some(routine.clone()),
            FitEvaluator::Clenshaw(mapping) => table.clenshaw = Some(*mapping),
            FitEvaluator::None => {}
        }
        table.clenshaw_clamp = proven.function.clamp;
        table.statistics = vec![
            ("degree", Statistic::Count(numerator.len() - 1)),
            ("max_error", Statistic::Bound(Some(proven.max_error))),
            ("approximation_error", Statistic::Bound(Some(proven.approximation_error))),
            ("least_error", Statistic::Float(proven.least_error_as_float())),
        ];
        if !proven.violations.is_empty() {
            let stated = spec.requirements.texts.iter().cloned().zip(proven.violations.clone());
            table.statistics.push(("requirements", Statistic::Requirements(stated.collect_vec())));
        }
        #[cfg(feature = "emit")]
        if spec.intervals.has_gaps() {
            let ends = |part: &Endpoints| [part.start.canonical_text(), part.end.canonical_text()];
            let intervals = spec.intervals.parts.iter().map(ends).collect();
            table.statistics.push(("intervals", Statistic::Intervals(intervals)));
        }
        table.warnings.push_all(spec.end_float_warning(proven));
        table.warnings.push_all(spec.uselessness_warning(proven));
        table.notes.push_all(spec.cancellation_note(proven));
        Ok(())
    }

    fn entry_name(&self, column: usize, indices: &[String]) -> Option<String> {
        let owner = if column == 0 { "" } else { " of the denominator" };
        Some(format!("coefficient {}{owner}", indices[0]))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> crate::table::Description {
        self.spec.describe(self.proven.as_ref().expect("it has been computed"))
    }

    #[cfg(feature = "cli")]
    fn plot(&self, _: &Table) -> crate::error::Result<crate::table::Plot> {
        self.spec.plot(self.proven.as_ref().expect("it has been computed"))
    }
}
