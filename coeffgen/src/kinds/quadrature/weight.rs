//! Which kind of weight a formula is on its interval, or why it is none.

use num_bigint::Sign;

use crate::error::{Error, Result};
use crate::formula::{self, Decay, Ends, Expression, Formula, NoDecay};
use crate::maths::chebyshev::{Cause, Rough};
use crate::maths::prover::short;
use crate::maths::quadrature::{Factored, Measure, NoWeight};
use crate::request::about_formula;
use crate::work::Exhausted;
use crate::{exact, limits};

const ZERO: &str = "this weight is zero, so it has no Gauss rule";
pub(super) const CHANGES_SIGN: &str = "this weight seems to change sign inside the interval, and \
    then has no Gauss rule; move that factor into the integrand";
const INTEGRABLE: &str = "powers must be above -1, where they are integrable";

pub(super) enum Weight {
    Powers(Box<formula::Weight>),
    Factored(Box<Factored>),
    Decay(Box<Decay>),
}

impl Weight {
    pub fn new(formula: &Formula, ends: &Ends) -> Result<Self> {
        let expression = Expression::new(&formula.tree);
        let decay = match (ends.start.is_infinite(), ends.end.is_infinite()) {
            (false, false) => return finite(formula, &expression, ends),
            (false, true) => Decay::one_sided(&expression, ends.start.symbolic().clone(), false),
            (true, false) => Decay::one_sided(&expression, ends.end.symbolic().clone(), true),
            (true, true) => Decay::two_sided(&expression),
        };
        decay
            .map(|decay| Self::Decay(decay.into()))
            .map_err(|why| about_formula(no_decay(why, ends)))
    }

    pub fn measure(&self) -> &dyn Measure {
        match self {
            Self::Powers(weight) => &**weight,
            Self::Factored(weight) => &**weight,
            Self::Decay(decay) => &**decay,
        }
    }
}

/// Powers and one logarithm alone have exact proofs, and are tried first.
fn finite(formula: &Formula, expression: &Expression, ends: &Ends) -> Result<Weight> {
    if let Some(weight) = ends.rational().and_then(|interval| formula.weight(&interval)) {
        keeps_its_sign(&weight)?;
        return Ok(Weight::Powers(weight.into()));
    }
    let factored = Factored::new(expression, ends.into()).map_err(|why| no_weight(why, ends))?;
    Ok(Weight::Factored(factored.into()))
}

fn keeps_its_sign(weight: &formula::Weight) -> Result<()> {
    let Some(witness) = weight.sign_witness() else { return Ok(()) };
    if exact::sign(&witness).is_some_and(|sign| sign != Sign::Minus) {
        return Ok(());
    }
    let message = "this weight changes sign where its logarithm is zero, so it has no Gauss rule; divide \
                   the logarithm's argument by the interval's width, as in log(x/4) on 0,4";
    Err(about_formula(message.into()))
}

fn no_decay(why: NoDecay, ends: &Ends) -> String {
    let (example, point) = match (ends.start.is_infinite(), ends.end.is_infinite()) {
        (true, true) => ("exp(-x^2/2) or x^2*exp(-x^2) on -inf,inf", "its centre"),
        (true, false) => ("exp(x) or sqrt(-x)*exp(3x) on -inf,0", "the finite end"),
        _ => ("exp(-x) or x^(3/2)*exp(-3x) on 0,inf", "the finite end"),
    };
    match why {
        NoDecay::OtherForm => format!(
            "on an infinite interval, a weight must be powers of the distance d from {point} times \
             exp(-s d^p), such as {example}; for another, cut the interval off"
        ),
        NoDecay::Zero => ZERO.to_owned(),
        NoDecay::Grows => format!(
            "this weight does not fall exponentially towards infinity, as a rule on {ends} needs; give one such as {example}"
        ),
        NoDecay::Diverges => {
            format!("this weight has a power of -1 or less at {point}; {INTEGRABLE}")
        }
        NoDecay::MayChangeSign => format!(
            "this weight may change sign, as its powers of the distance from {point} have both signs; \
             move that factor into the integrand"
        ),
        NoDecay::Lopsided => {
            "on -inf,inf a weight must be symmetric; move the other factor into the integrand, \
             or take a rule for each half"
                .to_owned()
        }
    }
}

fn no_weight(why: NoWeight, ends: &Ends) -> Error {
    let Rough { cause, place } = match why {
        NoWeight::Rough(rough) => rough,
        NoWeight::Zero => return about_formula(ZERO.to_owned()),
        NoWeight::Diverges { end, power } => {
            return about_formula(format!(
                "this weight has the power {power} at x = {}; {INTEGRABLE}",
                [&ends.start, &ends.end][end]
            ));
        }
        NoWeight::MayChangeSign => return about_formula(CHANGES_SIGN.to_owned()),
    };
    let at = place.map_or("in the interval".to_owned(), |x| format!("at x = {}", short(&x)));
    let near = at.replacen("at", "at or very near", 1);
    about_formula(match cause {
        Cause::Exhausted => return Exhausted.into(),
        Cause::Pole => format!("this weight has a pole {at}; choose an interval without it"),
        Cause::Blowup => format!("this weight has a pole {near}; choose an interval without it"),
        Cause::Undefined => {
            format!("this weight is not defined {at}; choose an interval where it is")
        }
        Cause::Huge => format!("this weight is too large to compute {at}; scale it down"),
        Cause::Kink => format!(
            "this weight is not smooth {at}; cut the interval there, and take a rule for each part"
        ),
        Cause::Branch => format!(
            "this weight is not smooth {at}; a weight must be powers and logarithms of the \
             distances to the ends, times smooth factors"
        ),
        Cause::Sharp => format!(
            "this weight has a singularity {near}, or changes too quickly there to count as smooth; \
             cut the interval near there"
        ),
        Cause::TooLong => format!(
            "this weight is too large to expand, as a power of x may be at most {}, one of a \
             logarithm at most {}, and its products must stay short; simplify it",
            limits::M,
            limits::L
        ),
    })
}
