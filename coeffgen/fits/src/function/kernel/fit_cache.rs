//! Remembers the fits of the special functions' kernels, each of which may take a second to find.
//!
//! One request can need the same fit several times: when its other kernels are made again with more
//! terms, and when other tolerances are tried. A remembered fit is the one that would be found anew,
//! so the cache changes no result.

use std::sync::{Mutex, PoisonError};

use super::{KernelKind, KernelSpec};
use crate::function::approximant::{ApproximationSpec, ProvenApproximant};
use crate::numbers::{FloatFormat, Magnitude};
use crate::work::WorkLimitError;

/// Every request for an error below 2^`FULL_ACCURACY_BITS` unit roundoffs shares the fit for one unit
/// roundoff. The rounding errors of these kernels are several times that, so more terms would gain nothing.
const FULL_ACCURACY_BITS: i64 = 3;

/// Everything on which the fit of a kernel depends.
#[derive(PartialEq)]
struct KernelFitKey {
    kind: KernelKind,
    interval: [f64; 2],
    centre: f64,
    harmless_cancellation_bits: i64,
    format: FloatFormat,
    accuracy: Magnitude,
}

#[derive(Default)]
pub(in crate::function) struct KernelFitCache {
    fits: Mutex<Vec<(KernelFitKey, Option<ProvenApproximant>)>>,
}

impl KernelSpec<'_> {
    /// Returns whether the fit is to be as accurate as is of any use.
    pub(super) fn needs_full_accuracy(&self) -> bool {
        self.accuracy < self.unit_roundoff().mul_pow2(FULL_ACCURACY_BITS)
    }

    /// Returns the fit for this kernel. The fields of `approximation` that are not in the key, such as its
    /// formula and its powers, must be determined by the kernel's kind and the interval.
    pub(super) fn cached_fit(
        &self,
        approximation: &ApproximationSpec,
    ) -> Result<Option<ProvenApproximant>, WorkLimitError> {
        let key = KernelFitKey {
            kind: self.demand.kind.clone(),
            interval: [approximation.interval.low, approximation.interval.high],
            centre: approximation.centre,
            harmless_cancellation_bits: approximation.harmless_cancellation_bits,
            format: self.format,
            accuracy: if self.needs_full_accuracy() { self.unit_roundoff() } else { self.accuracy },
        };
        let fits = || self.cache.fits.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, fit)) = fits().iter().find(|(known, _)| *known == key) {
            return Ok(fit.clone());
        }
        let fit = approximation.best_effort(key.accuracy)?;
        fits().push((key, fit.clone()));
        Ok(fit)
    }
}
