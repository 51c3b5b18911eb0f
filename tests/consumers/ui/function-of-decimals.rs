coeffs_macro::series_fn!("x*log(x)", terms = 8, digits = 20, name = f);

fn main() {}
