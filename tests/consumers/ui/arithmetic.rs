const A: [f64; 16] = coeffs_macro::table!(m = 1, l = 1, n = 0..2 * 8);

fn main() {}
