const A: f64 = coeffs_macro::table!(m = 1, l = 1, k = 0);

fn main() {}
