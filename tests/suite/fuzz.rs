//! Seeded random input: an answer or a message, never a panic. `FUZZ_ROUNDS=500` runs for longer.
//!
//! The fuzzers of `bound`, `minimax`, `piecewise` and `function` also check that the proven bounds agree.

use std::panic::catch_unwind;
use std::process::Command;

use coeffgen::Request;
use coeffgen_tests::{Scratch, binary, words};
use fastrand::Rng;
use serde_json::Value;

pub fn rounds(each: usize) -> usize {
    each * std::env::var("FUZZ_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

pub fn pick<'a>(random: &mut Rng, choices: &'a str) -> &'a str {
    let choices: Vec<_> = choices.split(' ').collect();
    choices[random.usize(..choices.len())]
}

/// Checks that a request gives an answer or a proper message, and returns whether it was an answer.
pub fn survives(request: &Request) -> bool {
    match catch_unwind(|| request.render()) {
        Ok(Ok(text)) => !text.is_empty(),
        Ok(Err(error)) => {
            assert!(error.to_string().len() > 15, "{request:?}");
            false
        }
        Err(_) => panic!("{request:?}"),
    }
}

fn formula(random: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        return pick(
            random,
            "x x x (1-x) (1+x) 0 1 2 3 20 0.5 1e-3 1e300 (1/3) log(x) log(1-x) 4099",
        )
        .to_owned();
    }
    let part = |random: &mut Rng| {
        let depth = random.usize(..depth);
        formula(random, depth)
    };
    match random.u8(..8) {
        0 => format!("{}({})", pick(random, "log ln log2 log10 sqrt"), part(random)),
        1 => format!("({})^{}", part(random), pick(random, "2 3 0 -1 (1/2) (-1/3) 0.25 17 300")),
        2 => format!("-({})", part(random)),
        _ => format!("{}{}{}", part(random), pick(random, "+ - * * / ^"), part(random)),
    }
}

pub fn mutate(random: &mut Rng, text: &str, inserts: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(..3) {
        let start = random.usize(..=characters.len());
        let end = (start + random.usize(..3)).min(characters.len());
        characters.splice(start..end, pick(random, inserts).chars());
    }
    characters.into_iter().collect()
}

#[test]
fn formulas() {
    let (mut random, mut answers) = (Rng::with_seed(21), 0);
    for _ in 0..rounds(1500) {
        let mut text = formula(&mut random, 4);
        if random.bool() {
            text = mutate(&mut random, &text, "( ) ^ ** e . - / , log^ x 9 999 − é \0 \n 𝑥 ");
        }
        let (kind, size, request) = if random.u8(..4) > 0 {
            ("series", "terms", Request::series(&text).terms(2))
        } else {
            ("quadrature", "points", Request::quadrature().expression(&text).points(2))
        };
        let interval = pick(&mut random, "0,1 0,1 0,4 -1,1 -1/3,0");
        let number = pick(&mut random, "f64 f32 decimal exact");
        let request = request.interval(interval).r#type(number);
        let request = request.format(pick(&mut random, "latex c"));
        // As a macro first, whose small allowance cuts the costly ones short.
        let keys = [("expression", &*text), (size, "2"), ("interval", interval), ("type", number)];
        let keys = keys.map(|(key, value)| (key.to_owned(), value.to_owned()));
        let outcome = catch_unwind(|| coeffgen::internal::compute(kind, &keys, false).map(drop));
        match outcome.unwrap_or_else(|_| panic!("{request:?}")) {
            Ok(()) => answers += usize::from(survives(&request)),
            Err(refusal) => assert!(refusal.message.len() > 15, "{request:?}"),
        }
    }
    assert!(answers > rounds(200), "{answers}");
}

#[test]
fn requests() {
    let (mut random, mut answers) = (Rng::with_seed(22), 0);
    let good = "0 1 2 5 1..3 0..=2 2..3";
    let odd = "-1 -1/2 -0.4999 1/3 1e-50 29 151 200 201 10000 100000000 99999999..=100000000 1e400 3..1 ..4 1/0 nan ١ 0x10 18446744073709551616 ";
    for _ in 0..rounds(1200) {
        let mut value = || {
            let choices = if random.u8(..5) == 0 { odd } else { good };
            pick(&mut random, choices)
        };
        let [a, b, c] = [value(), value(), value()];
        let mut request = match random.u8(..9) {
            0 | 1 => Request::table().m(a).l(b).n(c).with_companion(random.u8(..4) == 0),
            2 => Request::companion().m(a).l(b),
            3 => Request::basis()
                .terms(a.replace("200", "20").replace("151", "15"))
                .inverse(random.bool()),
            4 => Request::logsine().l(a),
            5 => Request::hypergeometric().m(a).l(b),
            6 => Request::stirling().z(a).p(b),
            7 => Request::series("x^2*log(x)").terms(a).interval(format!("0,{b}")),
            _ => Request::quadrature()
                .points(pick(&mut random, "0 1 2 3 1001"))
                .rule(pick(&mut random, "gauss linlog"))
                .interval(format!("{a},{b}")),
        };
        request = match random.u8(..4) {
            0 => request.digits(pick(&mut random, "0 1 2 17 90")),
            1 => request
                .r#type(pick(&mut random, "f32 exact i64 i128 F64 u8"))
                .expand(random.u8(..4) == 0),
            _ => request,
        };
        answers +=
            usize::from(survives(&request.format(pick(&mut random, "text rust c latex csv json"))));
    }
    assert!(answers > rounds(300), "{answers}");
}

#[test]
fn manifests() {
    let manifest = "[table.a]\nm = 0.5\nl = 1\nn = \"0..3\"\noutput = [\"a.rs\", \"a.h\"]\n\n\
                    [series.b]\nexpression = \"x\"\nterms = 2\ninterval = [0, 4]\noutput = \"a.rs\"\n";
    let (scratch, mut random, mut statuses) =
        (Scratch::new("fuzzed-manifests"), Rng::with_seed(23), [0; 3]);
    for _ in 0..rounds(300) {
        let text = mutate(
            &mut random,
            manifest,
            "[ ] [[ \" ' = . , # \n \r \\ { } é \0 \u{feff} - e inf true 1979-05-27 a ",
        );
        scratch.write("coeffgen.toml", &text);
        let output = scratch.command("coeffgen build --check").output().unwrap();
        let status = output.status.code().filter(|status| (1..=2).contains(status));
        let status = status.unwrap_or_else(|| panic!("{text}\n{output:?}"));
        assert!(
            status == 1 || output.stderr.starts_with(b"error: coeffgen.toml:"),
            "{text}\n{output:?}"
        );
        statuses[status as usize] += 1;
    }
    assert!(statuses[1] > 50 && statuses[2] > 50, "{statuses:?}");
}

/// Returns a random formula whose jumps, kinks and removable zeros lie at 0 and at 1/2.
fn nonsmooth_formula(random: &mut Rng, depth: usize) -> String {
    let template = if depth == 0 {
        pick(random, "x 1 0 Z sin(Z) exp(x) if(T,1,0) max(Z,0)")
    } else {
        pick(
            random,
            "(A+B) (A*B) (A/(1+B^2)) if(T,A,B) abs(A) min(A,B) atan(A) (A*sin(Z)/Z) \
             (if(T,sin(Z),0)/Z+A) (if(T,A*Z,0)/Z) (Z*log(abs(Z))+A) abs(A)^if(T,1,0)",
        )
    };
    let test = format!("Z{}0", pick(random, "< <= > >="));
    let mut text = template.replace('T', &test).replace('Z', pick(random, "x x (-x) (x-1/2)"));
    for name in ['A', 'B'] {
        if text.contains(name) {
            let operand_depth = random.usize(..depth);
            text = text.replace(name, &nonsmooth_formula(random, operand_depth));
        }
    }
    text
}

/// Returns a formula for the fitting fuzzers. One in four may have poles and gaps in its domain.
fn formula_to_fit(random: &mut Rng) -> String {
    if random.u8(..4) == 0 { formula(random, 2) } else { nonsmooth_formula(random, 2) }
}

/// Runs the program with `--format json`. Returns its answer, or `None` for a proper refusal.
#[track_caller]
fn json_or_refusal(arguments: &str) -> Option<Value> {
    let mut command = Command::new(binary());
    let output = command.args(words(arguments)).args(["--format", "json"]).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    if output.status.code() == Some(2) {
        let is_proper = message.len() > 15 && !message.contains("internal error");
        assert!(is_proper, "{arguments}: {message}");
        return None;
    }
    assert!(output.status.success(), "{arguments}: {message}");
    Some(serde_json::from_slice(&output.stdout).unwrap_or_else(|why| panic!("{arguments}: {why}")))
}

/// Returns the lower and upper bounds that `bound` proves on |f - g|, unless it refuses.
#[track_caller]
fn proven_bounds(f: &str, g: &str, interval: &str) -> Option<[f64; 2]> {
    let json = json_or_refusal(&format!("bound \"{f}\" \"{g}\" --interval {interval}"))?;
    let [lower, upper] = ["lower", "upper"].map(|key| json[key].as_f64().unwrap());
    assert!(lower <= upper, "{json}");
    Some([lower, upper])
}

/// Returns the JSON of a minimax fit and its polynomial as a formula, unless the fit is refused.
#[track_caller]
fn fitted_polynomial(f: &str, interval: &str, degree: usize) -> Option<(Value, String)> {
    let fit = json_or_refusal(&format!("minimax \"{f}\" --interval {interval} --degree {degree}"))?;
    let coefficients = fit["coefficients"].as_array().unwrap().iter().enumerate();
    let terms = coefficients.map(|(k, c)| format!("({:e})*x^{k}", c.as_f64().unwrap()));
    let polynomial = terms.collect::<Vec<_>>().join("+");
    Some((fit, polynomial))
}

#[test]
fn bounds_obey_the_triangle_inequality() {
    let (mut random, mut answers) = (Rng::with_seed(24), 0);
    for _ in 0..rounds(40) {
        let (f, g) = (formula_to_fit(&mut random), nonsmooth_formula(&mut random, 1));
        let interval = pick(&mut random, "0,1 0,1 -1,1 -1/3,0 0,pi/4");
        let sides = [(&*f, &*g), (&f, "0"), (&g, "0")].map(|(a, b)| proven_bounds(a, b, interval));
        let [Some(a), Some(b), Some(c)] = sides else { continue };
        for [[lower, _], [_, first], [_, second]] in [[a, b, c], [b, c, a], [c, a, b]] {
            assert!(lower <= first + second, "{f} and {g} on {interval}: {sides:?}");
        }
        answers += 1;
    }
    assert!(answers > rounds(20), "{answers}");
}

#[test]
fn no_polynomial_beats_the_least_error_of_minimax() {
    let (mut random, mut answers) = (Rng::with_seed(25), 0);
    for _ in 0..rounds(40) {
        let (f, degree) = (formula_to_fit(&mut random), random.usize(..4));
        // The rival is fitted without the ends, so it ignores any isolated values there.
        let intervals = pick(&mut random, "0,1;0.001,0.999 -1,0;-0.999,-0.001 -1,1/2;-0.999,0.499");
        let (interval, interior) = intervals.split_once(';').unwrap();
        let Some((fit, own)) = fitted_polynomial(&f, interval, degree) else { continue };
        let [least, stated] = ["least_error", "max_error"].map(|key| fit[key].as_f64().unwrap());
        let Some([lower, upper]) = proven_bounds(&f, &own, interval) else { continue };
        // The coefficients are read back from their decimals, which moves each by about an ulp.
        let coefficients = fit["coefficients"].as_array().unwrap().iter();
        let slack = 1e-15 * coefficients.map(|c| c.as_f64().unwrap().abs()).sum::<f64>();
        assert!(lower <= stated + slack && least <= upper, "{fit}: {lower}, {upper}");
        let Some((_, rival)) = fitted_polynomial(&f, interior, degree) else { continue };
        let Some([_, upper]) = proven_bounds(&f, &rival, interval) else { continue };
        assert!(least <= upper, "{fit}: {rival} errs by at most {upper}");
        answers += 1;
    }
    assert!(answers > rounds(20), "{answers}");
}

#[test]
fn piecewise_meets_its_tolerance_or_refuses() {
    let (mut random, mut answers) = (Rng::with_seed(26), 0);
    for _ in 0..rounds(40) {
        let f = formula_to_fit(&mut random);
        let interval = pick(&mut random, "0,1 0,1 -1,1/2 0,pi/4 1e-3,0.9");
        let (number, tolerance) =
            (pick(&mut random, "f32 f64 q15 q3.12"), pick(&mut random, "0.1 1e-2"));
        let options = match (number.starts_with('f'), random.u8(..3)) {
            (true, 0) => "--relative",
            (false, 0 | 1) => "--saturate",
            _ => "--degree 2",
        };
        let arguments = format!(
            "piecewise \"{f}\" --interval {interval} --type {number} --tolerance {tolerance} {options}"
        );
        let Some(json) = json_or_refusal(&arguments) else { continue };
        assert!(json["max_error"].as_f64().unwrap() <= tolerance.parse().unwrap(), "{arguments}");
        answers += 1;
    }
    assert!(answers > rounds(15), "{answers}");
}

/// Returns the formula's value at x, correctly rounded by `sample`, unless that refuses it.
fn sampled_value(f: &str, x: f64) -> Option<f64> {
    // This decimal is exact for the arguments that the fuzzer uses.
    let argument = format!("({x:.60e})");
    let parts = f.split_inclusive(|c: char| !c.is_ascii_alphanumeric());
    let substitute = |part: &str| match part.strip_prefix('x') {
        Some(rest) if !rest.starts_with(|c: char| c.is_ascii_alphanumeric()) => {
            argument.clone() + rest
        }
        _ => part.to_owned(),
    };
    let at_x: String = parts.map(substitute).collect();
    json_or_refusal(&format!("sample \"{at_x} + 0*n\" -n 0"))?["values"].as_f64()
}

#[test]
fn a_function_agrees_with_the_correctly_rounded_values_of_its_formula() {
    let (scratch, mut random) = (Scratch::new("fuzzed-functions"), Rng::with_seed(27));
    let driver = r#"#include <stdio.h>
        #include <stdlib.h>
        #include "f.h"
        int main(int count, char **arguments) {
            printf("%.17g\n", F_MAX_ERROR);
            for (int i = 1; i < count; i++) printf("%.17g\n", f(atof(arguments[i])));
        }"#;
    scratch.write("main.c", driver);
    let mut comparisons = 0;
    for _ in 0..rounds(30) {
        let mut f = formula_to_fit(&mut random);
        if random.bool() {
            f = format!("{}({f})", pick(&mut random, "exp tanh log1p sqrt erf cbrt"));
        }
        let interval = pick(&mut random, "-inf,inf 0,inf -inf,0.3 -1,1 0,0.7 -1e-40,1e30");
        let (number, tolerance) =
            (pick(&mut random, "f32 f64"), pick(&mut random, "0.1 1e-3 1e-5"));
        let (least_normal, largest) = (f64::from(f32::MIN_POSITIVE), f64::from(f32::MAX));
        let (measure, floor) =
            [("", None), ("--relative", Some(least_normal)), ("--relative --floor 1", Some(1.0))]
                [random.usize(..3)];
        let request = format!(
            "function \"{f}\" --interval {interval} --type {number} --tolerance {tolerance} {measure}"
        );
        let header =
            scratch.command(&format!("coeffgen {request} --name f -o f.h")).output().unwrap();
        if !header.status.success() {
            let message = String::from_utf8_lossy(&header.stderr);
            let is_proper = header.status.code() == Some(2) && !message.contains("internal error");
            assert!(is_proper && message.len() > 15, "{request}: {message}");
            continue;
        }

        // These arguments are floats of both types, and crowd around the formulas' kinks.
        let ends: Vec<f64> = interval.split(',').map(|end| end.parse().unwrap()).collect();
        let mut argument = || {
            let offset = f64::from(random.i16(..)) * 2f64.powi(random.i32(-23..-7));
            f64::from(([0.0, 0.0, 0.5, 1.0][random.usize(..4)] + offset) as f32)
        };
        let mut arguments: Vec<f64> = (0..24).map(|_| argument()).collect();
        arguments.retain(|x| (ends[0]..ends[1]).contains(x));
        scratch.run("cc main.c -o main");
        let listed: String = arguments.iter().map(|x| format!(" {x:e}")).collect();
        let output = scratch.run(&format!("./main{listed}"));
        let mut numbers = output.lines().map(|line| line.parse::<f64>().unwrap());
        let bound = numbers.next().unwrap();
        assert!(bound <= tolerance.parse().unwrap(), "{request}");
        for (x, y) in arguments.into_iter().zip(numbers) {
            let Some(value) = sampled_value(&f, x).filter(|value| value.abs() < largest / 2.0)
            else {
                continue;
            };
            let allowed = bound * floor.map_or(1.0, |floor| value.abs().max(floor));
            let is_close = (y - value).abs() <= allowed + f64::EPSILON * value.abs();
            assert!(is_close, "{request} gives {y:e} at {x:e}, and not {value:e}");
            comparisons += 1;
        }
    }
    assert!(comparisons > rounds(150), "{comparisons}");
}
