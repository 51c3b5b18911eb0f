//! Why there is no fit, and the way out.

use super::given::format_of;
use super::proof::Proven;
use super::{CENTRE, DEGREE, Powers, TOLERANCE, Wanted};
use crate::error::Error;
use crate::formula::End;
use crate::kinds::common::Failure;
use crate::limits;
use crate::maths::Rounding;
use crate::maths::fit::{Term, Trouble};
use crate::maths::prover::Obstacle;
use crate::numbers::precision::{Fault, Grid, Problem};
use crate::numbers::{Ball, Decimal, Magnitude};
use crate::request::{about_formula, key};
use crate::work::Exhausted;

/// To so many digits at most, in the notation that people type.
pub(super) fn short(value: &Ball, digits: usize) -> String {
    let exact = value.clone().midpoint().to_rational().unwrap_or_default();
    let text = Decimal::new(digits).round_exact(&exact).unwrap_or_default();
    match text.parse::<f64>() {
        Ok(float) if text == "0" || (1e-4..1e9).contains(&float.abs()) => float.to_string(),
        Ok(float) if float.is_normal() => format!("{float:e}"),
        _ => text,
    }
}

impl Wanted {
    pub(super) fn troubled(&self, trouble: Trouble, degree: usize) -> Failure {
        match trouble {
            Trouble::Exhausted => Exhausted.into(),
            Trouble::Zero { at } => self.zero(&at).into(),
            Trouble::Undefined { at } => {
                let at = short(&at, 10);
                about_formula(format!(
                    "the formula has no value at x = {at}; keep the interval clear of it"
                ))
                .into()
            }
            Trouble::OutOfRange { term, value } => {
                let rows = match self.size {
                    super::Size::Degrees([_, below]) => degree.max(below) + 1,
                    super::Size::Tolerance(_) => 0,
                };
                let index = match term {
                    Term::Numerator(power) => power,
                    Term::Denominator(power) => rows + power,
                };
                match self.rounding {
                    Rounding::Fixed(_) => {
                        let value = short(&value, 7).parse().unwrap_or(f64::INFINITY);
                        Fault { index, problem: Problem::OutOfRange { value } }.into()
                    }
                    _ => self.overflow().into(),
                }
            }
        }
    }

    pub(super) fn obstructed(&self, obstacle: &Obstacle) -> Failure {
        match obstacle {
            Obstacle::Exhausted => Exhausted.into(),
            _ => about_formula(format!("the formula {obstacle}; keep the interval clear of it"))
                .into(),
        }
    }

    /// A relative error has no bound at this zero of f.
    pub(super) fn zero(&self, place: &Ball) -> Error {
        let [start, end] = self.end_balls();
        let resolution = (&end - &start).size().shifted(-40);
        let is_at = |point: &Ball| (place - point).size() <= resolution;
        let at = match [(&start, &self.ends.start), (&end, &self.ends.end)]
            .iter()
            .find(|end| is_at(end.0))
        {
            Some((_, end)) => end.to_string(),
            None if is_at(&Ball::integer(0, 64)) => "0".to_owned(),
            None => short(place, 10),
        };
        let centre = Ball::rational(&self.centre.stored, start.bits());
        let is_centre = (place - &centre).size()
            <= resolution.max(centre.size().shifted(1 - format_of(self.rounding).precision()));
        // A centre must be the zero exactly, in any type.
        let is_plain = is_at(&Ball::float((place.to_f64() * 4096.0).round() / 4096.0, 64));
        let (key, way_out) = if self.is_chebyshev {
            (key::RELATIVE, format!("drop `chebyshev` and set `centre` (--centre {at})"))
        } else if !is_centre && !is_plain {
            let way_out = format!(
                "shift the formula to have its zero at 0, as `centre` (--centre {at}) helps only \
                 where the type holds the zero exactly"
            );
            (key::RELATIVE, way_out)
        } else if !is_centre {
            (key::RELATIVE, format!("set `centre` (--centre {at}) if that is its only zero"))
        } else if self.centre.is_rounded() {
            let number = self.number();
            (
                CENTRE,
                format!(
                    "as {number} can't hold that `centre`, shift the formula to have its zero at 0"
                ),
            )
        } else {
            let way_out = "no power of x - centre with these fixed terms vanishes as it does, so \
                           divide the formula by its factor that vanishes";
            (key::RELATIVE, way_out.to_owned())
        };
        let message = format!(
            "the formula is 0 at x = {at}, where the relative error has no bound; {way_out}, or drop `relative`"
        );
        Error::about(key, message)
    }

    pub(super) fn zero_beside(&self, end: &End, float: f64) -> Error {
        let message = format!(
            "the end {end} rounds to a float where the formula is 0, at x = {float:?}; give that as \
             the end, or drop `relative`"
        );
        Error::about(key::INTERVAL, message)
    }

    pub(super) fn overflow(&self) -> Error {
        let is_zero_near =
            if self.is_relative && self.is_chebyshev { ", or round to 0" } else { "" };
        let message = format!(
            "the fit or its error bound could overflow with the type {}{is_zero_near}; scale the formula or x, \
             lower the degree, or choose a wider type",
            self.number()
        );
        Error::about(key::TYPE, message)
    }

    pub(super) fn unsuited_interval(&self) -> Error {
        let message = format!(
            "the interval is too large or too narrow for {}; rescale x, or choose a wider type",
            self.number()
        );
        Error::about(key::INTERVAL, message)
    }

    pub(super) fn keeps_its_pole(&self) -> Error {
        let message = "each fit of these degrees that was found has a pole in the interval, as \
                       when the best one is of lower degrees; lower both by one";
        Error::about(DEGREE, message)
    }

    /// What helps where the terms cancel.
    fn against_cancellation(&self, found: &Proven) -> Option<String> {
        if self.is_chebyshev || !found.fit.cancels {
            return None;
        }
        let [start, end] = self.end_balls();
        let middle = (&start + &end).shifted(-1);
        let offset = (&middle - Ball::rational(&self.centre.stored, 64)).size();
        let centre = (offset.shifted(3) > (end - start).size())
            .then(|| format!("`centre` (--centre {})", short(&middle, 6)));
        let chebyshev =
            found.fit.denominator.is_empty().then(|| "`chebyshev` (--chebyshev)".to_owned());
        let ways: Vec<String> = centre.into_iter().chain(chebyshev).collect();
        (!ways.is_empty()).then(|| ways.join(" or "))
    }

    /// For standard error.
    pub(super) fn remark(&self, found: &Proven) -> Option<String> {
        let ways = self.against_cancellation(found).filter(|_| found.is_mostly_rounding())?;
        Some(format!(
            "the terms of this fit cancel, so its error is mostly rounding; {ways} may lower it"
        ))
    }

    pub(super) fn unreachable(&self, best: &Proven, is_last: bool) -> Error {
        // Rounded up, so that the figure can be asked for.
        let above =
            best.total.max(Magnitude::float(best.max_error.to_f64()).min(best.total.shifted(1)));
        let bound = Ball::magnitude(above, 64) * 1006 / 1000;
        let bound = Decimal::new(3)
            .round_exact(&bound.midpoint().to_rational().unwrap_or_default())
            .unwrap_or_default();
        let wider = match self.rounding {
            Rounding::F32 => "f64",
            Rounding::F64 | Rounding::F32x2 => "f64x2",
            Rounding::F64x2 => "decimal with 50 digits",
            Rounding::Decimal { .. } => "one with more digits",
            Rounding::Fixed(fixed) if fixed.width < 32 => "q8.24 or f32",
            Rounding::Fixed(_) => "f64 or f64x2",
        };
        let (why, way_out) =
            if let Some(ways) = self.against_cancellation(best).filter(|_| !is_last) {
                (
                    "where the terms begin to cancel",
                    format!("set {ways}, use `piecewise`, or choose a wider type, such as {wider}"),
                )
            } else if best.is_mostly_rounding() {
                ("where rounding takes over", format!("or choose a wider type, such as {wider}"))
            } else if is_last && best.degree() + 1 >= self.most_degree() {
                let higher = if best.degree() + 1 < limits::CHEBYSHEV_DEGREE {
                    "set `chebyshev` (--chebyshev), "
                } else {
                    ""
                };
                ("which is the limit", format!("{higher}or use `piecewise`"))
            } else {
                let first = match self.powers {
                    Powers::All if self.is_chebyshev => "give a far higher `degree`",
                    Powers::All => "set `chebyshev` (--chebyshev)",
                    _ => "free more powers",
                };
                ("past which these powers gain nothing", format!("{first}, or use `piecewise`"))
            };
        let message = format!(
            "this tolerance is out of reach: the best bound in {} is {bound}, at degree {}, {why}; \
             ask for {bound} or more, {way_out}",
            self.number(),
            best.degree()
        );
        Error::about(TOLERANCE, message)
    }
}
