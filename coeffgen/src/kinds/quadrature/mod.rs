//! `quadrature`: the nodes and weights of a rule.

mod cost;
#[cfg(feature = "emit")]
mod describe;
mod read;
mod weight;

use weight::{CHANGES_SIGN, ClassifiedWeight};

use super::common::{Cost, Job, JobError, Kind};
use crate::axis::Axis;
use crate::error::Error;
use crate::formula::{Endpoints, Expression, Formula};
use crate::maths::quadrature::{self, LinlogRule, RuleColumns, RuleFamily};
use crate::maths::{self, Rounding, Values};
use crate::numbers::precision::{EnclosureSource, RoundingGrid};
use crate::request::{EntryType, Key, Spelled, ValueKind, key, spelled};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{ColumnRole, Table, TableOutline};

spelled! {
    /// A family of quadrature rules.
    #[non_exhaustive]
    pub enum Rule {
        /// Exact for a weight times the polynomials of degree below twice the number of points.
        Gauss = "gauss",
        /// Exact on [0, 1] for x^k and x^k log x, for k below the number of points.
        Linlog = "linlog",
        /// Has a node at each end of the interval.
        Lobatto = "lobatto",
        /// Has a node at the lower end.
        Radau = "radau",
        /// Has a node at the upper end.
        RadauRight = "radau-right",
        /// Adds n + 1 nodes to the n of a Gauss rule, and comes with that rule's weights.
        Kronrod = "kronrod",
        /// The Gauss rule for the weight 1, on [-1, 1] by default.
        Legendre = "legendre",
        /// The Gauss rule for exp(-x²) on (-∞, ∞).
        Hermite = "hermite",
        /// The Gauss rule for exp(-x) on [0, ∞).
        Laguerre = "laguerre",
    }
}

const WEIGHT: Key =
    key::EXPRESSION.with_help("The weight, a formula in x such as \"-log(x)\" [default: 1]");
const POINTS: Key = Key::new(
    "points",
    ValueKind::Text("COUNT"),
    "The number of nodes, fixed and added ones included",
);
const RULE: Key = Key::new(
    "rule",
    ValueKind::Word("RULE", Rule::SPELLINGS),
    "The family of the rule, or a classical Gauss rule [default: gauss]",
);
const INTERVAL: Key =
    key::INTERVAL.with_help("The interval; an end may be -inf or inf [default: 0,1]");
const SCALED: Key =
    Key::new("scaled", ValueKind::Switch, "Divide each weight by the weight function at its node");

pub(crate) static KIND: Kind = Kind {
    name: "quadrature",
    about: "Nodes and weights of Gauss, Lobatto, Radau and Kronrod rules, for many weights",
    examples: &[
        "\"-log(x)\" --points 20 -o rule.h",
        "--rule kronrod --points 21 --interval -1,1 --digits 33",
        "--rule hermite --points 100 --scaled",
        "\"x^(3/2)*exp(-3x)\" --interval 0,inf --points 12",
        "--rule linlog --points 10",
    ],
    own_keys: &[WEIGHT, POINTS, RULE, INTERVAL, SCALED],
    read: read::read,
};

struct QuadratureJob {
    /// `None` for the linlog rule.
    weighted: Option<WeightedRuleSpec>,
    points: usize,
    rounding: Rounding,
    /// Known once it is computed.
    has_node_outside: bool,
}

/// A rule that comes from a weight's orthogonal polynomials.
struct WeightedRuleSpec {
    name: Rule,
    family: RuleFamily,
    formula: Formula,
    ends: Endpoints,
    weight: ClassifiedWeight,
    is_scaled: bool,
}

impl WeightedRuleSpec {
    fn rule(&self, points: usize, rounding: Rounding) -> quadrature::RuleSolver<'_> {
        quadrature::RuleSolver::new(
            self.weight.measure(),
            self.family,
            points,
            rounding.grid().bits(),
        )
    }
}

impl Job for QuadratureJob {
    fn outline(&self) -> TableOutline {
        TableOutline {
            roles: self.roles(),
            ..TableOutline::new(
                EntryType::Rounded(self.rounding),
                [Axis::range("i", 0..self.points)],
            )
        }
    }

    fn cost(&self) -> Cost {
        cost::cost(self)
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the points or the digits"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let Some(weighted) = &self.weighted else {
            return self.fill(LinlogRule::new(self.points), table);
        };
        let divisor = (weighted.is_scaled && weighted.formula.text != "1")
            .then(|| Expression::new(&weighted.formula.tree));
        let mut columns =
            RuleColumns::new(weighted.rule(self.points, self.rounding), divisor.as_ref());
        let filled = self.fill(&mut columns, table);
        if columns.rule.is_refuted {
            return Err(no_rule(weighted.family, self.points).into());
        } else if let Some(node) = columns.undivided {
            let message = format!(
                "the weight is zero, infinite or undefined at node {node}, so nothing can be \
                 divided by it; drop `scaled`, or choose a rule without that node"
            );
            return Err(Error::for_key(SCALED, message).into());
        }
        self.has_node_outside = columns.rule.has_node_outside();
        if self.has_node_outside {
            table.notes.push("this Kronrod rule has a node outside the interval".to_owned());
        }
        filled?;
        if !weighted.is_scaled && !self.is_released() {
            table.notes.extend(underflow(&table.columns[1].values));
        }
        Ok(())
    }

    fn entry_name(&self, column: usize, indices: &[String]) -> Option<String> {
        Some(format!("{} {}", ["node", "weight", "Gauss weight"][column], indices[0]))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        match &self.weighted {
            Some(weighted) => describe::weighted(self, weighted),
            None => describe::linlog(self.points),
        }
    }
}

impl QuadratureJob {
    fn roles(&self) -> Vec<ColumnRole> {
        let is_kronrod =
            self.weighted.as_ref().is_some_and(|rule| rule.family == RuleFamily::Kronrod);
        [ColumnRole::NODE, ColumnRole::WEIGHT]
            .into_iter()
            .chain(is_kronrod.then_some(ColumnRole::GAUSS_WEIGHT))
            .collect()
    }

    /// Whether the first release takes this request, and so fails where an entry is undecided.
    fn is_released(&self) -> bool {
        let is_released = |rule: &WeightedRuleSpec| {
            rule.name == Rule::Gauss
                && matches!(rule.weight, ClassifiedWeight::Powers(_))
                && !rule.is_scaled
        };
        matches!(self.rounding, Rounding::F64 | Rounding::F32 | Rounding::Decimal { .. })
            && self.points <= 1000
            && self.weighted.as_ref().is_none_or(is_released)
    }

    fn fill(&self, source: impl EnclosureSource, table: &mut Table) -> Result<(), JobError> {
        let roles = self.roles();
        let count = roles.len() * self.points;
        let mut rest = match self.is_released() {
            true => maths::round(source, count, self.rounding)?,
            false => {
                maths::round_assuming_ties(source, count, self.rounding, &mut table.undecided)?
            }
        };
        for role in roles {
            let later = rest.split_off(self.points);
            table.push_column(role, std::mem::replace(&mut rest, later));
        }
        Ok(())
    }
}

fn no_rule(family: RuleFamily, points: usize) -> Error {
    if family != RuleFamily::Kronrod {
        return Error::for_key(WEIGHT, CHANGES_SIGN);
    }
    let message = format!(
        "this weight has no real Kronrod rule of {points} points with positive weights; choose \
         fewer points, or compare two Gauss rules for an estimate of the error"
    );
    Error::for_key(POINTS, message)
}

/// No true weight is zero.
fn underflow(weights: &Values) -> Option<String> {
    let is_zero = |&index: &usize| weights.float_parts(index).is_some_and(|[high, _]| high == 0.0);
    let count = (0..weights.len()).filter(is_zero).count();
    (count > 0)
        .then(|| format!("{count} of the weights underflow to 0; `scaled` keeps them in range"))
}
