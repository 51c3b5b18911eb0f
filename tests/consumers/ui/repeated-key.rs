const A: f64 = coeffs_macro::table!(m = 1, l = 1, n = 0, l = 2);

fn main() {}
