//! `series`: the Chebyshev series of a formula, its function, and a bound on its error.

use super::common::cost::{self, gamma, product, sum, working_bits};
use super::common::paper::{self, lost_bits};
use super::common::{Cost, Failure, Job, Kind, entries};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::formula::{Formula, Function, Power};
use crate::limits;
use crate::maths::series::{self, Length, Refusal, Series};
use crate::numbers::float::nearest_to_ratio;
use crate::numbers::precision::Grid;
use crate::numbers::rational::floor;
use crate::numbers::{Ball, Decimal, Magnitude, Rational, ratio};
use crate::request::{Key, Number, Reader, Type, about_formula, key};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{Figure, Outline, Role, Table};
#[cfg(feature = "cli")]
use crate::table::{Panel, Plot};

const TOLERANCE: Key =
    key::TOLERANCE.with_help("Take the fewest terms whose error bound meets this");
const PLOT: Key = key::PLOT.with_help("Draw the function, the error and the coefficients");

pub(crate) static KIND: Kind = Kind {
    name: "series",
    about: "The Chebyshev series of a formula, with a proven error bound",
    examples: &[
        "\"-x*log2(x) - (1-x)*log2(1-x)\" --tolerance 1e-4 --type f32 --name entropy -o entropy.h",
        "\"sqrt(x) log(x/4)\" --interval 0,4 --terms 32 --plot series.svg",
    ],
    own_keys: &[key::EXPRESSION, key::TERMS, TOLERANCE, key::INTERVAL, PLOT],
    read,
};

struct Expansion {
    formula: Formula,
    function: Function,
    length: Length,
    number: Number,
    /// What a refusal for size adds to its advice.
    advice: &'static str,
}

fn read(reader: &mut Reader) -> Result<Box<dyn Job>> {
    let formula = reader.formula("\"x*log(x)\"")?;
    let function = formula
        .function(&reader.interval()?)
        .map_err(|flaw| about_formula(flaw.message(&formula.text)))?;
    let length = match (reader.text(key::TERMS), reader.text(key::TOLERANCE)) {
        (Some(_), None) => Length::Terms(reader.count(key::TERMS, limits::SERIES_TERMS, "32")?),
        (None, Some(_)) if function.is_bounded() => Length::Tolerance {
            tolerance: tolerance(&reader.tolerance()?),
            most_terms: limits::SERIES_TERMS,
        },
        (None, Some(_)) => {
            let message = "this function is unbounded on the interval, so no polynomial meets a \
                           tolerance; give `terms` instead";
            return Err(Error::about(key::TOLERANCE, message));
        }
        _ => {
            let message =
                "series needs either `terms`, such as 32, or `tolerance`, such as 1e-6; give one";
            return Err(Error::about(key::TOLERANCE, message));
        }
    };
    let lack =
        "closed forms need integer powers and natural logarithms, and no division by a logarithm";
    let number = reader.number(Type::F64, (!function.has_closed_forms()).then_some(lack))?;
    let mut job = Expansion { formula, function, length, number, advice: reader.budget.advice };
    paper::check_expansion(number, job.order())?;
    // A search for a tolerance is cut short to fit the budget.
    while !cost::total(&job).is_within(reader.budget) {
        match &mut job.length {
            Length::Tolerance { most_terms, .. } if *most_terms > 16 => {
                *most_terms = most_terms.next_power_of_two() / 2;
            }
            _ => break,
        }
    }
    Ok(Box::new(job))
}

/// The nearest `f64`, as the bound is a whole step above what is proven. Below those, a little less.
fn tolerance(typed: &Rational) -> Magnitude {
    match nearest_to_ratio::<f64>(typed).min(f64::MAX) {
        nearest if nearest >= f64::MIN_POSITIVE => Ball::float(nearest, 64).size(),
        _ => (Ball::rational(typed, 64) * &ratio((1u64 << 45) - 1, 1u64 << 45)).upper(),
    }
}

impl Job for Expansion {
    fn outline(&self) -> Outline {
        Outline {
            roles: vec![Role::COEFFICIENT],
            has_function: true,
            ..Outline::new(self.number, [Axis::range("n", 0..self.most_terms())])
        }
    }

    fn cost(&self) -> Cost {
        estimate(&self.function, self.most_terms(), self.number)
    }

    fn levers(&self) -> &'static str {
        "the terms, the digits or the formula's powers"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), Failure> {
        let plan = series::plan(&self.function, self.length, self.number.rounding());
        let plan = plan.map_err(|refusal| self.explain(refusal))?;
        table.axes[0].len = plan.terms;
        let exact = |_: &Series| series::closed_forms(&self.function, plan.terms);
        table.push(
            Role::COEFFICIENT,
            entries(Series::new(&self.function), plan.terms, self.number, exact)?,
        );
        (table.max_error, table.clenshaw) = (plan.max_error, plan.mapping);
        table.figures = vec![
            ("terms", Figure::Count(plan.terms)),
            ("max_error", Figure::Bound(plan.max_error)),
        ];
        Ok(())
    }

    fn entry(&self, _: usize, indices: &[String]) -> Option<String> {
        Some(format!("coefficient {}", indices[0]))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, table: &Table) -> Description {
        use crate::formula::latex;
        use crate::numbers::whole;
        let (formula, interval) = (&self.formula, &self.function.interval);
        let (terms, r#type) = (table.axes[0].len, self.number.r#type());
        let ([start, end], interval_tex) = Description::ends(interval);
        let is_unit = interval.start == whole(0) && interval.end == whole(1);
        let (argument, argument_tex, named) = match is_unit {
            true => ("2x - 1".to_owned(), "(2x-1)", ""),
            false => (
                format!("t), where t = (2x - a - b)/(b - a), a = {start} and b = {end}"),
                r"\Bigl(\frac{2x-a-b}{b-a}\Bigr)",
                "[a, b] = ",
            ),
        };
        let holds_for = match r#type {
            Type::F64 | Type::F32 => {
                "at every float in the interval, with every rounding of Clenshaw's recurrence as coeffgen writes it in Rust and C"
            }
            _ => "on the whole interval, when the sum is taken exactly",
        };
        let (bound, bound_tex) = match table.max_error {
            Some(bound) => (
                format!("The error is proven to be at most {bound} {holds_for}."),
                format!(r"$|f(x) - p(x)| \le {}$", bound.latex()),
            ),
            None => {
                let text =
                    "The function is unbounded on the interval, so no bound on the error exists.";
                (text.to_owned(), text.to_owned())
            }
        };
        Description {
            title: format!(
                "The Chebyshev series of f(x) = {} on [{start}, {end}], to {terms} terms.",
                formula.text
            ),
            notes: vec![
                format!(
                    "Nothing is to be halved: f(x) is about the sum over n >= 0 of c[n] T_n({argument}{}.",
                    if is_unit { ")" } else { "" }
                ),
                bound,
            ],
            interval: Some([start, end]),
            caption: "The coefficients of $p(x)$. None is to be halved.".to_owned(),
            preface: vec![
                format!(r"$f(x) = {}$\quad on ${named}{interval_tex}$", latex::typeset(formula)),
                format!(
                    r"$\displaystyle p(x) = \sum_{{n=0}}^{{{}}} c_n T_n{argument_tex}$",
                    terms - 1
                ),
                bound_tex,
            ],
            symbols: vec!["c_n"],
            ..Description::default()
        }
    }

    #[cfg(feature = "cli")]
    fn plot(&self, table: &Table) -> Result<Plot> {
        use crate::maths::series::sample;
        use crate::maths::{self, Rounding, Values};
        use num_traits::ToPrimitive;
        let function = &self.function;
        let unplottable =
            || Error::about(key::PLOT, "this series is too large to plot; scale the formula down");
        let terms = table.axes[0].len;
        let coefficients = match table.values() {
            Values::F32(values) => values.iter().map(|&value| value.into()).collect(),
            _ => match maths::round(Series::new(function), terms, Rounding::F64) {
                Ok(Values::F64(values)) => values,
                _ => return Err(unplottable()),
            },
        };
        let samples = sample::samples(function, &coefficients, 900);
        if !samples.iter().all(|sample| sample.error.abs() < 1e300) {
            return Err(unplottable());
        }
        let curve = |y: fn(&sample::Sample) -> f64| {
            samples.iter().map(|sample| (sample.t, y(sample))).collect()
        };
        Ok(Plot {
            formula: self.formula.text.clone(),
            size: format!("{terms} terms"),
            interval: [&function.interval.start, &function.interval.width()]
                .map(|end| end.to_f64().unwrap_or(f64::NAN)),
            panels: vec![
                Panel::Curve {
                    title: "function".into(),
                    points: curve(|sample| sample.value),
                    bound: None,
                },
                Panel::error(curve(|sample| sample.error), table.max_error()),
                Panel::Decay(coefficients),
            ],
        })
    }
}

impl Expansion {
    fn most_terms(&self) -> usize {
        let (Length::Terms(terms) | Length::Tolerance { most_terms: terms, .. }) = self.length;
        terms
    }

    fn order(&self) -> usize {
        self.function.powers.iter().map(Power::order).max().unwrap_or(0)
    }

    fn explain(&self, refusal: Refusal) -> Failure {
        let r#type = self.number.r#type();
        Failure::Refused(match refusal {
            Refusal::Entry(mut fault) => {
                // The bound looks at coefficients past the table's end.
                fault.index = fault.index.min(self.most_terms() - 1);
                return fault.into();
            }
            Refusal::Interval => Error::about(
                key::INTERVAL,
                format!(
                    "the interval is too large or too narrow for {type}; rescale x, or choose a wider type"
                ),
            ),
            Refusal::Overflow => Error::about(
                key::TYPE,
                format!(
                    "the series or its error bound could overflow with the type {type}; scale the formula \
                 down, take fewer terms, or choose a wider type"
                ),
            ),
            Refusal::Unreachable { terms, max_error } => {
                // Rounded up, so that the figure can be asked for.
                let exponent = max_error.exponent();
                let best = Ball::float(max_error.shifted(-exponent).to_f64() * 1.005, 256)
                    .shifted(exponent);
                let best = Decimal::new(3).round(&best).and_then(Result::ok);
                let best = best.expect("an exact number rounds");
                let way_out = if terms < self.most_terms() {
                    format!(
                        "where rounding takes over; ask for {best} or more, or choose a wider type"
                    )
                } else {
                    format!("which is the limit; ask for {best} or more{}", self.advice)
                };
                Error::about(
                    key::TOLERANCE,
                    format!(
                        "this tolerance is out of reach: the best bound in {type} is {best}, at {terms} terms, {way_out}"
                    ),
                )
            }
        })
    }
}

fn estimate(function: &Function, terms: usize, number: Number) -> Cost {
    let bits = working_bits(number) + 3.0 * function.powers.len() as f64;
    let power = |power: &Power| {
        let (m, order) = (floor(&power.m) as f64, power.order() as f64);
        let lost = lost_bits(&power.m, order);
        let step = |bits: f64| (order + 1.0) * (4.0 * sum(bits + lost) + product(bits + lost));
        let length = if power.is_polynomial() { m.min(terms as f64) + 1.0 } else { terms as f64 };
        // The bound looks ahead, at low precision.
        let ahead = if power.is_polynomial() { m } else { (3.0 * length).max(m) };
        let seed =
            if power.m.is_integer() { (m + bits) * step(bits) } else { gamma(order, bits + lost) };
        let cost = Cost {
            nanoseconds: 2.0 * seed + length * step(bits) + ahead * step(192.0),
            bytes: 0.0,
        };
        if number.rounding().is_some() {
            return cost;
        }
        // Adding the powers' fractions takes true gcds.
        let sums = if function.powers.len() > 1 { 20.0 } else { 1.0 };
        let (m, l) = (Axis::range("m", m as usize..m as usize + 1), power.order());
        let exact = paper::closed_forms(&m, l..l + 1, &Axis::range("n", 0..terms), number);
        cost.plus(Cost { nanoseconds: exact.nanoseconds * sums, ..exact })
    };
    // Each estimate of the tail pairs every singular term with every other.
    let singular = function.powers.iter().filter(|power| !power.is_polynomial());
    let count = singular.map(|power| power.order() + 1).sum::<usize>() as f64;
    let tails = Cost {
        nanoseconds: count * count * (terms as f64).log2().max(4.0) * product(bits),
        bytes: 0.0,
    };
    function.powers.iter().map(power).fold(tails, Cost::plus)
}
