//! The integral of cos(x) log(x) over [0, 1], from ten points by three rules.

use coeffs_macro::quadrature;

type Rule = ([f64; 10], [f64; 10]);

const LEGENDRE: Rule = quadrature!(points = 10);
const LOG: Rule = quadrature!("log(x)", points = 10);
const LINLOG: Rule = quadrature!(rule = linlog, points = 10);

fn apply((nodes, weights): Rule, f: impl Fn(f64) -> f64) -> f64 {
    nodes.into_iter().zip(weights).map(|(x, w)| w * f(x)).sum()
}

fn main() {
    // By parts it is minus the integral of sin(x) / x, whose Taylor series integrates term by term.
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
        // This one needs no split of the kernel.
        ("linlog", apply(LINLOG, kernel)),
    ] {
        println!("{name:17} {value:.16}  error {:.0e}", (value - exact).abs());
    }
}
