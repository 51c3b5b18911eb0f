const A: [f64; 0] = coeffs_macro::table!(m = 1, l = 1, n = 4..4);

fn main() {}
