const RULE: ([f64; 1], [f64; 1]) = coeffs_macro::quadrature!(interval = (0, 2pi), points = 1);

fn main() {}
