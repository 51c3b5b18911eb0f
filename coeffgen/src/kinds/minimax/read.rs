//! Reads the settings of a `minimax` request into a [`MinimaxSpec`], and checks that they agree.
//!
//! Every mistake that can be found without computing a fit is reported here, with a way out. Each
//! setting that is read is also recorded with the reader, for the command that a generated file quotes.

use super::fixed_terms::{ExpansionCentre, FixedTerms};
use super::interval::EnclosedInterval;
use super::requirements::StatedRequirements;
use super::{
    CENTRE, CHEBYSHEV, DEGREE, DegreeChoice, FIX, FreePowers, MinimaxSpec, POWERS, TOLERANCE,
};
use crate::collect::CollectVec;
use crate::error::{Error, Result};
use crate::formula::Expression;
use crate::limits;
use crate::maths::Rounding;
use crate::numbers::Ball;
use crate::request::{SettingsReader, Type, key};
use crate::sorted::sort_by;
use crate::text::quoted;

pub(super) fn read_spec(reader: &mut SettingsReader) -> Result<MinimaxSpec> {
    let formula = reader.formula("\"sin(x)\"")?;
    let intervals = reader.finite_intervals()?;
    reader.check_implicit_forms(&formula, &intervals.parts)?;
    let degree_choice = match (reader.text(DEGREE), reader.text(TOLERANCE)) {
        (Some(text), None) => DegreeChoice::Degrees(read_degrees(reader, text)?),
        (None, Some(_)) => DegreeChoice::Tolerance(reader.tolerance_in_measure()?),
        _ => {
            let message = "minimax needs either `degree`, such as 7 or 3/2, or `tolerance`, such \
                           as 1e-6; give one";
            return Err(Error::for_key(TOLERANCE, message));
        }
    };
    let entry_type =
        reader.entry_type(Type::F64, Some("the coefficients of a fit have no closed forms"))?;
    let rounding = entry_type.rounding().expect("closed forms were refused");
    let is_chebyshev = reader.switch(CHEBYSHEV)?;
    if let Some(key) = [FIX, CENTRE].into_iter().find(|&key| reader.text(key).is_some())
        && is_chebyshev
    {
        let message =
            format!("`{key}` is for powers of x, and `chebyshev` has none; drop one of them");
        return Err(Error::for_key(key, message));
    }
    let centre = ExpansionCentre::read(reader, rounding)?;
    let f = Expression::new(&formula.tree);
    let interval = EnclosedInterval::new(&f, &intervals, rounding).ok_or_else(|| {
        Error::for_key(
            key::INTERVAL,
            "the interval is too narrow to be sampled; shift x so that it starts at 0",
        )
    })?;
    let ulp_format = if let Rounding::Float(format) = rounding { Some(format) } else { None };
    let mut measure = reader.error_measure(ulp_format)?;
    let weight = reader.weight(&mut measure)?.map(|weight| Expression::new(&weight.tree));
    let is_quotient =
        matches!(degree_choice, DegreeChoice::Degrees([_, denominator]) if denominator > 0);
    let spec = MinimaxSpec {
        f,
        interval,
        formula,
        ends: intervals.hull(),
        degree_choice,
        measure,
        weight,
        powers: read_powers(reader)?,
        fix: FixedTerms::read(reader, &centre, rounding)?,
        requirements: StatedRequirements::read(reader, &intervals, is_quotient)?,
        intervals,
        centre,
        is_chebyshev,
        rounding,
    };
    check_degrees(&spec)?;
    Ok(spec)
}

/// Parses a non-negative integer. One that is too large saturates, so that a limit refuses it later.
fn natural(text: &str) -> Option<usize> {
    let text = text.trim();
    let is_digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| text.parse().unwrap_or(usize::MAX))
}

/// Reads `7` or `3/2` as the degrees of the numerator and the denominator.
fn read_degrees(reader: &mut SettingsReader, text: &str) -> Result<[usize; 2]> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "0"));
    let (Some(numerator), Some(denominator)) = (natural(numerator), natural(denominator)) else {
        let message = format!(
            "{} is not a degree; give a whole number such as 7, or two for a rational function: \
             3/2",
            quoted(text)
        );
        return Err(Error::for_key(DEGREE, message));
    };
    reader.record(
        DEGREE,
        if denominator == 0 { numerator.to_string() } else { format!("{numerator}/{denominator}") },
    );
    Ok([numerator, denominator])
}

/// Reads `all`, `even`, `odd`, or a list such as `1,2,5`, which may be in brackets.
fn read_powers(reader: &mut SettingsReader) -> Result<FreePowers> {
    let Some(text) = reader.text(POWERS) else { return Ok(FreePowers::All) };
    let word = text.to_ascii_lowercase();
    if word == "all" {
        return Ok(FreePowers::All);
    }
    if let Some(parity) = ["even", "odd"].iter().position(|name| *name == word) {
        reader.record(POWERS, word);
        return Ok(FreePowers::Parity(parity));
    }
    let list = text.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')).unwrap_or(text);
    let Some(mut powers) = list.split(',').map(natural).collect_all_some() else {
        let message =
            format!("{} names no powers; write odd, even, or a list such as 1,2,5", quoted(text));
        return Err(Error::for_key(POWERS, message));
    };
    sort_by(&mut powers, usize::cmp);
    powers.dedup();
    reader.record(POWERS, powers.iter().map_to_vec(usize::to_string).join(","));
    Ok(FreePowers::Listed(powers))
}

/// Checks the degrees against their limits, the basis, the chosen powers and the type.
fn check_degrees(spec: &MinimaxSpec) -> Result<()> {
    let limit = spec.max_degree();
    let [numerator, denominator] = spec.highest_degrees();
    let refuse = |key, message: String| Err(Error::for_key(key, message));
    if denominator > 0 && spec.is_chebyshev {
        let message = "`chebyshev` is for polynomials; drop it, or the denominator's degree";
        return refuse(CHEBYSHEV, message.into());
    }
    if denominator > 0 && numerator.max(denominator) > limits::MAX_RATIONAL_DEGREE {
        let limit = limits::MAX_RATIONAL_DEGREE;
        return refuse(DEGREE, format!("a degree is too high; keep both degrees within {limit}"));
    }
    if numerator > limit {
        let way_out = match spec.is_chebyshev {
            true => "use `series` or `piecewise`".to_owned(),
            false => {
                format!("set `chebyshev` (--chebyshev) for up to {}", limits::MAX_CHEBYSHEV_DEGREE)
            }
        };
        return refuse(
            DEGREE,
            format!("the degree is too high; keep the degree within {limit}, or {way_out}"),
        );
    }
    let listed = if let FreePowers::Listed(powers) = &spec.powers { &powers[..] } else { &[] };
    for (key, powers) in [(POWERS, listed), (FIX, &spec.fix.powers)] {
        if powers.last().is_some_and(|&last| last > numerator) {
            let message =
                format!("`{key}` goes past the degree, {numerator}; drop its higher powers");
            return refuse(
                key,
                if numerator < limit { message + ", or raise the degree" } else { message },
            );
        }
    }
    let one = Ball::integer(1, 128);
    if denominator > 0 && !spec.format().excess(&one).is_zero() {
        let message = format!(
            "the denominator's constant term is 1, which {} can't hold; choose a type with an \
             integer bit, such as q2.14",
            spec.entry_type()
        );
        return refuse(key::TYPE, message);
    }
    Ok(())
}
