const A: f64 = coeffs_macro::table!(m = -1/2, l = 1, n = 0);

fn main() {}
