//! `minimax`: the best polynomial or rational function in machine coefficients, with its bounds.

#[cfg(feature = "emit")]
mod describe;
mod fixed_terms;
mod interval;
mod messages;
#[cfg(feature = "cli")]
mod plot;
mod proof;
mod read;
mod search;
mod zeros;

use self::fixed_terms::{ExpansionCentre, FixedTerms};
use self::interval::EnclosedInterval;
use self::proof::{FitEvaluator, ProvenFit};
use super::common::{Job, JobError, Kind};
use crate::axis::Axis;
use crate::formula::{Endpoints, Expression, Formula};
use crate::limits;
use crate::maths::fit::CoefficientFormat;
use crate::maths::{Rounding, Values};
use crate::numbers::Rational;
use crate::request::{EntryType, Key, ValueKind, key};
use crate::table::{Column, ColumnExtent, ColumnRole, Statistic, Table, TableOutline};

const DEGREE: Key = Key::new(
    "degree",
    ValueKind::Text("N|P/Q"),
    "The highest power; or those of a numerator and a denominator",
);
const TOLERANCE: Key =
    key::TOLERANCE.with_help("Take the lowest degree whose error bound meets this");
const POWERS: Key =
    Key::new("powers", ValueKind::List("odd|even|1,2,5"), "Which powers are free; the rest are 0");
const FIX: Key =
    Key::new("fix", ValueKind::Text("POLYNOMIAL"), "Terms to keep as given, such as \"1 + x\"");
const CENTRE: Key = Key {
    alias: Some("center"),
    ..Key::new("centre", ValueKind::Text("C"), "Use powers of x - C, in --fix too [default: 0]")
};
const CHEBYSHEV: Key =
    Key::new("chebyshev", ValueKind::Switch, "Use Chebyshev polynomials, as high degrees need");

pub(crate) static KIND: Kind = Kind {
    name: "minimax",
    about: "The best polynomial or rational function in machine coefficients, with proven bounds",
    examples: &[
        "\"sin(x)\" --interval -pi/4,pi/4 --degree 7 --powers odd --fix x --relative --type f32 -o sin.h",
        "\"exp2(x)\" --interval -1/2,1/2 --tolerance 1e-6 --type f32 --name exp2_kernel -o exp2.rs",
        "\"tanh(x)\" --interval -3,3 --degree 3/2 --plot tanh.svg",
    ],
    own_keys: &[
        key::EXPRESSION,
        key::INTERVAL,
        DEGREE,
        TOLERANCE,
        key::RELATIVE,
        POWERS,
        FIX,
        CENTRE,
        CHEBYSHEV,
        key::PLOT,
    ],
    read: |reader| Ok(Box::new(MinimaxJob { wanted: read::read(reader)?, found: None })),
};

/// A request that has been read.
struct MinimaxSpec {
    formula: Formula,
    f: Expression,
    ends: Endpoints,
    interval: EnclosedInterval,
    size: DegreeChoice,
    is_relative: bool,
    powers: FreePowers,
    fix: FixedTerms,
    centre: ExpansionCentre,
    is_chebyshev: bool,
    rounding: Rounding,
}

enum DegreeChoice {
    /// Of the numerator and the denominator.
    Degrees([usize; 2]),
    Tolerance(Rational),
}

enum FreePowers {
    All,
    /// Those that leave this when divided by 2.
    Parity(usize),
    Listed(Vec<usize>),
}

struct MinimaxJob {
    wanted: MinimaxSpec,
    found: Option<ProvenFit>,
}

impl MinimaxSpec {
    fn number(&self) -> EntryType {
        EntryType::Rounded(self.rounding)
    }

    fn has_function(&self) -> bool {
        matches!(self.rounding, Rounding::F64 | Rounding::F32)
    }

    fn max_degree(&self) -> usize {
        if self.is_chebyshev { limits::MAX_CHEBYSHEV_DEGREE } else { limits::MAX_MONOMIAL_DEGREE }
    }

    fn format(&self) -> CoefficientFormat {
        fixed_terms::format_of(self.rounding)
    }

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
        let wanted = &self.wanted;
        let [above, below] = match wanted.size {
            DegreeChoice::Degrees(degrees) => degrees,
            DegreeChoice::Tolerance(_) => [wanted.max_degree(), 0],
        };
        let mut roles = vec![ColumnRole::COEFFICIENT];
        roles.extend((below > 0).then_some(ColumnRole::DENOMINATOR));
        let axis = Axis::range("n", 0..above.max(below) + 1);
        TableOutline { roles, has_function: true, ..TableOutline::new(wanted.number(), [axis]) }
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the degree, the digits or the interval"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let wanted = &self.wanted;
        let found = self.found.insert(wanted.search()?);
        let (numerator, denominator) = (&found.fit.numerator, &found.fit.denominator);
        table.axes[0].len = numerator.len().max(denominator.len());
        for (role, part) in
            [(ColumnRole::COEFFICIENT, numerator), (ColumnRole::DENOMINATOR, denominator)]
        {
            let is_whole = part.len() == table.axes[0].len;
            let extent =
                if is_whole { ColumnExtent::AllRows } else { ColumnExtent::FirstRows(part.len()) };
            if !part.is_empty() {
                let values = Values::from_rationals(wanted.rounding, part)?;
                table.columns.push(Column { role, values, extent });
            }
        }
        (table.max_error, table.is_relative) = (Some(found.max_error), wanted.is_relative);
        match &found.evaluator {
            FitEvaluator::Horner(routine) => table.routine = Some(routine.clone()),
            FitEvaluator::Clenshaw(mapping) => table.clenshaw = Some(*mapping),
            FitEvaluator::None => {}
        }
        table.statistics = vec![
            ("degree", Statistic::Count(numerator.len() - 1)),
            ("max_error", Statistic::Bound(Some(found.max_error))),
            ("approximation_error", Statistic::Bound(Some(found.approximation_error))),
            ("least_error", Statistic::Float(found.least_error())),
        ];
        table.warnings.extend(wanted.end_float_warning(found));
        table.warnings.extend(wanted.uselessness_warning(found));
        table.notes.extend(wanted.remark(found));
        Ok(())
    }

    fn entry_name(&self, column: usize, indices: &[String]) -> Option<String> {
        let owner = if column == 0 { "" } else { " of the denominator" };
        Some(format!("coefficient {}{owner}", indices[0]))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> crate::table::Description {
        self.wanted.describe(self.found.as_ref().expect("it has been computed"))
    }

    #[cfg(feature = "cli")]
    fn plot(&self, _: &Table) -> crate::error::Result<crate::table::Plot> {
        self.wanted.plot(self.found.as_ref().expect("it has been computed"))
    }
}
