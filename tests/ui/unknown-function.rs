const A: [f64; 8] = coeffs_macro::series!("x*sin(x)", terms = 8);

fn main() {}
