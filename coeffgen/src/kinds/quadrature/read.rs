//! From settings to a rule, or to the reason why there is none.

use super::weight::Weight;
use super::{INTERVAL, POINTS, Quadrature, RULE, Rule, SCALED, WEIGHT, Weighted};
use crate::error::{Error, Result};
use crate::formula::{End, Ends, Formula};
use crate::kinds::common::Job;
use crate::limits;
use crate::maths::quadrature::Family;
use crate::numbers::whole;
use crate::request::{Reader, Type, about_formula};

pub(super) fn read(reader: &mut Reader) -> Result<Box<dyn Job>> {
    let formula = Formula::read(reader.text(WEIGHT).unwrap_or("1")).map_err(about_formula)?;
    let ends = reader.ends_or_infinite()?;
    let name = reader.choice(RULE)?.unwrap_or(Rule::Gauss);
    if name != Rule::Gauss {
        reader.spell(RULE, name);
    }
    let is_scaled = reader.switch(SCALED)?;
    let (weighted, points) = if name == Rule::Linlog {
        check_linlog(&formula, &ends, is_scaled)?;
        (None, reader.count(POINTS, limits::LINLOG_POINTS, "10")?)
    } else {
        let (formula, ends) = weight_and_interval(reader, name, formula, ends)?;
        let family = family(name, &ends)?;
        let weight = Weight::new(&formula, &ends)?;
        let weighted = Weighted { name, family, formula, ends, weight, is_scaled };
        (Some(weighted), points(reader, family)?)
    };
    let number = reader.number(Type::F64, Some("nodes and weights have no closed forms"))?;
    let rounding = number.rounding().expect("closed forms are refused");
    Ok(Box::new(Quadrature { weighted, points, rounding, has_node_outside: false }))
}

fn check_linlog(formula: &Formula, ends: &Ends, is_scaled: bool) -> Result<()> {
    if formula.text != "1" {
        let message = "the linlog rule takes no weight; drop the formula, or choose the rule gauss";
        return Err(Error::about(WEIGHT, message));
    }
    if [ends.start.rational(), ends.end.rational()] != [Some(&whole(0)), Some(&whole(1))] {
        let message =
            "the linlog rule is for the interval 0,1; for 0,h multiply its nodes and weights by h";
        return Err(Error::about(INTERVAL, message));
    }
    if is_scaled {
        return Err(Error::about(
            SCALED,
            "the linlog rule has no weight to divide by; drop `scaled`",
        ));
    }
    Ok(())
}

/// A classical rule has its own. Only Legendre's is known by its name on other intervals too.
fn weight_and_interval(
    reader: &mut Reader,
    name: Rule,
    formula: Formula,
    ends: Ends,
) -> Result<(Formula, Ends)> {
    let (weight, start, end) = match name {
        Rule::Legendre => ("1", "-1", "1"),
        Rule::Hermite => ("exp(-x^2)", "-inf", "inf"),
        Rule::Laguerre => ("exp(-x)", "0", "inf"),
        _ => {
            if formula.text != "1" {
                reader.spell(WEIGHT, &formula.text);
            }
            return Ok((formula, ends));
        }
    };
    let read = |text| End::read(text).expect("these are ends");
    let own = Ends { start: read(start), end: read(end) };
    if reader.text(WEIGHT).is_some() && formula.text != weight {
        let message = format!(
            "the rule {name} has the weight {weight}; for another, choose the rule gauss and the interval {own}"
        );
        return Err(Error::about(WEIGHT, message));
    }
    reader.spelled.retain(|(key, _)| *key != INTERVAL);
    let ends = if reader.text(INTERVAL).is_some() { ends } else { own.clone() };
    if ends != own {
        if name != Rule::Legendre || ends.start.is_infinite() || ends.end.is_infinite() {
            let message = format!(
                "the rule {name} is for the interval {own}; for another, choose the rule gauss and give its weight"
            );
            return Err(Error::about(INTERVAL, message));
        }
        reader.spell(INTERVAL, &ends);
    }
    Ok((Formula::read(weight).map_err(about_formula)?, ends))
}

fn family(name: Rule, ends: &Ends) -> Result<Family> {
    let (family, fixed) = match name {
        Rule::Lobatto => (Family::Lobatto, "each end"),
        Rule::Radau => (Family::Radau(0), "the lower end"),
        Rule::RadauRight => (Family::Radau(1), "the upper end"),
        Rule::Kronrod => return Ok(Family::Kronrod),
        _ => return Ok(Family::Gauss),
    };
    let others = match (family, ends.start.is_infinite(), ends.end.is_infinite()) {
        (_, false, false) | (Family::Radau(0), false, _) | (Family::Radau(1), _, false) => {
            return Ok(family);
        }
        (_, false, true) => "radau or gauss",
        (_, true, false) => "radau-right or gauss",
        (_, true, true) => "gauss",
    };
    let message = format!(
        "the rule {name} has a node at {fixed}, which must be finite; choose the rule {others}"
    );
    Err(Error::about(RULE, message))
}

fn points(reader: &mut Reader, family: Family) -> Result<usize> {
    let example = if family == Family::Kronrod { "21" } else { "12" };
    let points = reader.count(POINTS, limits::GAUSS_POINTS, example)?;
    let message = match family {
        Family::Lobatto if points < 2 => {
            "a Lobatto rule has a node at each end, so it needs 2 points or more".to_owned()
        }
        Family::Kronrod if points < 3 || points % 2 == 0 => format!(
            "a Kronrod rule has an odd number of points, from 3: `points` counts a Gauss rule's n and \
             the n + 1 added; to extend the Gauss rule of {points}, ask for {}",
            2 * points + 1
        ),
        _ => return Ok(points),
    };
    Err(Error::about(POINTS, message))
}
