const A: [f64; 8] = coeffs_macro::series!("x*sni(x)", terms = 8);

fn main() {}
