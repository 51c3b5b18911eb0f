//! The values of the special functions that need the cargo feature `special`.
//!
//! Each routine encloses a function at an argument inside its domain. Those of `bessel` and
//! `integrals` are meant for an exact argument, and their caller widens the result by a bound on
//! the derivative. Guard bits and thresholds affect only the speed and the width of a result. DLMF
//! is the NIST Digital Library of Mathematical Functions.
//!
//! | File | Contents |
//! |---|---|
//! | `series` | The one evaluator of their power series, and Euler's constant |
//! | `bessel` | The Bessel functions K and Y of orders 0 and 1 |
//! | `integrals` | The exponential integral, the dilogarithm and the complete elliptic integrals |
//! | `inverse` | The inverse error function and Lambert's W |

mod bessel;
pub mod integrals;
pub mod inverse;
pub mod series;

/// The bits carried beyond the precision, to absorb rounding errors.
const GUARD_BITS: u32 = 24;
