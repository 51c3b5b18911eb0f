const A: ([f64; 500], [f64; 500]) = coeffs_macro::quadrature!("-log(x)", points = 500);

fn main() {}
