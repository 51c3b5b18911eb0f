//! The `quadrature` subcommand: a table of the nodes x_i and weights w_i of a rule
//! Σ w_i f(x_i) ≈ ∫ w(x) f(x) dx, each correctly rounded.
//!
//! This file declares the settings, and fills the table from `maths::quadrature`, which has the
//! algorithms. `read` validates the settings, `weight` classifies the weight function w, `cost`
//! estimates the time, and `describe` writes the sentences in the generated file.

mod cost;
#[cfg(feature = "emit")]
mod describe;
mod read;
mod weight;

use weight::{ClassifiedWeight, MAY_CHANGE_SIGN};

use super::common::{Cost, Job, JobError, Kind};
use crate::axis::Axis;
use crate::collect::PushAll;
use crate::error::Error;
use crate::formula::{Endpoints, Expression, Formula};
use crate::maths::quadrature::{LinlogRule, RuleColumns, RuleFamily, RuleSolver};
use crate::maths::{self, Rounding, Values};
use crate::numbers::precision::EnclosureSource;
use crate::request::{EntryType, Key, Spelled, TypeChoices, ValueKind, key, spelled};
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

const WEIGHT: Key = key::EXPRESSION
    .with_help("The weight function, a formula in x such as \"-log(x)\" [default: 1]");
const POINTS: Key = Key::new(
    "points",
    ValueKind::Text("COUNT"),
    "The total number of nodes, including any at the endpoints",
);
const RULE: Key = Key::new(
    "rule",
    ValueKind::Word("RULE", Rule::SPELLINGS),
    "The family of the rule, or a classical Gauss rule [default: gauss]",
);
const INTERVAL: Key = key::INTERVAL.with_help(
    "The endpoints, which may be -inf or inf [default: 0,1, or that of a classical rule]",
);
const SCALED: Key =
    Key::new("scaled", ValueKind::Switch, "Divide each weight by the weight function at its node");

pub(crate) static KIND: Kind = Kind {
    name: "quadrature",
    about: "Nodes and weights of Gauss, Lobatto, Radau and Kronrod quadrature rules",
    examples: &[
        "\"-log(x)\" --points 20 -o rule.h",
        "--rule kronrod --points 21 --interval -1,1 --digits 33",
        "--rule hermite --points 100 --scaled",
        "\"x^(3/2)*exp(-3x)\" --interval 0,inf --points 12",
        "--rule linlog --points 10",
    ],
    own_keys: &[WEIGHT, POINTS, RULE, INTERVAL, SCALED],
    types: TypeChoices::Rounded,
    read: read::read,
};

/// The most points that a [basic request](QuadratureJob::is_basic) has.
const MAX_BASIC_POINTS: usize = 1000;

/// A validated request for a rule.
struct QuadratureJob {
    /// The weight function and the family. It is `None` for the linlog rule, which has neither.
    weighted: Option<WeightedRuleSpec>,
    points: usize,
    rounding: Rounding,
    /// Whether a node is proven to lie outside the interval. `compute` sets this.
    has_node_outside: bool,
}

/// The settings of a rule that is derived from the orthogonal polynomials of a weight function.
struct WeightedRuleSpec {
    /// The rule as the user named it. Several names, such as `hermite`, share the family `Gauss`.
    name: Rule,
    family: RuleFamily,
    /// The weight function as a formula.
    formula: Formula,
    #[cfg_attr(not(feature = "emit"), allow(dead_code, reason = "only the description states it"))]
    interval: Endpoints,
    /// The weight function in the form that the algorithms take.
    weight: ClassifiedWeight,
    /// Whether each weight is to be divided by the weight function at its node.
    is_scaled: bool,
}

impl WeightedRuleSpec {
    fn solver(&self, points: usize, rounding: Rounding) -> RuleSolver<'_> {
        RuleSolver::new(self.weight.measure(), self.family, points, rounding.bits())
    }
}

impl Job for QuadratureJob {
    fn outline(&self) -> TableOutline {
        let axis = Axis::range("i", 0..self.points);
        TableOutline {
            roles: self.column_roles(),
            ..TableOutline::new(EntryType::Rounded(self.rounding), [axis])
        }
    }

    fn cost(&self) -> Cost {
        cost::estimate(self)
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the points or the digits"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let Some(spec) = &self.weighted else {
            return self.round_columns(LinlogRule::new(self.points), table);
        };
        // Dividing by the weight function 1 would change nothing, and would forgo the exact tests.
        let divisor = (spec.is_scaled && spec.formula.text != "1")
            .then(|| Expression::new(&spec.formula.tree));
        let mut columns =
            RuleColumns::new(spec.solver(self.points, self.rounding), divisor.as_ref());
        let rounding_result = self.round_columns(&mut columns, table);

        // The precision loop knows only that an entry had no value. These two errors give the
        // reason.
        if columns.rule.is_refuted {
            return Err(nonexistent_rule_error(spec.family, self.points).into());
        }
        if let Some(node) = columns.node_without_divisor {
            let message = format!(
                "the weight seems to be zero, infinite or undefined at node {node}, so nothing can \
                 be divided by it; drop `scaled`, or choose a rule without that node"
            );
            return Err(Error::for_key(SCALED, message).into());
        }
        rounding_result?;

        self.has_node_outside = columns.rule.has_node_outside();
        if self.has_node_outside {
            table.notes.push("this Kronrod rule has a node outside the interval".to_owned());
        }
        if !spec.is_scaled && !self.is_basic() {
            table.notes.push_all(underflow_note(&table.columns[1].values));
        }
        Ok(())
    }

    fn entry_name(&self, column: usize, indices: &[String]) -> Option<String> {
        Some(format!("{} {}", ["node", "weight", "Gauss weight"][column], indices[0]))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        match &self.weighted {
            Some(spec) => describe::weighted_rule(self, spec),
            None => describe::linlog_rule(self.points),
        }
    }
}

impl QuadratureJob {
    fn column_roles(&self) -> Vec<ColumnRole> {
        let mut roles = vec![ColumnRole::NODE, ColumnRole::WEIGHT];
        if self.weighted.as_ref().is_some_and(|spec| spec.family == RuleFamily::Kronrod) {
            roles.push(ColumnRole::GAUSS_WEIGHT);
        }
        roles
    }

    /// Returns whether this is a basic request: a linlog rule, or an unscaled `gauss` rule for a
    /// Jacobi weight times a logarithm, of moderate size and in `f64`, `f32` or decimals.
    ///
    /// Users rely on two guarantees for these. An entry whose rounding cannot be decided is an
    /// error, and is never assumed to be a tie. And underflow prints no note.
    fn is_basic(&self) -> bool {
        let is_basic_rule = |spec: &WeightedRuleSpec| {
            let is_log_jacobi = matches!(spec.weight, ClassifiedWeight::LogJacobi(_));
            spec.name == Rule::Gauss && is_log_jacobi && !spec.is_scaled
        };
        matches!(self.rounding, Rounding::F64 | Rounding::F32 | Rounding::Decimal { .. })
            && self.points <= MAX_BASIC_POINTS
            && self.weighted.as_ref().is_none_or(is_basic_rule)
    }

    /// Rounds the entries of `source`, which lists one column after another, into the table's
    /// columns.
    fn round_columns(
        &self,
        source: impl EnclosureSource,
        table: &mut Table,
    ) -> Result<(), JobError> {
        let roles = self.column_roles();
        let count = roles.len() * self.points;
        let mut remaining = match self.is_basic() {
            true => maths::round(source, count, self.rounding)?,
            false => {
                maths::round_assuming_ties(source, count, self.rounding, &mut table.undecided)?
            }
        };
        for role in roles {
            let later_columns = remaining.split_off(self.points);
            table.push_column(role, remaining);
            remaining = later_columns;
        }
        Ok(())
    }
}

/// Returns the error for a rule whose Jacobi matrix is proven not to be real. For a weight function
/// of one sign, that can happen only to a Kronrod rule.
fn nonexistent_rule_error(family: RuleFamily, points: usize) -> Error {
    if family != RuleFamily::Kronrod {
        return Error::for_key(WEIGHT, MAY_CHANGE_SIGN);
    }
    let message = format!(
        "this weight has no real Kronrod rule of {points} points with positive weights; choose \
         fewer points, or compare two Gauss rules for an estimate of the error"
    );
    Error::for_key(POINTS, message)
}

/// Returns a note if any floating-point weights are 0. No true weight is zero, so they have
/// underflowed.
fn underflow_note(weights: &Values) -> Option<String> {
    let is_zero = |&index: &usize| weights.float_parts(index).is_some_and(|[high, _]| high == 0.0);
    let count = (0..weights.len()).filter(is_zero).count();
    (count > 0)
        .then(|| format!("{count} of the weights underflow to 0; `scaled` keeps them in range"))
}
