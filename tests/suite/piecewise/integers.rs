//! Tests the piecewise functions of integers, by compiling and running them.
//!
//! Each function must keep its bound at every argument of up to 16 bits, and must give the same
//! bits in Rust, in C and on a simulated AVR, whose `int` has 16 bits.

use std::fmt::Write;

use coeffgen_tests::{Scratch, has};

use super::{SANITIZED, STRICT, check, edges, generate, run_rust};
use crate::real_builds::{has_avr, on_avr};

/// A case has a request, the type and fraction bits of its argument, those of its result, and the
/// exact function in C.
type Case = (&'static str, (&'static str, i32), (&'static str, i32), &'static str);

const CASES: [Case; 9] = [
    (
        "sin(pi*x/2) --type q15 --degree 1 --tolerance 6e-5",
        ("i16", 15),
        ("i16", 15),
        "sinl(PI * x / 2)",
    ),
    (
        "\"1/(1/298.15 + log(x/(1024 - x))/4000) - 273.15\" --interval 1,1023 --input u16 --type q12.4 --tolerance 0.1",
        ("u16", 0),
        ("i16", 4),
        "1 / (1 / 298.15L + logl(x / (1024 - x)) / 4000) - 273.15L",
    ),
    ("cbrt(x) --interval -1,1 --type q15 --tolerance 1e-4", ("i16", 15), ("i16", 15), "cbrtl(x)"),
    (
        "255*(x/255)^2.2 --interval 0,255 --type u8 --tolerance 0.5",
        ("u8", 0),
        ("u8", 0),
        "255 * powl(x / 255, 2.2L)",
    ),
    (
        "3*sin(3*x) --interval -1,1 --type q15 --saturate --tolerance 1e-3",
        ("i16", 15),
        ("i16", 15),
        "fmaxl(-1, fminl(3 * sinl(3 * x), 32767 / 32768.0L))",
    ),
    (
        "cos(pi*x) --interval -1,1 --type q31 --tolerance 1e-9",
        ("i32", 31),
        ("i32", 31),
        "cosl(PI * x)",
    ),
    (
        "sqrt(x) --interval 0,4294967295 --input u32 --type uq16.16 --tolerance 0.01",
        ("u32", 0),
        ("u32", 16),
        "sqrtl(x)",
    ),
    (
        "acos(x)/4 --interval -1,1 --input q31 --type q15 --tolerance 1e-4",
        ("i32", 31),
        ("i16", 15),
        "acosl(x) / 4",
    ),
    (
        "exp(x)/4 --interval -1,1/2 --type q63 --tolerance 1e-9",
        ("i64", 63),
        ("i64", 63),
        "expl(x) / 4",
    ),
];

const C_DRIVER: &str = r#"
#include <math.h>
#include <stdio.h>
#include "all.h"
#define PI 3.14159265358979323846264L
#define CHECK(f, type, bits, result_bits, start, end, reference) { \
    FILE *file = fopen(#f ".bin", "rb"); \
    unsigned long long hash = 0; long double worst = 0; int64_t given; \
    while (fread(&given, sizeof given, 1, file) == 1) { \
        const int64_t y = (int64_t)f((type)given); \
        const long double x = fminl(fmaxl(ldexpl((long double)given, -bits), start), end); \
        worst = fmaxl(worst, fabsl(ldexpl((long double)y, -result_bits) - (reference))); \
        hash = hash * 31 + (unsigned long long)y; \
    } \
    fclose(file); printf("%llu %.20Le\n", hash, worst); }
int main(void) {
"#;

fn c_type(rust: &str) -> String {
    format!("{}int{}_t", if rust.starts_with('u') { "u" } else { "" }, &rust[1..])
}

#[test]
fn every_argument_keeps_the_bound_with_the_same_bits_everywhere() {
    let scratch = Scratch::new("piecewise-integers");
    let requests = CASES.map(|case| case.0);
    let all = generate(&scratch, requests.into_iter());
    let (mut c, mut rust) =
        (C_DRIVER.to_owned(), "include!(\"all.rs\");\nfn main() {\n".to_owned());
    let (mut random, mut sweep) = (fastrand::Rng::with_seed(5), String::new());
    for (i, ((_, (input, bits), (output, result_bits), reference), json)) in
        CASES.iter().zip(&all).enumerate()
    {
        let width: u32 = input[1..].parse().unwrap();
        let least = if input.starts_with('i') { i64::MIN >> (64 - width) } else { 0 };
        let most = least.wrapping_add((u64::MAX >> (64 - width)) as i64);
        let mut edges = edges(json);
        edges.sort_by(f64::total_cmp);
        let arguments: Vec<i64> = match width {
            ..=16 => (least..=most).collect(),
            _ => {
                let edges = edges.iter().map(|x| (x * 2f64.powi(*bits)) as i64);
                edges
                    .chain([least, most])
                    .chain((0..20_000).map(|_| random.i64(least..=most)))
                    .collect()
            }
        };
        let bytes: Vec<u8> = arguments.into_iter().flat_map(i64::to_ne_bytes).collect();
        scratch.write(&format!("f{i}.bin"), bytes);

        let (start, end, c_input) = (edges[0], edges[edges.len() - 1], c_type(input));
        writeln!(
            c,
            "CHECK(f{i}, {c_input}, {bits}, {result_bits}, {start:?}, {end:?}, ({reference}))"
        )
        .unwrap();
        let slice = if input == output { "y[0] = x; SLICE(&mut y)" } else { "SLICE(&[x], &mut y)" };
        writeln!(
            rust,
            "const _: {output} = f{i}(1);
            let mut hash = 0u64;
            for bytes in std::fs::read(\"f{i}.bin\").unwrap().chunks(8) {{
                let (x, mut y) = (i64::from_ne_bytes(bytes.try_into().unwrap()) as {input}, [0]);
                {};
                hash = hash.wrapping_mul(31).wrapping_add(y[0] as u64);
            }}
            println!(\"{{hash}}\");",
            slice.replace("SLICE", &format!("f{i}_slice"))
        )
        .unwrap();
        writeln!(
            sweep,
            "{{ uint64_t x = 0; uint32_t hash = 0; for (int k = 0; k < 300; k++, x += 0x9e3779b97f4a7c15u) \
             hash = hash * 31 + (uint32_t)((uint64_t)f{i}(({c_input})x) >> {}); send(hash); }}",
            if width == 64 { 32 } else { 0 }
        )
        .unwrap();
    }
    scratch.write("main.c", c + "return 0;\n}\n");
    scratch.write("main.rs", rust.replace("fn main", "#[allow(clippy::all)] fn main") + "}\n");

    scratch.run(&format!("cc -std=c99 {STRICT} {SANITIZED} main.c -o c -lm"));
    let hashes = check(&requests, &all, &scratch.run("./c"));
    assert_eq!(run_rust(&scratch).lines().collect::<Vec<_>>(), hashes);
    if has("c++") {
        scratch.run(&format!("c++ -std=c++11 -x c++ {STRICT} -fsyntax-only main.c"));
    }

    // The host takes the path for a compiler that has no built-in for the leading zeros.
    let host = "#include <stdio.h>\n#include <stdint.h>\n#undef __GNUC__\n#include \"all.h\"\n\
                #define send(v) printf(\"%lu\\n\", (unsigned long)(v))\n";
    scratch.write("host.c", format!("{host}int main(void) {{ {sweep} return 0; }}"));
    scratch.run("cc host.c -o host");
    let expected: Vec<u32> =
        scratch.run("./host").lines().map(|line| line.parse().unwrap()).collect();
    if has_avr() {
        let prelude = "#define COEFFGEN_TABLE PROGMEM\n#include \"all.h\"";
        assert_eq!(on_avr(&scratch, "avr-gcc -std=gnu99", prelude, &sweep), expected);
    }
}

#[test]
fn a_relative_bound_is_against_the_clamped_function() {
    coeffs_macro::piecewise_fn!(
        "1e11*x", interval = "1,50", tolerance = 0.01, type = i32, input = q16.16, relative, saturate, name = flat
    );
    let error = f64::from(i32::MAX - flat(2 << 16)) / f64::from(i32::MAX);
    assert!(error <= FLAT_MAX_ERROR && FLAT_MAX_ERROR <= 0.01, "{error}");
}
