//! Writes a sum as one product, by taking out the factors that dominate it at the anchor.
//!
//! The aim is that the remaining sum has a moderate size there, so that it neither overflows nor underflows.

use num_traits::Signed;

use super::graph::ARGUMENT;
use super::rewrite::{Remedy, RewriteMode, Rewriter, Terms};
use super::terms::{ProductTerm, scaled_sum, sum_of};
use crate::collect::CollectVec;
use crate::numbers::Rational;

/// A power of x is factored out of a sum only for anchors beyond this, where it may overflow or
/// dominate. Nearer to 0, the divisions by x would only cost time.
pub(super) const FAR_FROM_ZERO: f64 = 64.0;

impl Rewriter<'_> {
    pub fn is_anchor_tiny(&self) -> bool {
        matches!(self.mode, RewriteMode::Near(x) if x.abs() < 1.0 / FAR_FROM_ZERO)
    }

    /// Writes a sum as one product, after factoring out the exponential that dominates at the anchor,
    /// and with `includes_x` also the dominant power of x.
    pub fn factored(&mut self, terms: Terms, includes_x: bool) -> ProductTerm {
        let mut terms = self.about_root(terms);
        let mut factor = ProductTerm::constant(1.into());
        if self.remedy >= Remedy::Cancellation
            && let Some(rearranged) = self.without_cancellation(&terms)
        {
            (factor, terms) = rearranged;
        }
        if self.remedy < Remedy::LeadingTerm {
            let (dominant, terms) = self.without_dominant_factors(terms, includes_x);
            return factor.times(&dominant).times(&self.graph.as_product(&terms));
        }
        // A lone exponential of a tiny argument may yet become part of an expm1.
        let linearised = |term: ProductTerm| match term.powers.is_empty() {
            true => term,
            false => self.linearised(term),
        };
        let terms = sum_of(Vec::new(), terms.into_iter().map_to_vec(linearised));
        let (dominant, terms) = self.without_dominant_factors(terms, includes_x);
        let (correction, terms) = self.without_negligible_terms(terms);
        let product =
            factor.times(&dominant).times(&correction).times(&self.graph.as_product(&terms));
        self.linearised(product)
    }

    /// Returns the factor that [`Self::factored`] takes out of a sum, and the sum that is left.
    fn without_dominant_factors(&mut self, terms: Terms, includes_x: bool) -> (ProductTerm, Terms) {
        let divided = |terms: Terms, degree: &Rational| -> Terms {
            let reciprocal = ProductTerm::power(ARGUMENT, -degree);
            terms.into_iter().map_to_vec(|term| term.times(&reciprocal))
        };
        // Near 0, a power of x that all terms share could make each underflow, and hides their sign. A
        // remedy also takes out a negative power, which could make each overflow.
        let shared = terms.iter().map(|term| term.degree().floor()).min().unwrap_or_default();
        let is_near_zero = self.mode == RewriteMode::ForEnclosure || self.is_anchor_tiny();
        let is_taken = shared.is_positive() || shared.is_negative() && self.remedy > Remedy::None;
        if terms.len() > 1 && is_taken && is_near_zero {
            let rest = self.about_root(divided(terms, &shared));
            let (dominant, rest) = self.without_dominant_factors(rest, includes_x);
            return (ProductTerm::power(ARGUMENT, shared).times(&dominant), rest);
        }
        let (dominant, terms) = self.without_dominant_exponential(terms);
        let is_far = matches!(self.mode, RewriteMode::Near(x) if x.abs() > FAR_FROM_ZERO);
        let undamped = terms.iter().filter(|term| term.exponent.is_empty());
        let degree = undamped.map(|term| term.degree().floor()).max().unwrap_or_default();
        match terms.len() > 1 && includes_x && is_far && degree.is_positive() {
            true => (
                dominant.times(&ProductTerm::power(ARGUMENT, degree.clone())),
                divided(terms, &degree),
            ),
            false => (dominant, terms),
        }
    }

    /// Returns the exponential that is largest at the anchor, and the sum divided by it.
    pub fn without_dominant_exponential(&mut self, terms: Terms) -> (ProductTerm, Terms) {
        let (mut dominant, mut largest) = (ProductTerm::constant(1.into()), None);
        if terms.len() < 2 || !matches!(self.mode, RewriteMode::Near(_)) {
            return (dominant, terms);
        }
        for term in &terms {
            let value = self.at_anchor(&term.exponent);
            if largest.is_none_or(|largest| value > largest) {
                (largest, dominant.exponent) = (Some(value), term.exponent.clone());
            }
        }
        let reciprocal =
            ProductTerm::exponential(scaled_sum(dominant.exponent.clone(), &(-1).into()));
        (dominant, terms.into_iter().map_to_vec(|term| term.times(&reciprocal)))
    }
}
