//! What a request will cost, estimated before any of the work. Good to a small factor.

use super::{Job, Number};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::formula::{Function, Weight};
use crate::limits::{self, Budget};
use crate::maths::Rounding;
use crate::maths::quadrature::{Gauss, Linlog};
use crate::maths::series::Length;
use crate::numbers::Rational;
use crate::numbers::rational::{self, floor};

#[derive(Clone, Copy, Default)]
struct Cost {
    nanoseconds: f64,
    bytes: f64,
}

impl Cost {
    fn plus(self, other: Self) -> Self {
        Self { nanoseconds: self.nanoseconds + other.nanoseconds, bytes: self.bytes + other.bytes }
    }

    fn is_within(self, budget: Budget) -> bool {
        self.nanoseconds <= budget.seconds * 1e9 && self.bytes <= budget.bytes
    }
}

/// Refuses a job that is over the budget. A search for a tolerance is cut short to fit it.
pub(super) fn check(job: &mut Job, number: Number, budget: Budget) -> Result<()> {
    let levers = match job {
        Job::Series { .. } => "the terms, the digits or the formula's powers",
        Job::Gauss { .. } | Job::Linlog { .. } => "the points or the digits",
        Job::Basis { .. } => "the terms or the digits",
        _ if number.rounding().is_none() => {
            "the indices or their ranges, or choose the type f64 or decimal"
        }
        _ => "the ranges, the largest l or the digits",
    };
    let refuse =
        |reason: String| Err(Error::refused(format!("{reason}; reduce {levers}{}", budget.advice)));
    if expanded_order(job, number) > limits::EXPANDED_L {
        let most = limits::EXPANDED_L;
        return Err(Error::refused(format!(
            "closed forms in pi and zeta are limited to l = {most}; reduce l, or choose the type f64 or decimal"
        )));
    }
    let most = if number.rounding().is_some() {
        budget.entries
    } else {
        budget.entries.min(limits::EXACT_ENTRIES)
    };
    if job.entries() > most {
        return refuse(format!(
            "{} entries of type {} are past the limit of {most}",
            job.entries(),
            number.r#type()
        ));
    }
    loop {
        let cost = estimate(job, number);
        match job {
            _ if cost.is_within(budget) => return Ok(()),
            Job::Series { length: Length::Tolerance { most_terms, .. }, .. }
                if *most_terms > 16 =>
            {
                *most_terms = most_terms.next_power_of_two() / 2;
            }
            _ if cost.bytes > budget.bytes => {
                let (size, most) = (cost.bytes / 1e6, budget.bytes / 1e6);
                return refuse(format!(
                    "this would be about {size:.0} MB, past the limit of {most:.0} MB"
                ));
            }
            _ => {
                let factor = (cost.nanoseconds / (budget.seconds * 1e9)).ceil().max(2.0);
                return refuse(format!("this is about {factor:.0} times the limit on work"));
            }
        }
    }
}

/// The largest l whose A(0,l,0) must be written in π and ζ.
fn expanded_order(job: &Job, number: Number) -> usize {
    let Number::Closed { expand, .. } = number else { return 0 };
    match job {
        Job::Logsine { l } | Job::Hypergeometric { l, .. } => floor(&l.last()),
        Job::Table { l, .. } | Job::Companion { l, .. } if expand => floor(&l.last()),
        Job::Series { function, .. } if expand => {
            function.powers.iter().map(|p| p.order()).max().unwrap_or(0)
        }
        _ => 0,
    }
}

fn estimate(job: &Job, number: Number) -> Cost {
    let origin = Axis::range("n", 0..1);
    let entries = job.entries() as f64;
    let bits = number.rounding().map_or(128.0, working_bits);
    let work = |nanoseconds| Cost { nanoseconds, bytes: 0.0 };
    let computing = match job {
        Job::Table { m, l, n, .. } => grid(m, l, n, number, true),
        Job::Companion { m, l } | Job::Hypergeometric { m, l } => {
            grid(m, l, &origin, number, false)
        }
        Job::Logsine { l } => grid(&origin, l, &origin, number, false),
        Job::Basis { terms, .. } => {
            let size = 2.0 * *terms as f64;
            Cost { nanoseconds: entries * (1000.0 + 4.0 * sum(size)), bytes: entries * size / 8.0 }
        }
        Job::Stirling { z, p } => {
            let (last, order) = (floor(&z.last()) as f64, floor(&p.last()) as f64);
            work(if z.first.is_integer() {
                last * order * sum(last * 7.0)
            } else {
                gamma(order, bits + 8.0 * order)
            })
        }
        Job::Series { function, .. } => series(function, job.entries(), number),
        Job::Gauss { weight, points, .. } => work(gauss(weight, *points, bits)),
        Job::Linlog { points } => {
            let bits = bits + f64::from(Linlog::lost_in_proof(*points));
            work((*points as f64 + 1.0).powi(3) * (20.0 + bits.log2()) * product(bits))
        }
    };
    let printing = match number.rounding() {
        Some(Rounding::Decimal { digits }) => Cost {
            nanoseconds: entries * 3.0 * product(bits),
            bytes: entries * (digits as f64 + 10.0),
        },
        Some(_) => Cost { nanoseconds: entries * 30.0, bytes: entries * 24.0 },
        None => {
            // A(0,l,0) has about this many monomials.
            let monomials = (1.3 * (expanded_order(job, number) as f64).sqrt()).exp();
            Cost {
                nanoseconds: (entries + 50.0) * monomials * 3000.0,
                bytes: entries * monomials * 100.0,
            }
        }
    };
    computing.plus(printing)
}

fn working_bits(rounding: Rounding) -> f64 {
    match rounding {
        Rounding::Decimal { digits } => 128.0 + 3.33 * digits as f64,
        _ => 192.0,
    }
}

/// Nanoseconds for an operation on a ball and a small integer.
fn sum(bits: f64) -> f64 {
    50.0 + bits / 32.0
}

/// Nanoseconds for a product of two balls, and a sum.
fn product(bits: f64) -> f64 {
    2.0 * sum(bits) + 2.0 * (bits / 64.0).powf(1.75)
}

/// Nanoseconds for a quotient of gamma functions as a series.
fn gamma(order: f64, bits: f64) -> f64 {
    (order + 2.0) * bits * 4.0 * sum(bits)
        + (order * order + bits / 2.0) * product(bits)
        + bits.powi(3) / 8000.0
}

/// Nanoseconds for a Gauss rule.
fn gauss(weight: &Weight, points: usize, bits: f64) -> f64 {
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

fn lost_bits(m: &Rational, order: f64) -> f64 {
    order * (2.0 * floor(m) as f64 + 1.0).log2()
}

/// The product recurrence over a grid.
fn grid(m: &Axis, l: &Axis, n: &Axis, number: Number, has_fast_path: bool) -> Cost {
    let (top, order, end) =
        (floor(&m.last()) as f64, floor(&l.last()) as f64, n.naturals().end as f64);
    let (rows, columns) = (m.len as f64, n.len as f64);
    let Some(rounding) = number.rounding() else {
        return exact_grid(top, order, n).scaled(rows, l.len as f64);
    };
    let bits = working_bits(rounding) + lost_bits(&m.last(), order);
    let step = 4.0 * (order + 1.0) * sum(bits) * (1.0 + rational::bits(&m.first) as f64 / 64.0);
    let stepped_seed =
        (order + 2.0) * bits * sum(bits) + order * order * product(bits) + top.min(bits) * step;
    let seed =
        if m.first.is_integer() && top < bits / 2.0 { stepped_seed } else { gamma(order, bits) };
    let approach = ((end - columns) * step).min(4.0 * bits * step + 2.0 * gamma(order, bits));
    // Double-doubles give up where coefficients cancel: for high l, while n is not far above m.
    let is_fast = has_fast_path && !matches!(rounding, Rounding::Decimal { .. });
    let slow = if !is_fast {
        columns
    } else if order > 12.0 {
        columns.min(top * order * 4.0 + 100.0)
    } else {
        1.0
    };
    let entries = slow * (step + l.len as f64 * 500.0) + columns * (order + 1.0) * 8.0;
    Cost { nanoseconds: seed + rows * (approach + step + entries), bytes: 0.0 }
}

/// One m and one l of an exact table.
struct ExactRow {
    /// Getting to m, which all rows share.
    raising: f64,
    walking: f64,
    entries: Cost,
}

impl ExactRow {
    fn scaled(self, rows: f64, l_count: f64) -> Cost {
        let nanoseconds =
            self.raising + rows * (self.walking + (1.0 + l_count / 2.0) * self.entries.nanoseconds);
        Cost { nanoseconds, bytes: rows * (l_count + 1.0) / 2.0 * self.entries.bytes }
    }
}

fn exact_grid(m: f64, order: f64, n: &Axis) -> ExactRow {
    let (end, count) = (n.naturals().end as f64, n.len as f64);
    let leading = 2.0 * m + ((2.0 * m + 1.0) * (end / (m + 1.0) + 2.0).log2());
    // The least common multiple of 1 to k has 1.44 k bits. Past m, one power of it drops out.
    let before = order * 1.44 * (m + end.min(m));
    let after = (order - 1.0).max(0.0) * 1.44 * (m + end);
    let step = |bits: f64| (order + 1.0) * 4.0 * sum(bits) + 8.0 * sum(leading);
    let entries = |count: f64, bits: f64| {
        let size = leading + bits / 2.0;
        let reducing = if bits > 0.0 { (m + end) / 50.0 * sum(size) } else { 0.0 };
        Cost {
            nanoseconds: count * (order + 1.0) * (1000.0 + 4.0 * product(size) + reducing),
            bytes: count * (order + 1.0) * (20.0 + 0.5 * size),
        }
    };
    let early = (m + 1.0 - (end - count)).clamp(0.0, count);
    let steps = if order > 1.0 { end } else { count + m };
    ExactRow {
        raising: m * step(before),
        walking: steps * step(after) + end.min(m) * step(before),
        entries: entries(early, before)
            .plus(entries(if order > 0.0 { count - early } else { 0.0 }, after)),
    }
}

fn series(function: &Function, terms: usize, number: Number) -> Cost {
    let bits = number.rounding().map_or(192.0, working_bits) + 3.0 * function.powers.len() as f64;
    let power = |power: &crate::formula::Power| {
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
        let exact = exact_grid(m, order, &Axis::range("n", 0..terms)).scaled(1.0, order + 1.0);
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
