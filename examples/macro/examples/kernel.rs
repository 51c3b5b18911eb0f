//! Integrates cos(x) log(x) over [0, 1] with three quadrature rules of ten points, and prints their
//! errors.
//!
//! The logarithmic singularity spoils Gauss-Legendre, while the two rules that are made for it
//! reach full precision. All three are computed at compile time by the `quadrature!` macro.

use coeffs_macro::quadrature;

/// The nodes and the weights of a rule.
type Rule = ([f64; 10], [f64; 10]);

const LEGENDRE: Rule = quadrature!(points = 10);
const LOG: Rule = quadrature!("log(x)", points = 10);
const LINLOG: Rule = quadrature!(rule = linlog, points = 10);

fn apply((nodes, weights): Rule, f: impl Fn(f64) -> f64) -> f64 {
    nodes.into_iter().zip(weights).map(|(x, w)| w * f(x)).sum()
}

fn main() {
    // Integration by parts gives minus the integral of sin(x) / x, which is summed as a Taylor
    // series.
    let (mut exact, mut term) = (0.0, -1.0);
    for k in (1..24).step_by(2).map(f64::from) {
        exact += term / k;
        term /= -(k + 1.0) * (k + 2.0);
    }
    let kernel = |x: f64| x.cos() * x.ln();
    for (name, value) in [
        ("Gauss-Legendre", apply(LEGENDRE, kernel)),
        // This rule has the logarithm in its weights.
        ("Gauss for log(x)", apply(LOG, f64::cos)),
        // This rule takes the whole integrand, with no need to separate the logarithm from it.
        ("linlog", apply(LINLOG, kernel)),
    ] {
        println!("{name:17} {value:.16}  error {:.0e}", (value - exact).abs());
    }
}
