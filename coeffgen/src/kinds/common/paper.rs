//! What the kinds that rest on the paper's recurrence share: its indices, and its cost.

use super::cost::{Cost, gamma, product, sum, working_bits};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::exact::Constant;
use crate::limits;
use crate::maths::Rounding;
use crate::numbers::rational::{self, floor};
use crate::numbers::{Rational, ratio};
use crate::request::{Domain, Key, Number, Reader, Takes, Type};

pub(in crate::kinds) const M: Key =
    Key::new("m", Takes::Index, "The power of x: a value (3, 1/2, 0.5) or a range (0..16, 0..=15)");
pub(in crate::kinds) const L: Key =
    Key::new("l", Takes::Index, "The power of the logarithm: a value or a range");

pub(in crate::kinds) fn m(reader: &mut Reader) -> Result<Axis> {
    reader.axis(M, Domain::Above(ratio(-1, 2)), limits::M)
}

pub(in crate::kinds) fn l(reader: &mut Reader) -> Result<Axis> {
    reader.axis(L, Domain::Integers(0), limits::L)
}

pub(in crate::kinds) fn number(reader: &mut Reader, m: &Axis) -> Result<Number> {
    reader.number(Type::F64, (!m.first.is_integer()).then_some("closed forms need an integer m"))
}

pub(in crate::kinds) fn levers(number: Number) -> &'static str {
    match number.rounding() {
        Some(_) => "the ranges, the largest l or the digits",
        None => "the indices or their ranges, or choose the type f64 or decimal",
    }
}

/// Refuses to write A(0,l,0) in π and ζ for too large an l.
pub(in crate::kinds) fn check_expansion(number: Number, order: usize) -> Result<()> {
    let most = limits::EXPANDED_L;
    if order <= most || !number.is_expanded() {
        return Ok(());
    }
    Err(Error::refused(format!(
        "closed forms in pi and zeta are limited to l = {most}; reduce l, or choose the type f64 or decimal"
    )))
}

/// Every A(0,j,0) up to the last l, so that the weight of each is always at position j.
pub(in crate::kinds) fn constants(l: &Axis, number: Number) -> Vec<Constant> {
    let order = if number.is_expanded() { 0 } else { floor(&l.last()) };
    (0..=order).map(|l| Constant::of_seed(l).0).collect()
}

/// Writing so many entries in π and ζ.
pub(in crate::kinds) fn expansion(order: usize, entries: usize) -> Cost {
    // A(0,l,0) has about this many monomials.
    let monomials = (1.3 * (order as f64).sqrt()).exp() - 1.0;
    Cost {
        nanoseconds: (entries as f64 + 50.0) * monomials * 3000.0,
        bytes: entries as f64 * monomials * 100.0,
    }
}

pub(in crate::kinds) fn lost_bits(m: &Rational, order: f64) -> f64 {
    order * (2.0 * floor(m) as f64 + 1.0).log2()
}

/// The product recurrence over a grid, or without `n` at n = 0 alone.
pub(in crate::kinds) fn grid(m: &Axis, l: &Axis, n: Option<&Axis>, number: Number) -> Cost {
    let (has_fast_path, n) = (n.is_some(), n.cloned().unwrap_or_else(|| Axis::range("n", 0..1)));
    let (top, order, end) =
        (floor(&m.last()) as f64, floor(&l.last()) as f64, n.naturals().end as f64);
    let (rows, columns) = (m.len as f64, n.len as f64);
    let Some(rounding) = number.rounding() else {
        let expanded = if number.is_expanded() { order as usize } else { 0 };
        let forms = exact_grid(top, order, &n).scaled(rows, l.len as f64);
        return forms.plus(expansion(expanded, m.len * l.len * n.len));
    };
    let bits = working_bits(number) + lost_bits(&m.last(), order);
    let step = 4.0 * (order + 1.0) * sum(bits) * (1.0 + rational::bits(&m.first) as f64 / 64.0);
    let stepped_seed =
        (order + 2.0) * bits * sum(bits) + order * order * product(bits) + top.min(bits) * step;
    let seed =
        if m.first.is_integer() && top < bits / 2.0 { stepped_seed } else { gamma(order, bits) };
    let approach = ((end - columns) * step).min(4.0 * bits * step + 2.0 * gamma(order, bits));
    // Double-doubles give up where coefficients cancel: for high l, while n is not far above m.
    let is_fast = has_fast_path && matches!(rounding, Rounding::F64 | Rounding::F32);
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
pub(in crate::kinds) struct ExactRow {
    /// Getting to m, which all rows share.
    raising: f64,
    walking: f64,
    entries: Cost,
}

impl ExactRow {
    pub fn scaled(self, rows: f64, l_count: f64) -> Cost {
        let nanoseconds =
            self.raising + rows * (self.walking + (1.0 + l_count / 2.0) * self.entries.nanoseconds);
        Cost { nanoseconds, bytes: rows * (l_count + 1.0) / 2.0 * self.entries.bytes }
    }
}

pub(in crate::kinds) fn exact_grid(m: f64, order: f64, n: &Axis) -> ExactRow {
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
