const A: f32 = coeffs_macro::table!(m = 0, l = 29, n = 0, type = f32);

fn main() {}
