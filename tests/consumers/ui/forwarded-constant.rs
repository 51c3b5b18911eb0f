macro_rules! row {
    ($n:expr) => {
        coeffs_macro::table!(m = 1, l = 1, n = 0..$n)
    };
}

const N: usize = 16;
const A: [f64; N] = row!(N);

fn main() {}
