//! Which kind of weight a formula is on its interval, or why it is none.

use num_bigint::Sign;

use crate::error::{Error, Result};
use crate::formula::{self, DecayingWeight, DecayingWeightError, Endpoints, Expression, Formula};
use crate::maths::chebyshev::{NotAnalyticError, NotAnalyticReason};
use crate::maths::prover::format_location;
use crate::maths::quadrature::{FactoredWeight, FactoredWeightError, Measure};
use crate::request::formula_error;
use crate::work::WorkLimitError;
use crate::{exact, limits};

const ZERO: &str = "this weight is zero, so it has no Gauss rule";
pub(super) const CHANGES_SIGN: &str = "this weight seems to change sign inside the interval, and \
    then has no Gauss rule; move that factor into the integrand";
const INTEGRABLE: &str = "powers must be above -1, where they are integrable";

pub(super) enum ClassifiedWeight {
    Powers(Box<formula::LogJacobiWeight>),
    Factored(Box<FactoredWeight>),
    Decay(Box<DecayingWeight>),
}

impl ClassifiedWeight {
    pub fn new(formula: &Formula, ends: &Endpoints) -> Result<Self> {
        let expression = Expression::new(&formula.tree);
        let decay = match (ends.start.is_infinite(), ends.end.is_infinite()) {
            (false, false) => return finite(formula, &expression, ends),
            (false, true) => {
                DecayingWeight::one_sided(&expression, ends.start.symbolic().clone(), false)
            }
            (true, false) => {
                DecayingWeight::one_sided(&expression, ends.end.symbolic().clone(), true)
            }
            (true, true) => DecayingWeight::two_sided(&expression),
        };
        decay
            .map(|decay| Self::Decay(decay.into()))
            .map_err(|why| formula_error(no_decay(why, ends)))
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
fn finite(
    formula: &Formula,
    expression: &Expression,
    ends: &Endpoints,
) -> Result<ClassifiedWeight> {
    if let Some(weight) =
        ends.rational().and_then(|interval| formula.as_log_jacobi_weight(&interval))
    {
        keeps_its_sign(&weight)?;
        return Ok(ClassifiedWeight::Powers(weight.into()));
    }
    let factored =
        FactoredWeight::new(expression, ends.into()).map_err(|why| no_weight(why, ends))?;
    Ok(ClassifiedWeight::Factored(factored.into()))
}

fn keeps_its_sign(weight: &formula::LogJacobiWeight) -> Result<()> {
    let Some(witness) = weight.sign_witness() else { return Ok(()) };
    if exact::sign(&witness).is_some_and(|sign| sign != Sign::Minus) {
        return Ok(());
    }
    let message = "this weight changes sign where its logarithm is zero, so it has no Gauss rule; divide \
                   the logarithm's argument by the interval's width, as in log(x/4) on 0,4";
    Err(formula_error(message.into()))
}

fn no_decay(why: DecayingWeightError, ends: &Endpoints) -> String {
    let (example, point) = match (ends.start.is_infinite(), ends.end.is_infinite()) {
        (true, true) => ("exp(-x^2/2) or x^2*exp(-x^2) on -inf,inf", "its centre"),
        (true, false) => ("exp(x) or sqrt(-x)*exp(3x) on -inf,0", "the finite end"),
        _ => ("exp(-x) or x^(3/2)*exp(-3x) on 0,inf", "the finite end"),
    };
    match why {
        DecayingWeightError::OtherForm => format!(
            "on an infinite interval, a weight must be powers of the distance d from {point} times \
             exp(-s d^p), such as {example}; for another, cut the interval off"
        ),
        DecayingWeightError::Zero => ZERO.to_owned(),
        DecayingWeightError::Grows => format!(
            "this weight does not fall exponentially towards infinity, as a rule on {ends} needs; give one such as {example}"
        ),
        DecayingWeightError::Diverges => {
            format!("this weight has a power of -1 or less at {point}; {INTEGRABLE}")
        }
        DecayingWeightError::MayChangeSign => format!(
            "this weight may change sign, as its powers of the distance from {point} have both signs; \
             move that factor into the integrand"
        ),
        DecayingWeightError::Asymmetric => {
            "on -inf,inf a weight must be symmetric; move the other factor into the integrand, \
             or take a rule for each half"
                .to_owned()
        }
    }
}

fn no_weight(why: FactoredWeightError, ends: &Endpoints) -> Error {
    let NotAnalyticError { reason: cause, location: place } = match why {
        FactoredWeightError::Rough(rough) => rough,
        FactoredWeightError::Zero => return formula_error(ZERO.to_owned()),
        FactoredWeightError::Diverges { end, power } => {
            return formula_error(format!(
                "this weight has the power {power} at x = {}; {INTEGRABLE}",
                [&ends.start, &ends.end][end]
            ));
        }
        FactoredWeightError::MayChangeSign => return formula_error(CHANGES_SIGN.to_owned()),
    };
    let at =
        place.map_or("in the interval".to_owned(), |x| format!("at x = {}", format_location(&x)));
    let near = at.replacen("at", "at or very near", 1);
    formula_error(match cause {
        NotAnalyticReason::Exhausted => return WorkLimitError.into(),
        NotAnalyticReason::Pole => {
            format!("this weight has a pole {at}; choose an interval without it")
        }
        NotAnalyticReason::SuspectedPole => {
            format!("this weight has a pole {near}; choose an interval without it")
        }
        NotAnalyticReason::Undefined => {
            format!("this weight is not defined {at}; choose an interval where it is")
        }
        NotAnalyticReason::Overflow => {
            format!("this weight is too large to compute {at}; scale it down")
        }
        NotAnalyticReason::Kink => format!(
            "this weight is not smooth {at}; cut the interval there, and take a rule for each part"
        ),
        NotAnalyticReason::BranchPoint => format!(
            "this weight is not smooth {at}; a weight must be powers and logarithms of the \
             distances to the ends, times smooth factors"
        ),
        NotAnalyticReason::Unresolved => format!(
            "this weight has a singularity {near}, or changes too quickly there to count as smooth; \
             cut the interval near there"
        ),
        NotAnalyticReason::FormulaTooLarge => format!(
            "this weight is too large to expand, as a power of x may be at most {}, one of a \
             logarithm at most {}, and its products must stay short; simplify it",
            limits::MAX_M,
            limits::MAX_L
        ),
    })
}
