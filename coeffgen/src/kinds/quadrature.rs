//! `quadrature`: the nodes and weights of a rule.

use num_bigint::Sign;

use super::common::cost::{gamma, product, sum, working_bits};
use super::common::{Cost, Failure, Job, Kind, entries};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::formula::{Formula, Weight};
use crate::maths::Values;
use crate::maths::quadrature::{Gauss, Linlog};
use crate::numbers::precision::Source;
use crate::numbers::rational::floor;
use crate::numbers::whole;
use crate::request::{Key, Number, Reader, Spelled, Takes, Type, about_formula, key, spelled};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{Outline, Role, Table};
use crate::{exact, limits};

spelled! {
    /// A family of quadrature rules.
    #[non_exhaustive]
    pub enum Rule {
        /// Exact for a weight times the polynomials of degree below twice the number of points.
        Gauss = "gauss",
        /// Exact on [0, 1] for x^k and x^k log x, for k below the number of points.
        Linlog = "linlog",
    }
}

const WEIGHT: Key =
    key::EXPRESSION.with_help("The weight, a formula in x such as \"-log(x)\" [default: 1]");
const POINTS: Key = Key::new("points", Takes::Text("COUNT"), "The number of nodes");
const RULE: Key = Key::new(
    "rule",
    Takes::Word("RULE", Rule::SPELLINGS),
    "The family of the rule [default: gauss]",
);

pub(crate) static KIND: Kind = Kind {
    name: "quadrature",
    about: "Nodes and weights for integrals with a logarithmic singularity",
    examples: &[
        "\"-log(x)\" --points 20 -o rule.h",
        "\"log(x)^2/sqrt(x)\" --points 12 --digits 50",
        "--rule linlog --points 10",
    ],
    own_keys: &[WEIGHT, POINTS, RULE, key::INTERVAL],
    read,
};

struct Quadrature {
    /// `None` for the linlog rule.
    weight: Option<(Formula, Weight)>,
    points: usize,
    number: Number,
}

fn read(reader: &mut Reader) -> Result<Box<dyn Job>> {
    let (weight, points) = weight_and_points(reader)?;
    let number = reader.number(Type::F64, Some("nodes and weights have no closed forms"))?;
    Ok(Box::new(Quadrature { weight, points, number }))
}

fn weight_and_points(reader: &mut Reader) -> Result<(Option<(Formula, Weight)>, usize)> {
    let formula =
        Formula::read(reader.text(key::EXPRESSION).unwrap_or("1")).map_err(about_formula)?;
    let interval = reader.interval()?;
    if reader.choice(RULE)? == Some(Rule::Linlog) {
        if formula.text != "1" {
            let message =
                "the linlog rule takes no weight; drop the formula, or choose the rule gauss";
            return Err(Error::about(key::EXPRESSION, message));
        }
        if (interval.start, interval.end) != (whole(0), whole(1)) {
            let message = "the linlog rule is for the interval 0,1; for 0,h multiply its nodes and weights by h";
            return Err(Error::about(key::INTERVAL, message));
        }
        reader.spell(RULE, Rule::Linlog);
        return Ok((None, reader.count(POINTS, limits::LINLOG_POINTS, "10")?));
    }
    let weight =
        formula.weight(&interval).map_err(|flaw| about_formula(flaw.message(&formula.text)))?;
    keeps_its_sign(&weight)?;
    if formula.text != "1" {
        reader.spell(WEIGHT, &formula.text);
    }
    Ok((Some((formula, weight)), reader.count(POINTS, limits::GAUSS_POINTS, "12")?))
}

fn keeps_its_sign(weight: &Weight) -> Result<()> {
    let Some(witness) = weight.sign_witness() else { return Ok(()) };
    if exact::sign(&witness).is_some_and(|sign| sign != Sign::Minus) {
        return Ok(());
    }
    let message = "this weight changes sign where its logarithm is zero, so it has no Gauss rule; divide \
                   the logarithm's argument by the interval's width, as in log(x/4) on 0,4";
    Err(Error::about(key::EXPRESSION, message))
}

impl Job for Quadrature {
    fn outline(&self) -> Outline {
        Outline {
            roles: vec![Role::NODE, Role::WEIGHT],
            ..Outline::new(self.number, [Axis::range("i", 0..self.points)])
        }
    }

    fn cost(&self) -> Cost {
        let bits = working_bits(self.number);
        Cost::work(match &self.weight {
            Some((_, weight)) => gauss_cost(weight, self.points, bits),
            None => {
                let bits = bits + f64::from(Linlog::lost_in_proof(self.points));
                (self.points as f64 + 1.0).powi(3) * (20.0 + bits.log2()) * product(bits)
            }
        })
    }

    fn levers(&self) -> &'static str {
        "the points or the digits"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), Failure> {
        match &self.weight {
            Some((_, weight)) => self.fill(Gauss::new(weight, self.points), table),
            None => self.fill(Linlog::new(self.points), table),
        }
    }

    fn entry(&self, column: usize, indices: &[String]) -> Option<String> {
        Some(format!("{} {}", ["node", "weight"][column], indices[0]))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        match &self.weight {
            Some((formula, weight)) => describe_gauss(formula, weight, self.points),
            None => describe_linlog(self.points),
        }
    }
}

impl Quadrature {
    fn fill(&self, source: impl Source, table: &mut Table) -> Result<(), Failure> {
        let points = self.points;
        let mut nodes =
            entries(source, 2 * points, self.number, |_| unreachable!("it is refused"))?;
        let weights = match &mut nodes {
            Values::F64(all) => Values::F64(all.split_off(points)),
            Values::F32(all) => Values::F32(all.split_off(points)),
            Values::Decimal(all) => Values::Decimal(all.split_off(points)),
            _ => unreachable!("these are rounded"),
        };
        table.push(Role::NODE, nodes);
        table.push(Role::WEIGHT, weights);
        Ok(())
    }
}

/// Nanoseconds for a Gauss rule.
fn gauss_cost(weight: &Weight, points: usize, bits: f64) -> f64 {
    let (n, order) = (points as f64, weight.order() as f64);
    let zero_bits = bits + f64::from(Gauss::lost_in_zeros(weight, points));
    let moment_bits = zero_bits + f64::from(Gauss::lost_in_moments(weight, points));
    // The beta function is a product, if that has few enough factors.
    let factors = floor(&weight.beta) as f64 + 1.0;
    let seed = if weight.beta.is_integer() && factors <= moment_bits {
        factors * (order + 1.0) * 4.0 * sum(moment_bits)
    } else {
        gamma(order, moment_bits)
    };
    let moments = if order > 0.0 { 2.0 * n * (n + order) * product(moment_bits) } else { 0.0 };
    seed + moments + n * n * 4.0 * (zero_bits / 12.0).log2() * product(zero_bits)
}

#[cfg(feature = "emit")]
fn describe_gauss(formula: &Formula, weight: &Weight, points: usize) -> Description {
    let ([start, end], interval_tex) = Description::ends(&weight.interval);
    let degree = 2 * points - 1;
    Description {
        title: format!(
            "The {points}-point Gauss rule for the weight w(x) = {} on [{start}, {end}].",
            formula.text
        ),
        notes: vec![
            format!(
                "The sum of weights[i] f(nodes[i]) gives the integral of w(x) f(x) over [{start}, {end}], with the sign of w included."
            ),
            format!("It is exact for every polynomial f of degree up to {degree}."),
        ],
        interval: Some([start, end]),
        caption: format!(
            r"The {points}-point Gauss rule. It is exact for polynomials $f$ of degree up to {degree}."
        ),
        preface: vec![
            format!(
                r"$w(x) = {}$\quad on $[a, b] = {interval_tex}$",
                crate::formula::latex::typeset(formula)
            ),
            r"$\displaystyle \int_a^b w(x) f(x) \, dx \approx \sum_i w_i f(x_i)$".to_owned(),
        ],
        symbols: vec!["x_i", "w_i"],
        ..Description::default()
    }
}

#[cfg(feature = "emit")]
fn describe_linlog(points: usize) -> Description {
    Description {
        states_indices: false,
        interval: Some(["0".to_owned(), "1".to_owned()]),
        ..Description::indexed(
            &format!("The {points}-point linlog rule on [0, 1]."),
            &[
                "The sum of weights[i] f(nodes[i]) gives the integral of f(x) over [0, 1].",
                &format!(
                    "It is exact for f(x) = p(x) + q(x) log(x), with polynomials p and q of degree up to {}.",
                    points - 1
                ),
            ],
            &format!(
                r"The rule $\int_0^1 f(x) \, dx \approx \sum_i w_i f(x_i)$ that is exact for $x^k$ and $x^k \log x$ with $0 \le k \le {}$.",
                points - 1
            ),
            &["x_i", "w_i"],
        )
    }
}
