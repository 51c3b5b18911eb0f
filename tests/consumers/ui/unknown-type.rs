const A: u8 = coeffs_macro::table!(m = 1, l = 1, n = 0, type = q7x);

fn main() {}
