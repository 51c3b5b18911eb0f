//! `minimax`: the best polynomial or rational function in machine coefficients, with its bounds.

#[cfg(feature = "emit")]
mod describe;
mod explain;
mod given;
#[cfg(feature = "cli")]
mod plot;
mod proof;
mod read;
mod search;

use self::given::{Centre, Fix};
use self::proof::{Evaluator, Proven};
use super::common::{Failure, Job, Kind};
use crate::axis::Axis;
use crate::formula::{Ends, Expression, Formula};
use crate::limits;
use crate::maths::{Rounding, Values};
use crate::numbers::Rational;
use crate::request::{Key, Number, Takes, key};
use crate::table::{Column, Extent, Figure, Outline, Role, Table};

const DEGREE: Key = Key::new(
    "degree",
    Takes::Text("N|P/Q"),
    "The highest power; or those of a numerator and a denominator",
);
const TOLERANCE: Key =
    key::TOLERANCE.with_help("Take the lowest degree whose error bound meets this");
const POWERS: Key =
    Key::new("powers", Takes::List("odd|even|1,2,5"), "Which powers are free; the rest are 0");
const FIX: Key =
    Key::new("fix", Takes::Text("POLYNOMIAL"), "Terms to keep as given, such as \"1 + x\"");
const CENTRE: Key = Key {
    alias: Some("center"),
    ..Key::new("centre", Takes::Text("C"), "Use powers of x - C, in --fix too [default: 0]")
};
const CHEBYSHEV: Key =
    Key::new("chebyshev", Takes::Switch, "Use Chebyshev polynomials, as high degrees need");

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
    read: |reader| Ok(Box::new(Minimax { wanted: read::read(reader)?, found: None })),
};

/// A request that has been read.
struct Wanted {
    formula: Formula,
    f: Expression,
    ends: Ends,
    size: Size,
    is_relative: bool,
    powers: Powers,
    fix: Fix,
    centre: Centre,
    is_chebyshev: bool,
    rounding: Rounding,
}

enum Size {
    /// Of the numerator and the denominator.
    Degrees([usize; 2]),
    Tolerance(Rational),
}

enum Powers {
    All,
    /// Those that leave this when divided by 2.
    Parity(usize),
    Listed(Vec<usize>),
}

struct Minimax {
    wanted: Wanted,
    found: Option<Proven>,
}

impl Wanted {
    fn number(&self) -> Number {
        Number::Rounded(self.rounding)
    }

    fn has_function(&self) -> bool {
        matches!(self.rounding, Rounding::F64 | Rounding::F32)
    }

    fn most_degree(&self) -> usize {
        if self.is_chebyshev { limits::CHEBYSHEV_DEGREE } else { limits::POWERS_DEGREE }
    }

    fn is_free(&self, power: usize) -> bool {
        let is_chosen = match &self.powers {
            Powers::All => true,
            Powers::Parity(parity) => power % 2 == *parity,
            Powers::Listed(powers) => powers.contains(&power),
        };
        is_chosen && !self.fix.powers.contains(&power)
    }
}

impl Job for Minimax {
    fn outline(&self) -> Outline {
        let wanted = &self.wanted;
        let [above, below] = match wanted.size {
            Size::Degrees(degrees) => degrees,
            Size::Tolerance(_) => [wanted.most_degree(), 0],
        };
        let mut roles = vec![Role::COEFFICIENT];
        roles.extend((below > 0).then_some(Role::DENOMINATOR));
        let axis = Axis::range("n", 0..above.max(below) + 1);
        Outline { roles, has_function: true, ..Outline::new(wanted.number(), [axis]) }
    }

    fn levers(&self) -> &'static str {
        "the degree, the digits or the interval"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), Failure> {
        let wanted = &self.wanted;
        let found = self.found.insert(wanted.search()?);
        let (numerator, denominator) = (&found.fit.numerator, &found.fit.denominator);
        table.axes[0].len = numerator.len().max(denominator.len());
        for (role, part) in [(Role::COEFFICIENT, numerator), (Role::DENOMINATOR, denominator)] {
            let is_whole = part.len() == table.axes[0].len;
            let extent = if is_whole { Extent::Whole } else { Extent::First(part.len()) };
            if !part.is_empty() {
                let values = Values::of_rationals(wanted.rounding, part)?;
                table.columns.push(Column { role, values, extent });
            }
        }
        (table.max_error, table.is_relative) = (Some(found.max_error), wanted.is_relative);
        match &found.evaluator {
            Evaluator::Horner(routine) => table.routine = Some(routine.clone()),
            Evaluator::Clenshaw(mapping) => table.clenshaw = Some(*mapping),
            Evaluator::None => {}
        }
        table.figures = vec![
            ("degree", Figure::Count(numerator.len() - 1)),
            ("max_error", Figure::Bound(Some(found.max_error))),
            ("approximation_error", Figure::Bound(Some(found.approximation_error))),
            ("least_error", Figure::Float(found.least_error())),
        ];
        table.notes.extend(wanted.remark(found));
        Ok(())
    }

    fn entry(&self, column: usize, indices: &[String]) -> Option<String> {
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
