//! Times a piecewise function that coeffgen generated, on the same random arguments as
//! piecewise_loop.c.
//!
//! It prints the nanoseconds for one value in a loop of calls and in the slice form, and fails if
//! their results differ. The benchmark writes the two included files: f.rs has the function, and
//! case.rs defines `Float` and the interval from `START` to `END`.

use std::hint::black_box;
use std::time::Instant;

include!("case.rs");
include!("f.rs");

const COUNT: usize = 4096;
const ROUNDS: usize = 200;

/// Prints the time that `apply` takes for one value in its fastest round, and returns its last
/// results. The arguments come from a linear congruential generator.
fn time(apply: impl Fn(&mut [Float])) -> Vec<Float> {
    let (mut values, mut state, mut fastest) = (vec![0.0; COUNT], 1u64, f64::INFINITY);
    for _ in 0..ROUNDS {
        for value in &mut values {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            *value = (START + (END - START) * ((state >> 11) as f64 / 2f64.powi(53))) as Float;
        }
        let start = Instant::now();
        apply(black_box(&mut values));
        fastest = fastest.min(start.elapsed().as_secs_f64());
    }
    println!("{}", fastest * 1e9 / COUNT as f64);
    values
}

fn main() {
    assert_eq!(time(|values| values.iter_mut().for_each(|x| *x = f(*x))), time(f_slice));
}
