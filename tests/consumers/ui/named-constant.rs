const N: usize = 16;
const A: [f64; N] = coeffs_macro::table!(m = 1, l = 1, n = 0..N);

fn main() {}
