//! An example of a `no_std` crate that turns the resistance of a Pt1000 thermometer into a
//! temperature, in integer arithmetic. Try `cargo test`.
//!
//! The Callendar-Van Dusen equation gives the resistance from the temperature, and `solve` inverts
//! it. The argument is in tenths of an ohm, and the result in hundredths of a degree Celsius.

#![cfg_attr(not(test), no_std)]

use coeffs_macro::piecewise_fn;

piecewise_fn!(
    "100*solve(t, -200, 850, 1000*(1 + 3.9083e-3*t - 5.775e-7*t^2 + if(t < 0, -4.183e-12*(t-100)*t^3, 0)) == x/10)",
    interval = "1860,39040", input = u16, type = i32, tolerance = 1, name = temperature
);

#[cfg(test)]
mod tests {
    use super::temperature;

    /// Returns the resistance in tenths of an ohm, at a temperature in hundredths of a degree.
    fn resistance(hundredths: i32) -> f64 {
        let t = f64::from(hundredths) / 100.0;
        let below_zero = if t < 0.0 { -4.183e-12 * (t - 100.0) * t.powi(3) } else { 0.0 };
        10_000.0 * (1.0 + 3.9083e-3 * t - 5.775e-7 * t * t + below_zero)
    }

    #[test]
    fn every_result_is_within_a_hundredth_of_a_degree() {
        for tenths in 1860..=39040 {
            let found = temperature(tenths);
            let allowed = resistance(found - 1)..=resistance(found + 1);
            assert!(allowed.contains(&f64::from(tenths)), "{tenths}: {found}");
        }
    }
}
