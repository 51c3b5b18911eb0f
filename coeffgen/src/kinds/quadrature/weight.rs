//! Which kind of weight a formula is on its interval, or why it is none.

use num_bigint::Sign;

use crate::error::Result;
use crate::exact;
use crate::formula::{self, Decay, Ends, Expression, Formula, NoDecay};
use crate::maths::quadrature::Measure;
use crate::request::about_formula;

pub(super) enum Weight {
    Powers(Box<formula::Weight>),
    Decay(Box<Decay>),
}

impl Weight {
    pub fn new(formula: &Formula, ends: &Ends) -> Result<Self> {
        let expression = Expression::new(&formula.tree);
        let decay = match (ends.start.is_infinite(), ends.end.is_infinite()) {
            (false, false) => return finite(formula, ends),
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
            Self::Decay(decay) => &**decay,
        }
    }
}

fn finite(formula: &Formula, ends: &Ends) -> Result<Weight> {
    let Some(interval) = ends.rational() else {
        return Err(about_formula("the ends must be fractions".into()));
    };
    let weight =
        formula.weight(&interval).map_err(|flaw| about_formula(flaw.message(&formula.text)))?;
    keeps_its_sign(&weight)?;
    Ok(Weight::Powers(weight.into()))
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
        NoDecay::Zero => "this weight is zero, so it has no Gauss rule".to_owned(),
        NoDecay::Grows => format!(
            "this weight does not fall exponentially towards infinity, as a rule on {ends} needs; give one such as {example}"
        ),
        NoDecay::Diverges => format!(
            "this weight has a power of -1 or less at {point}; powers must be above -1, where they are integrable"
        ),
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
