//! Tests the functions of integers and fixed point, by compiling and running them.
//!
//! Each is run at every argument of up to 16 bits, and at strided wider ones. Its results must be the
//! same in Rust, in C and on a simulated AVR, whose `int` has 16 bits. They are then compared with the
//! standard library's functions in `f64`, and checked for each property that the manual promises.

use std::f64::consts::PI;
use std::fmt::Write;

use coeffgen_tests::Scratch;
use serde_json::Value;

use crate::piecewise::{SANITIZED, STRICT, run_rust};
use crate::real_builds::{has_avr, on_avr};

/// The number of evenly spread arguments of a type that is too wide to enumerate. It is a prime, so
/// their low bits vary.
const STRIDES: i128 = 10_007;

/// A fixed-point format, in the spelling of the `fixed` crate.
#[derive(Clone, Copy)]
struct StoredFormat {
    is_signed: bool,
    width: u32,
    fraction_bits: i32,
}

impl StoredFormat {
    fn new(name: &str) -> Self {
        let (integer, fraction) = name[1..].split_once('f').unwrap_or((&name[1..], "0"));
        let [integer, fraction] = [integer, fraction].map(|bits| bits.parse::<u32>().unwrap());
        Self {
            is_signed: name.starts_with('i'),
            width: integer + fraction,
            fraction_bits: fraction as i32,
        }
    }

    fn limits(self) -> [i128; 2] {
        let min = if self.is_signed { -1 << (self.width - 1) } else { 0 };
        [min, min + (1 << self.width) - 1]
    }

    /// Returns the number of steps in 1.
    fn scale(self) -> f64 {
        2f64.powi(self.fraction_bits)
    }

    fn rust(self) -> String {
        format!(
            "{}{}",
            if self.is_signed { 'i' } else { 'u' },
            self.width.next_power_of_two().max(8)
        )
    }

    fn c(self) -> String {
        format!("{}int{}_t", if self.is_signed { "" } else { "u" }, &self.rust()[1..])
    }
}

struct IntegerCase {
    /// The formula, the argument's type, the result's type, the tolerance, and any further flags.
    request: &'static str,
    reference: fn(f64) -> f64,
    /// Each is the sum of two mirrored values of x, and the sum of their results or `EVEN`.
    symmetries: &'static [(f64, f64)],
    /// The largest table that is accepted.
    max_bytes: u64,
}

/// Stands for the sum of two results that are equal instead.
const EVEN: f64 = f64::INFINITY;
const ODD: &[(f64, f64)] = &[(0.0, 0.0)];
const QUARTER_WAVE: &[(f64, f64)] = &[(1.0, 0.0), (0.5, EVEN), (1.5, EVEN)];

fn sigmoid(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

const fn case(
    request: &'static str,
    reference: fn(f64) -> f64,
    symmetries: &'static [(f64, f64)],
    max_bytes: u64,
) -> IntegerCase {
    IntegerCase { request, reference, symmetries, max_bytes }
}

const CASES: [IntegerCase; 28] = [
    case("sin(2*pi*x) u0f32 i1f15 1e-4", |x| (2.0 * PI * x).sin(), QUARTER_WAVE, 128),
    case("1/(1+exp(-x)) i4f12 i1f15 1e-4", sigmoid, &[(0.0, 1.0)], 256),
    case("tanh(x) i4f12 i1f15 1e-4", f64::tanh, ODD, 256),
    // Neither a longer tail nor more periods may enlarge the table.
    case("tanh(x) i32f32 i1f15 1e-4", f64::tanh, ODD, 256),
    case("1/(1+exp(-x)) i8f8 u0f16 1e-4", sigmoid, &[(0.0, 1.0)], 256),
    case("sin(2*pi*x) i4f12 i1f15 1e-4", |x| (2.0 * PI * x).sin(), QUARTER_WAVE, 128),
    case("sin(x) i16f16 i16f16 1e-4", f64::sin, ODD, 128),
    case(
        "cos(pi*x/180) i24f8 i2f30 1e-7",
        |x| (PI * (x % 360.0) / 180.0).cos(),
        &[(0.0, EVEN)],
        256,
    ),
    case("cos(pi*x) i1f31 i1f31 1e-8", |x| (PI * x).cos(), &[(0.0, EVEN), (1.0, 0.0)], 256),
    case("sin(2*pi*x+1) i6f6 i1f15 1e-3", |x| (2.0 * PI * x + 1.0).sin(), &[], 128),
    // The result at 0 has no mirror image in the type.
    case("(1-cos(2*pi*x))/2 u0f12 u0f16 1e-4", |x| (PI * x).sin().powi(2), &[(1.0, EVEN)], 128),
    // The centre is a tie, and then it is between two arguments.
    case("255/(1+exp(x)) i4f4 u8 1", |x| 255.0 * sigmoid(-x), &[(0.0, 255.0)], 128),
    case(
        "255*(3*(x/255)^2-2*(x/255)^3) u8 u8 0.6",
        |x| x * x * (765.0 - 2.0 * x) / 65025.0,
        &[(255.0, 255.0)],
        128,
    ),
    // The sum 0.6 is rounded to an even number of steps.
    case(
        "0.3+tanh(x)/2 i4f8 i1f15 2e-4",
        |x| 0.3 + x.tanh() / 2.0,
        &[(0.0, 19660.0 / 32768.0)],
        256,
    ),
    // These two have a minimum, which a fine result shows sharply.
    case("x/(1+exp(-x)) i6f6 i16f16 1e-3", |x| x * sigmoid(x), &[], 512),
    case("x*log(x) u0f12 i1f31 1e-3", |x| if x > 0.0 { x * x.ln() } else { 0.0 }, &[], 512),
    case("exp(x) i16f16 i16f16 1e-3 --saturate", f64::exp, &[], 512),
    case("3*x^3 i1f11 i1f15 1e-3 --saturate", |x| 3.0 * x.powi(3), ODD, 128),
    case("tanh(x) i4f8 i1f9 3e-3", f64::tanh, ODD, 64),
    case("log(x) u4f8 i4f12 1e-3 --interval 0.25,10", f64::ln, &[], 256),
    case("exp(x) i4f8 u16f16 1e-3 --relative --floor 0.125", f64::exp, &[], 512),
    case("x^3 i1f63 i1f63 1e-6", |x| x.powi(3), ODD, 64),
    // These overflow every ball at the ends of the type.
    case("1/(1+exp(-x)) i64 i1f15 1e-4", sigmoid, &[(0.0, 1.0)], 32),
    case("exp(x) i56f8 i16f16 1e-2 --saturate", f64::exp, &[], 2048),
    // Each branch gets rows of its own, of another degree or type than the others.
    case(
        "min(x+0.2,max(x-0.3,0)) i1f11 i1f15 1e-4",
        |x| (x + 0.2).min((x - 0.3).max(0.0)),
        &[],
        64,
    ),
    case(
        "if(x<0.3,x/3,exp(-x)) i1f11 i1f15 1e-4",
        |x| if x < 0.3 { x / 3.0 } else { (-x).exp() },
        &[],
        256,
    ),
    case(
        "if(x<0.3,0.7+x/9,x^2) i1f31 i1f31 1e-7",
        |x| if x < 0.3 { 0.7 + x / 9.0 } else { x * x },
        &[],
        128,
    ),
    case(
        "if(x<0,-0.3,if(x>0,0.3,0)) i1f11 i1f15 1e-4",
        |x| if x == 0.0 { x } else { 0.3f64.copysign(x) },
        ODD,
        16,
    ),
];

impl IntegerCase {
    fn word(&self, position: usize) -> &str {
        self.request.split(' ').nth(position).unwrap()
    }

    fn formats(&self) -> [StoredFormat; 2] {
        [1, 2].map(|position| StoredFormat::new(self.word(position)))
    }

    /// Returns the value of a flag, if the request has it.
    fn flag(&self, name: &str) -> Option<&str> {
        let (_, rest) = self.request.split_once(name)?;
        Some(rest.split(' ').nth(1).unwrap_or_default())
    }

    fn command(&self) -> String {
        let [formula, input, output, tolerance] = [0, 1, 2, 3].map(|position| self.word(position));
        let flags = self.request.splitn(5, ' ').nth(4).unwrap_or_default();
        format!(
            "coeffgen function {formula} --input {input} --type {output} --tolerance {tolerance} {flags}"
        )
    }

    /// Returns the arguments in ascending order. A format that is narrower than its native type is
    /// also given arguments beyond its range. Wide ones crowd towards 0 and the centres of symmetry.
    fn arguments(&self) -> Vec<i128> {
        let [input, _] = self.formats();
        let [min, max] = StoredFormat::new(&input.rust()).limits();
        if input.width <= 16 {
            return (min..=max).collect();
        }
        let mut all: Vec<i128> = (0..=STRIDES).map(|k| min + (max - min) * k / STRIDES).collect();
        all.extend((0..4400).map(|k| 1.01f64.powi(k) as i128).flat_map(|k| [k, -k, 0]));
        for &(sum, _) in self.symmetries {
            let sum = (sum * input.scale()) as i128;
            all.extend(sum / 2 - 3..=sum / 2 + 3);
            all.extend(all.clone().into_iter().map(|argument| sum - argument));
        }
        all.retain(|argument| (min..=max).contains(argument));
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Checks every promise about the `results` at the `arguments`.
    fn check(&self, arguments: &[i128], results: &[i128], json: &Value) {
        let ([input, output], request) = (self.formats(), self.request);
        let bound = json["max_error"].as_f64().unwrap();
        assert!(bound <= self.word(3).parse().unwrap(), "{request}");
        assert!(json["bytes"].as_u64().unwrap() <= self.max_bytes, "{request}: {}", json["bytes"]);

        let [first, last] = self.flag("--interval").map_or(input.limits(), |ends| {
            let (start, end) = ends.split_once(',').unwrap();
            [start, end].map(|end| (end.parse::<f64>().unwrap() * input.scale()) as i128)
        });
        let [min, max] = output.limits().map(|limit| limit as f64);
        let in_steps = |argument: i128| {
            (self.reference)(argument.clamp(first, last) as f64 / input.scale()) * output.scale()
        };
        let values: Vec<f64> = arguments.iter().map(|&argument| in_steps(argument)).collect();
        let result_at =
            |argument| arguments.binary_search(&argument).ok().map(|index| results[index]);

        let error = |(&result, &value): (&i128, &f64)| {
            let value =
                if self.flag("--saturate").is_some() { value.clamp(min, max) } else { value };
            let floor =
                self.flag("--floor").map(|floor| floor.parse::<f64>().unwrap() * output.scale());
            (result as f64 - value).abs()
                / floor.map_or(output.scale(), |floor| value.abs().max(floor))
        };
        let worst = results.iter().zip(&values).map(error).fold(0.0, f64::max);
        assert!(
            worst <= bound * (1.0 + 1e-9) && bound <= 4.0 * worst,
            "{request}: {worst:e}, against {bound:e}"
        );

        if first <= 0 {
            assert_eq!(
                result_at(0),
                Some(in_steps(0).round_ties_even().clamp(min, max) as i128),
                "{request}"
            );
        }

        // The extremes of f may lie between two arguments, but in these cases not by a whole step.
        let extreme = |pick: fn(f64, f64) -> f64| values.iter().copied().reduce(pick).unwrap();
        let slack = if input.fraction_bits > 6 && output.width <= 16 {
            0.0
        } else {
            bound * output.scale()
        };
        let allowed = (extreme(f64::min) - slack).round().max(min)
            ..=(extreme(f64::max) + slack).round().min(max);
        assert!(results.iter().all(|&result| allowed.contains(&(result as f64))), "{request}");

        for &(argument_sum, result_sum) in self.symmetries {
            let argument_sum = (argument_sum * input.scale()) as i128;
            let steps = result_sum * output.scale();
            let mut pairs = 0;
            for (&argument, &result) in arguments.iter().zip(results) {
                let mirrored = argument_sum - argument;
                let is_tie = argument == mirrored && steps % 2.0 == 1.0;
                let is_inside = [argument, mirrored].iter().all(|at| (first..=last).contains(at));
                if let Some(other) = result_at(mirrored).filter(|_| is_inside && !is_tie) {
                    let expected = if result_sum == EVEN { result } else { steps as i128 - result };
                    assert_eq!(other, expected, "{request} at {argument}");
                    pairs += 1;
                }
            }
            assert!(pairs > 200, "{request}");
        }
        if self.symmetries == ODD {
            assert!(results.iter().all(|&result| result > output.limits()[0]), "{request}");
        }

        if input.width <= 16 {
            for k in 1..arguments.len() {
                let (rise, true_rise) = (results[k] - results[k - 1], values[k] - values[k - 1]);
                assert!(
                    rise == 0 || rise as f64 * true_rise > 0.0,
                    "{request} at {}",
                    arguments[k]
                );
            }
        }
    }
}

const C_DRIVER: &str = r#"
#include <stdio.h>
#include "all.h"
#define RUN(f, type) { \
    FILE *in = fopen(#f ".in", "rb"), *out = fopen(#f ".c.out", "wb"); \
    for (int64_t x; fread(&x, sizeof x, 1, in) == 1;) { \
        const int64_t y = (int64_t)f((type)x); \
        fwrite(&y, sizeof y, 1, out); \
    } \
    fclose(in); fclose(out); }
int main(void) {
"#;

const RUST_DRIVER: &str = r#"
include!("all.rs");
fn run(name: &str, f: fn(i64) -> i64) {
    let bytes = std::fs::read(format!("{name}.in")).unwrap();
    let results = bytes.chunks(8).map(|x| f(i64::from_ne_bytes(x.try_into().unwrap())));
    std::fs::write(format!("{name}.rust.out"), results.flat_map(i64::to_ne_bytes).collect::<Vec<_>>()).unwrap();
}
#[allow(clippy::all)]
fn main() {
"#;

#[test]
fn every_promise_holds_with_the_same_bits_everywhere() {
    let scratch = Scratch::new("function-integers");
    let (mut all_c, mut all_rust, mut sweep) = (String::new(), String::new(), String::new());
    let (mut c, mut rust, mut made) = (C_DRIVER.to_owned(), RUST_DRIVER.to_owned(), Vec::new());
    for (i, case) in CASES.iter().enumerate() {
        scratch.run(&format!("{} --name f{i} -o f.h -o f.rs -o f.json", case.command()));
        (all_c, all_rust) = (all_c + &scratch.read("f.h"), all_rust + &scratch.read("f.rs"));
        let arguments = case.arguments();
        let bytes: Vec<u8> = arguments.iter().flat_map(|&x| (x as i64).to_ne_bytes()).collect();
        scratch.write(&format!("f{i}.in"), bytes);
        made.push((arguments, serde_json::from_str::<Value>(&scratch.read("f.json")).unwrap()));

        let [input, output] = case.formats();
        writeln!(c, "RUN(f{i}, {})", input.c()).unwrap();
        writeln!(rust, "const _: {} = f{i}(1); let _ = f{i}_slice;", output.rust()).unwrap();
        writeln!(rust, "run(\"f{i}\", |x| f{i}(x as {}) as i64);", input.rust()).unwrap();
        // The arguments shrink, so that they also reach the table of a function with long tails.
        writeln!(
            sweep,
            "{{ uint64_t x = 0; uint32_t hash = 0; for (int k = 0; k < 300; k++, x += 0x9e3779b97f4a7c15u) \
             {{ const uint64_t y = (uint64_t)f{i}(({})((int64_t)x >> (k & 63))); \
             hash = hash * 31 + (uint32_t)(y ^ y >> 32); }} send(hash); }}",
            input.c()
        )
        .unwrap();
    }
    scratch.write("all.h", all_c);
    scratch.write("all.rs", all_rust);
    scratch.write("main.c", c + "return 0;\n}\n");
    scratch.write("main.rs", rust + "}\n");
    scratch.run(&format!("cc -std=c99 {STRICT} {SANITIZED} main.c -o c"));
    scratch.run("./c");
    run_rust(&scratch);

    for (i, (case, (arguments, json))) in CASES.iter().zip(made).enumerate() {
        let [from_c, from_rust] = ["c", "rust"]
            .map(|language| std::fs::read(scratch.0.join(format!("f{i}.{language}.out"))).unwrap());
        assert!(from_c == from_rust && from_c.len() == 8 * arguments.len(), "{}", case.request);
        let results = from_c.chunks(8).map(|y| i64::from_ne_bytes(y.try_into().unwrap()).into());
        case.check(&arguments, &results.collect::<Vec<_>>(), &json);
    }

    if has_avr() {
        let host = "#include <stdio.h>\n#include \"all.h\"\n#define send(v) printf(\"%lu\\n\", (unsigned long)(v))\n";
        scratch.write("host.c", format!("{host}int main(void) {{ {sweep} return 0; }}"));
        scratch.run("cc host.c -o host");
        let expected: Vec<u32> =
            scratch.run("./host").lines().map(|line| line.parse().unwrap()).collect();
        let prelude = "#define COEFFGEN_TABLE PROGMEM\n#include \"all.h\"";
        assert_eq!(on_avr(&scratch, "avr-gcc -std=gnu99", prelude, &sweep), expected);
    }
}

#[test]
fn the_macro_makes_a_const_fn_that_reaches_its_limits() {
    coeffs_macro::function!("tanh(x)", input = q4.4, type = q7, tolerance = 0.01, name = squash);
    assert_eq!(const { [squash(-128), squash(0), squash(127)] }, [-127, 0, 127]);
    assert!((f64::from(squash(16)) / 128.0 - 1f64.tanh()).abs() <= SQUASH_MAX_ERROR);
}

#[test]
fn a_phase_in_whole_numbers_gets_a_warning() {
    let scratch = Scratch::new("function-integer-phase");
    let request = "coeffgen function sin(2*pi*x) --type q15 --tolerance 1e-3 --input";
    let warning = |input| scratch.command(&format!("{request} {input}")).output().unwrap().stderr;
    assert!(String::from_utf8(warning("u4")).unwrap().contains("(--input) uq0.4"));
    assert!(warning("uq0.4").is_empty());
}

#[test]
fn each_refusal_has_a_way_out_that_works() {
    let scratch = Scratch::new("function-integer-refusals");
    let cases = [
        ("log(x) --input uq4.4 --type q4.12", "has a pole at x = 0", "--interval", " 1,inf"),
        ("sqrt(x) --input q7 --type q15", "is not defined at", "--interval", " 0,1"),
        // This pole lies between two arguments.
        ("1/(3*x-1) --input q7 --type q8.8 --saturate", "x = 0.3333333333", "--interval", " 0.5,1"),
        ("exp(x) --input q4.4 --type q15", "beyond what q15 can give", "--saturate", ""),
        ("tanh(x) --input q4.4 --type uq0.16", "choose a signed type", "--saturate", ""),
        ("x^3 --input q7 --type q15 --relative", "", "--floor", " 0.5"),
    ];
    for (request, reason, flag, value) in cases {
        let command = format!("coeffgen function {request} --tolerance 4e-3");
        let message = scratch.fail(&command, 2);
        assert!(message.contains(reason) && message.contains(flag), "{request}: {message}");
        scratch.run(&format!("{command} {flag}{value}"));
    }

    let sine = "coeffgen function sin(2*pi*x) --input uq0.32 --type q15";
    for flags in ["", "--saturate"] {
        let message = scratch.fail(&format!("{sine} {flags} --tolerance 1e-6"), 2);
        let best = message.split("ask for ").nth(1).unwrap().split(',').next().unwrap();
        assert!(best.parse::<f64>().unwrap() < 4e-5, "{message}");
        scratch.run(&format!("{sine} {flags} --tolerance {best}"));
    }
    assert!(scratch.fail(&format!("{sine} --tolerance 2e-5"), 2).contains("--saturate"));
    assert!(scratch.fail(&format!("{sine} --tolerance 1ulp"), 2).contains("only floats have ulps"));
    let mixed = scratch.fail("coeffgen function x --input f32 --type q15 --tolerance 1", 2);
    assert!(mixed.contains("cannot take"), "{mixed}");
}
