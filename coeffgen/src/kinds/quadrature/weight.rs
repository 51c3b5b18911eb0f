//! Classifies the weight function of a quadrature rule, which decides how its moments are computed.
//!
//! A formula and an interval go in. Either one of the classes that `maths::quadrature` can
//! handle comes out, or an error that tells the user why the formula is in none of them.

use num_bigint::Sign;

use crate::error::{Error, Result};
use crate::formula::{
    DecayingWeight, DecayingWeightError, Endpoints, Expression, Formula, LogJacobiWeight,
};
use crate::maths::chebyshev::{NotAnalyticError, NotAnalyticReason};
use crate::maths::prover::format_location;
use crate::maths::quadrature::{FactoredWeight, FactoredWeightError, Measure};
#[cfg(feature = "special")]
use crate::maths::quadrature::{IntegratedWeight, IntegratedWeightError};
use crate::request::formula_error;
use crate::work::WorkLimitError;
use crate::{exact, limits};

const ZERO_WEIGHT: &str = "this weight is zero, so it has no Gauss rule";
pub(super) const MAY_CHANGE_SIGN: &str = "this weight seems to change sign inside the interval, and \
    then has no Gauss rule; move that factor into the integrand";
const INTEGRABILITY_RULE: &str = "powers must be above -1, where they are integrable";

/// A weight function on its interval, in one of the forms whose moments can be computed.
pub(super) enum ClassifiedWeight {
    /// Powers of the distances to two rational ends, times a power of a logarithm at one of them.
    LogJacobi(Box<LogJacobiWeight>),
    /// Sums of powers and logarithms at two finite ends, times smooth factors.
    Factored(Box<FactoredWeight>),
    /// Powers times a decaying exponential, on an infinite interval.
    Decaying(Box<DecayingWeight>),
    /// Any other function whose moments can be integrated.
    #[cfg(feature = "special")]
    Integrated(Box<IntegratedWeight>),
}

impl ClassifiedWeight {
    /// Classifies `formula` as a weight function on the interval between `ends`, for a
    /// recurrence of `rows` rows.
    #[cfg_attr(
        not(feature = "special"),
        allow(unused_variables, reason = "one class needs `rows`")
    )]
    pub fn new(formula: &Formula, ends: &Endpoints, rows: usize) -> Result<Self> {
        #[cfg(feature = "special")]
        if formula.has_implicit_form() {
            return integrated(formula, ends, rows).map_err(integrated_weight_error);
        }
        let expression = Expression::new(&formula.tree);
        let decaying = match (ends.start.is_infinite(), ends.end.is_infinite()) {
            (false, false) => {
                return classify_on_finite_interval(formula, &expression, ends, rows);
            }
            (false, true) => {
                DecayingWeight::one_sided(&expression, ends.start.symbolic().clone(), false)
            }
            (true, false) => {
                DecayingWeight::one_sided(&expression, ends.end.symbolic().clone(), true)
            }
            (true, true) => DecayingWeight::two_sided(&expression),
        };
        match decaying {
            Ok(weight) => Ok(Self::Decaying(weight.into())),
            #[cfg(feature = "special")]
            Err(DecayingWeightError::OtherForm) => {
                integrated(formula, ends, rows).map_err(integrated_weight_error)
            }
            Err(error) => Err(formula_error(decaying_weight_message(error, ends))),
        }
    }

    /// Returns the interface through which a rule gets this weight function's recurrence.
    pub fn measure(&self) -> &dyn Measure {
        match self {
            Self::LogJacobi(weight) => &**weight,
            Self::Factored(weight) => &**weight,
            Self::Decaying(weight) => &**weight,
            #[cfg(feature = "special")]
            Self::Integrated(weight) => &**weight,
        }
    }
}

/// The class `LogJacobi` is tried first, although `Factored` includes it. Its recurrence can be
/// computed in exact fractions, which lets nodes and weights be proven to be zeros or rounding
/// ties.
#[cfg_attr(not(feature = "special"), allow(unused_variables, reason = "one class needs `rows`"))]
fn classify_on_finite_interval(
    formula: &Formula,
    expression: &Expression,
    ends: &Endpoints,
    rows: usize,
) -> Result<ClassifiedWeight> {
    if let Some(weight) =
        ends.rational().and_then(|interval| formula.as_log_jacobi_weight(&interval))
    {
        check_sign_of_logarithm(&weight)?;
        return Ok(ClassifiedWeight::LogJacobi(weight.into()));
    }
    let error = match FactoredWeight::new(expression, ends.into()) {
        Ok(factored) => return Ok(ClassifiedWeight::Factored(factored.into())),
        Err(error) => error,
    };
    // If integration fails too, the first error says better where the singularity is.
    #[cfg(feature = "special")]
    if let FactoredWeightError::NotSmooth(NotAnalyticError { reason, .. }) = &error
        && matches!(
            reason,
            NotAnalyticReason::BranchPoint
                | NotAnalyticReason::Pole
                | NotAnalyticReason::Unresolved
        )
    {
        match integrated(formula, ends, rows) {
            Err(IntegratedWeightError::NoMoment(_)) => {}
            outcome => return outcome.map_err(integrated_weight_error),
        }
    }
    Err(factored_weight_error(error, ends))
}

#[cfg(feature = "special")]
fn integrated(
    formula: &Formula,
    ends: &Endpoints,
    rows: usize,
) -> std::result::Result<ClassifiedWeight, IntegratedWeightError> {
    let weight =
        IntegratedWeight::new(&Expression::with_precise_integrals(&formula.tree), ends, rows);
    Ok(ClassifiedWeight::Integrated(weight?.into()))
}

/// Explains why the moments of a formula do not give a rule.
#[cfg(feature = "special")]
fn integrated_weight_error(error: IntegratedWeightError) -> Error {
    use crate::formula::ImplicitError::{Divergent, NotIntegrated, Undefined};
    let shown = |x: f64| x as f32 + 0.0;
    formula_error(match error {
        IntegratedWeightError::Zero => ZERO_WEIGHT.to_owned(),
        IntegratedWeightError::ChangesSign => MAY_CHANGE_SIGN.to_owned(),
        IntegratedWeightError::NoMoment(Divergent(x) | NotIntegrated(x)) if x.is_infinite() => {
            format!(
                "this weight is not proven to fall fast enough towards {x} for the polynomials of \
                 this rule to be integrable; choose fewer points, or cut the interval off"
            )
        }
        IntegratedWeightError::NoMoment(Undefined(x)) => format!(
            "this weight is not defined near x = {}; choose an interval where it is",
            shown(x)
        ),
        IntegratedWeightError::NoMoment(Divergent(x) | NotIntegrated(x)) => format!(
            "this weight is not proven to be integrable near x = {}; choose an interval without \
             that point",
            shown(x)
        ),
        IntegratedWeightError::NoMoment(_) => {
            "this weight cannot be integrated; check that it has a value throughout the interval"
                .to_owned()
        }
    })
}

/// Refuses an odd power of a logarithm whose zero lies inside the interval. The witness is a
/// constant that is negative exactly in that case.
fn check_sign_of_logarithm(weight: &LogJacobiWeight) -> Result<()> {
    let Some(witness) = weight.sign_witness() else { return Ok(()) };
    match exact::sign(&witness) {
        Some(Sign::Minus) => {}
        Some(_) => return Ok(()),
        // The zero of the logarithm is too close to an end to tell which side it is on.
        None => return Err(formula_error(MAY_CHANGE_SIGN.to_owned())),
    }
    let message = "this weight changes sign where its logarithm is zero, so it has no Gauss rule; divide \
                   the logarithm's argument by the interval's width, as in log(x/4) on 0,4";
    Err(formula_error(message.into()))
}

/// Explains why a formula is not a weight function on an infinite interval.
fn decaying_weight_message(error: DecayingWeightError, ends: &Endpoints) -> String {
    let (example, point) = match (ends.start.is_infinite(), ends.end.is_infinite()) {
        (true, true) => ("exp(-x^2/2) or x^2*exp(-x^2) on -inf,inf", "its centre"),
        (true, false) => ("exp(x) or sqrt(-x)*exp(3x) on -inf,0", "the finite end"),
        _ => ("exp(-x) or x^(3/2)*exp(-3x) on 0,inf", "the finite end"),
    };
    match error {
        DecayingWeightError::OtherForm => format!(
            "on an infinite interval, a weight must be powers of the distance d from {point} \
             times exp(-s d^p), such as {example}; for any other weight, choose a finite \
             interval"
        ),
        DecayingWeightError::Zero => ZERO_WEIGHT.to_owned(),
        DecayingWeightError::Grows => format!(
            "this weight does not fall exponentially towards infinity, as a rule on {ends} needs; give one such as {example}"
        ),
        DecayingWeightError::Diverges => {
            format!("this weight has a power of -1 or less at {point}; {INTEGRABILITY_RULE}")
        }
        DecayingWeightError::MayChangeSign => format!(
            "this weight may change sign, as its powers of the distance from {point} have both signs; \
             move that factor into the integrand"
        ),
        DecayingWeightError::Undecided => {
            "a constant in this weight can't be told from zero; write it so that it does not cancel"
                .to_owned()
        }
        DecayingWeightError::Asymmetric => {
            "on -inf,inf a weight must be symmetric; move the other factor into the integrand, \
             or take a rule for each half"
                .to_owned()
        }
    }
}

/// Explains why a formula is not a weight function on a finite interval.
fn factored_weight_error(error: FactoredWeightError, ends: &Endpoints) -> Error {
    let NotAnalyticError { reason, location } = match error {
        FactoredWeightError::NotSmooth(error) => error,
        FactoredWeightError::Zero => return formula_error(ZERO_WEIGHT.to_owned()),
        FactoredWeightError::Diverges { end, power } => {
            return formula_error(format!(
                "this weight has the power {power} at x = {}; {INTEGRABILITY_RULE}",
                [&ends.start, &ends.end][end]
            ));
        }
        FactoredWeightError::MayChangeSign => return formula_error(MAY_CHANGE_SIGN.to_owned()),
    };
    let at = location
        .map_or("in the interval".to_owned(), |x| format!("at x = {}", format_location(&x)));
    let near = at.replacen("at", "at or very near", 1);
    formula_error(match reason {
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
            "this weight may have a kink or a jump {at}; cut the interval there, and take a rule for each part"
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
