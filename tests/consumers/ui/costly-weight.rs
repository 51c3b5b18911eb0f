const A: ([&str; 1], [&str; 1]) = coeffs_macro::quadrature!("(1-x)^5000*log(x)^200", points = 1, digits = 1500);

fn main() {}
