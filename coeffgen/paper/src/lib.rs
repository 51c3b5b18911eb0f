//! The mathematics of R. J. Mathar, "Chebyshev approximation of x^m (-log x)^l in the interval
//! 0 ≤ x ≤ 1", arXiv:2408.15212, which the project calls "the paper".
//!
//! With the shifted Chebyshev polynomials T*_n(x) = T_n(2x - 1), the paper defines A(m,l,n) by
//!
//! ```text
//! x^m (-log x)^l = A(m,l,0)/2 + Σ_(n>=1) A(m,l,n) T*_n(x).
//! ```
//!
//! Ranges of indices go in. Closed forms come out, or balls (midpoint-radius enclosures) that the
//! precision loop rounds correctly.
//!
//! The paper's own recurrences take O(n²) steps and cancel heavily, so they serve only as a check.
//! The tables use the fact that x^m (-log x)^l is the l-th derivative of x^(m-ε) at ε = 0. The
//! Chebyshev coefficients of a plain power obey a first-order recurrence, and running it on
//! truncated power series in ε gives every l at once.
//!
//! | In the paper | What it is | File |
//! |---|---|---|
//! | Section 1, the definition of A | A(m,l,n) for rational m, in balls | `ball_recurrence.rs` |
//! | Sections 2 to 4, the closed forms | A(m,l,n) for integer m, exactly | `exact_recurrence.rs` |
//! | The ancillary table | A(m,l,n) over ranges of indices | `table/` |
//! | Section 1, A(m,l,0) as a series | The values of (l+2)F(l+1) at 1 | `hypergeometric.rs` |
//! | Section 2, the two matrices | T*_n in monomials, and the inverse | `basis.rs` |
//! | Section 4.1, the constants | A(0,l,0) in π, log 2 and ζ(odd) | `seeds.rs` |
//! | Section 4.1, the integrals | The log-sine integrals | `logsine.rs` |
//! | Section 4.1, the remark | Adamchik's Stirling numbers | `stirling.rs` |
//! | Section 4.2, the definition of B | The companion integrals B(m,l) | `companion.rs` |
//! | Section 5, the algorithm | The recurrences in n and in m | `verify/reference_algorithm.rs` |
//! | Sections 1 and 4.2, the series | Infinite sums for A and B | `verify/infinite_series.rs` |
//! | Section 4.2, the identities | The relations between A and B | `verify/mod.rs` |
//!
//! This crate is a part of `coeffgen`, and has no stable interface. The parts are separate crates so
//! that they compile in parallel.

#![allow(missing_docs, clippy::new_without_default, reason = "only coeffgen uses these items")]

pub mod ball_recurrence;
pub mod basis;
pub mod companion;
pub mod exact_recurrence;
pub mod hypergeometric;
pub mod logsine;
pub mod seeds;
pub mod stirling;
pub mod table;
#[cfg(feature = "cli")]
pub mod verify;

use coeffgen_arithmetic::*;
