//! Reads and validates the settings of a `quadrature` request.
//!
//! The result is a job that is ready to compute, or an error that says why the rule does not exist
//! and what to ask for instead. Settings that differ from their defaults are also recorded in the
//! reader, from which the command in the generated file's header is written.

use super::weight::ClassifiedWeight;
use super::{INTERVAL, POINTS, QuadratureJob, RULE, Rule, SCALED, WEIGHT, WeightedRuleSpec};
use crate::error::{Error, Result};
use crate::formula::{Endpoint, Endpoints, Formula};
use crate::kinds::common::Job;
use crate::limits;
use crate::maths::quadrature::RuleFamily;
use crate::numbers::to_rational;
use crate::request::{SettingsReader, Type, formula_error};

pub(super) fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    let formula = Formula::read(reader.text(WEIGHT).unwrap_or("1")).map_err(formula_error)?;
    let ends = reader.interval()?;
    let name = reader.choice(RULE)?.unwrap_or(Rule::Gauss);
    if name != Rule::Gauss {
        reader.record(RULE, name);
    }
    let is_scaled = reader.switch(SCALED)?;
    let (weighted, points) = if name == Rule::Linlog {
        check_linlog(&formula, &ends, is_scaled)?;
        (None, reader.count(POINTS, limits::MAX_LINLOG_POINTS, "10")?)
    } else {
        let (formula, ends) = resolve_classical_rule(reader, name, formula, ends)?;
        let family = rule_family(name, &ends)?;
        let points = read_points(reader, family)?;
        let weight = ClassifiedWeight::new(&formula, &ends, family.recurrence_rows(points))?;
        let weighted =
            WeightedRuleSpec { name, family, formula, interval: ends, weight, is_scaled };
        (Some(weighted), points)
    };
    let entry_type =
        reader.entry_type(Type::F64, Some("nodes and weights have no closed forms"))?;
    let rounding = entry_type.rounding().expect("closed forms are refused");
    Ok(Box::new(QuadratureJob { weighted, points, rounding, has_node_outside: false }))
}

/// Refuses the settings that the linlog rule does not take: a weight, another interval, or scaling.
fn check_linlog(formula: &Formula, ends: &Endpoints, is_scaled: bool) -> Result<()> {
    if formula.text != "1" {
        let message = "the linlog rule takes no weight; drop the formula, or choose the rule gauss";
        return Err(Error::for_key(WEIGHT, message));
    }
    if [ends.start.rational(), ends.end.rational()]
        != [Some(&to_rational(0)), Some(&to_rational(1))]
    {
        let message =
            "the linlog rule is for the interval 0,1; for 0,h multiply its nodes and weights by h";
        return Err(Error::for_key(INTERVAL, message));
    }
    if is_scaled {
        return Err(Error::for_key(
            SCALED,
            "the linlog rule has no weight to divide by; drop `scaled`",
        ));
    }
    Ok(())
}

/// Returns the weight function and the interval to use.
///
/// The rules `legendre`, `hermite` and `laguerre` imply both, and settings that contradict them are
/// refused. The exception is that `legendre` may be moved to any finite interval. Every other rule
/// takes the user's `formula` and `ends`.
fn resolve_classical_rule(
    reader: &mut SettingsReader,
    name: Rule,
    formula: Formula,
    ends: Endpoints,
) -> Result<(Formula, Endpoints)> {
    let (weight, start, end) = match name {
        Rule::Legendre => ("1", "-1", "1"),
        Rule::Hermite => ("exp(-x^2)", "-inf", "inf"),
        Rule::Laguerre => ("exp(-x)", "0", "inf"),
        _ => {
            if formula.text != "1" {
                reader.record(WEIGHT, &formula.text);
            }
            return Ok((formula, ends));
        }
    };
    let read = |text| Endpoint::read(text).expect("these are ends");
    let standard = Endpoints { start: read(start), end: read(end) };
    if reader.text(WEIGHT).is_some() && formula.text != weight {
        let message = format!(
            "the rule {name} has the weight {weight}; for another weight, choose the rule gauss \
             and the interval {standard}"
        );
        return Err(Error::for_key(WEIGHT, message));
    }
    // The reader has recorded the interval if it differs from 0,1, but this rule has another
    // default.
    reader.recorded.retain(|(key, _)| *key != INTERVAL);
    let ends = if reader.text(INTERVAL).is_some() { ends } else { standard.clone() };
    if ends != standard {
        if name != Rule::Legendre || ends.start.is_infinite() || ends.end.is_infinite() {
            let message = format!(
                "the rule {name} is for the interval {standard}; for another interval, choose the \
                 rule gauss and give its weight"
            );
            return Err(Error::for_key(INTERVAL, message));
        }
        reader.record(INTERVAL, &ends);
    }
    Ok((Formula::read(weight).map_err(formula_error)?, ends))
}

/// Returns the family of the named rule, and refuses a rule that would have a node at infinity.
fn rule_family(name: Rule, ends: &Endpoints) -> Result<RuleFamily> {
    let (family, prescribed_ends) = match name {
        Rule::Lobatto => (RuleFamily::Lobatto, "each end"),
        Rule::Radau => (RuleFamily::Radau(0), "the lower end"),
        Rule::RadauRight => (RuleFamily::Radau(1), "the upper end"),
        Rule::Kronrod => return Ok(RuleFamily::Kronrod),
        _ => return Ok(RuleFamily::Gauss),
    };
    let possible_rules = match (family, ends.start.is_infinite(), ends.end.is_infinite()) {
        (_, false, false) | (RuleFamily::Radau(0), false, _) | (RuleFamily::Radau(1), _, false) => {
            return Ok(family);
        }
        (_, false, true) => "radau or gauss",
        (_, true, false) => "radau-right or gauss",
        (_, true, true) => "gauss",
    };
    let message = format!(
        "the rule {name} has a node at {prescribed_ends}, which must be finite; choose the rule {possible_rules}"
    );
    Err(Error::for_key(RULE, message))
}

/// Reads the number of points, and refuses a number that the family does not have.
fn read_points(reader: &mut SettingsReader, family: RuleFamily) -> Result<usize> {
    let example = if family == RuleFamily::Kronrod { "21" } else { "12" };
    let points = reader.count(POINTS, limits::MAX_GAUSS_POINTS, example)?;
    let message = match family {
        RuleFamily::Lobatto if points < 2 => {
            "a Lobatto rule has a node at each end, so it needs 2 points or more".to_owned()
        }
        RuleFamily::Kronrod if points < 3 || points % 2 == 0 => format!(
            "a Kronrod rule has an odd number of points, at least 3, because it adds n + 1 nodes \
             to a Gauss rule of n; to extend the Gauss rule of {points} points, ask for {}",
            2 * points + 1
        ),
        _ => return Ok(points),
    };
    Err(Error::for_key(POINTS, message))
}
