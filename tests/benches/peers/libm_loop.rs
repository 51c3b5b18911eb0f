//! Times x log x by a series that coeffgen generated, and then by the standard library.
//!
//! It prints the nanoseconds for one value of each, and fails if their results differ by more than
//! the proven bound. The benchmark writes the two included files: f.rs has the series, and float.rs
//! defines `Float`.

use std::hint::black_box;
use std::time::Instant;

include!("float.rs");
include!("f.rs");

const COUNT: usize = 4096;
const ROUNDS: usize = 500;

/// Prints the mean time that `apply` takes for one value, and returns its results.
fn time(apply: impl Fn(&mut [Float])) -> Vec<Float> {
    let inputs: Vec<Float> = (1..=COUNT).map(|i| i as Float / COUNT as Float).collect();
    let mut values = inputs.clone();
    let mut seconds = 0.0;
    for _ in 0..ROUNDS {
        values.copy_from_slice(&inputs);
        let start = Instant::now();
        apply(black_box(&mut values));
        seconds += start.elapsed().as_secs_f64();
    }
    println!("{}", seconds * 1e9 / (COUNT * ROUNDS) as f64);
    values
}

fn main() {
    let ours = time(f_slice);
    let theirs = time(|values| values.iter_mut().for_each(|x| *x *= x.ln()));
    assert!(ours.iter().zip(theirs).all(|(ours, theirs)| (ours - theirs).abs() <= F_MAX_ERROR));
}
