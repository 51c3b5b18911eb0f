//! Generates functions of floats with `coeffgen function`, for C programs that check them.
//!
//! A [`FunctionCase`] is a request together with what is known of its formula from elsewhere: an
//! expression in the C library's functions, its symmetry and its range. [`generate`] writes the
//! functions and a list of the cases for `check.h`, which judges single results. The test suite
//! applies that to a sample of the arguments, and the example `every_float` to all of them.

mod standard;

use std::fmt::Write;

pub use standard::standard_cases;

use crate::{Scratch, words};

/// A request, and the independent facts that its function is checked against.
#[derive(Clone)]
pub struct FunctionCase {
    /// The name of the generated function.
    pub name: String,
    /// The formula that coeffgen is given.
    pub formula: &'static str,
    /// The flags, which must include `--type` and `--tolerance`.
    pub options: String,
    /// The formula in C, for an `x` of the type `real`. `K(2.2)` is a constant of that type.
    pub reference: &'static str,
    /// 1 for an even function, -1 for an odd one, and otherwise 0.
    pub parity: i8,
    /// The ends of the formula's range, in C.
    pub range: &'static str,
    /// The floats at the ends of the interval.
    pub ends: [f64; 2],
    /// Arguments with their values, from mpmath, to at least eight digits.
    pub known_values: &'static [(f64, f64)],
}

impl FunctionCase {
    /// Creates a case for every float, with no symmetry and no limit on its range.
    pub fn new(name: &str, formula: &'static str, reference: &'static str) -> Self {
        Self {
            name: name.to_owned(),
            formula,
            options: String::new(),
            reference,
            parity: 0,
            range: "-INFINITY, INFINITY",
            ends: [f64::NEG_INFINITY, f64::INFINITY],
            known_values: &[],
        }
    }

    /// Marks the function as odd.
    pub fn odd(self) -> Self {
        Self { parity: -1, ..self }
    }

    /// Marks the function as even.
    pub fn even(self) -> Self {
        Self { parity: 1, ..self }
    }

    /// Sets the formula's range, as two C expressions with a comma between them.
    pub fn within(self, range: &'static str) -> Self {
        Self { range, ..self }
    }

    /// Sets the values that are known from elsewhere.
    pub fn knowing(self, known_values: &'static [(f64, f64)]) -> Self {
        Self { known_values, ..self }
    }

    /// Sets the interval, as the flag takes it and as numbers.
    pub fn on(self, interval: &str, start: f64, end: f64) -> Self {
        Self {
            options: format!("{} --interval {interval}", self.options),
            ends: [start, end],
            ..self
        }
    }

    /// Returns the case for one type and tolerance. `accuracy` is what follows `--tolerance`.
    pub fn at(&self, float: &str, accuracy: &str) -> Self {
        let options = format!("--type {float} --tolerance {accuracy}{}", self.options);
        Self { name: format!("{}_{float}", self.name), options, ..self.clone() }
    }

    /// Returns whether the argument and the result are `f32`.
    pub fn is_f32(&self) -> bool {
        self.flag("--type") == Some("f32")
    }

    /// Returns the word that follows a flag.
    fn flag(&self, flag: &str) -> Option<&str> {
        words(&self.options).into_iter().skip_while(|word| *word != flag).nth(1)
    }

    /// Returns the C definitions that `check.h` needs, up to a `struct function_case`.
    fn c_definitions(&self) -> String {
        let Self { name, reference, parity, range, .. } = self;
        let tolerance = self.flag("--tolerance").expect("a case has a tolerance");
        let unit = match (tolerance.ends_with("ulp"), self.options.contains("--relative")) {
            (true, _) => "ULPS",
            (_, true) => "RELATIVE",
            _ => "ABSOLUTE",
        };
        let (tolerance, floor) =
            (tolerance.trim_end_matches("ulp"), self.flag("--floor").unwrap_or("0"));
        let [start, end] = self.ends.map(|end| format!("{end:?}").replace("inf", "INFINITY"));
        let (float, bound) = (if self.is_f32() { "f32" } else { "f64" }, name.to_uppercase());
        format!(
            "#include \"{name}.h\"
static real {name}_reference(real x) {{ return {reference}; }}
static const struct function_case {name}_case = {{
    \"{name}\", .{float} = {name}, .{float}_slice = {name}_slice, .reference = {name}_reference,
    {unit}, {floor}, {tolerance}, {bound}_MAX_ERROR, {start}, {end}, {range}, {parity}
}};\n"
        )
    }
}

/// Writes each function as `NAME.h` and `NAME.rs`, with `check.h`, and with `cases.h` to list them.
/// Returns the cases that were generated, and a message for each that was not.
pub fn generate(scratch: &Scratch, cases: Vec<FunctionCase>) -> (Vec<FunctionCase>, Vec<String>) {
    let (mut generated, mut failures) = (Vec::new(), Vec::new());
    let (mut definitions, mut list) = (String::from("#include \"check.h\"\n"), String::new());
    for case in cases {
        let FunctionCase { name, formula, options, .. } = &case;
        let request = format!("coeffgen function \"{formula}\" {options} --name {name}");
        let output = scratch.command(&format!("{request} -o {name}.h -o {name}.rs")).output();
        let output = output.expect("coeffgen has been built");
        if output.status.success() {
            definitions += &case.c_definitions();
            let _ = write!(list, "&{name}_case, ");
            generated.push(case);
        } else {
            failures.push(format!("{request}\n{}", String::from_utf8_lossy(&output.stderr)));
        }
    }
    scratch.write("check.h", include_str!("check.h"));
    let list = format!("static const struct function_case *const CASES[] = {{{list}NULL}};\n");
    scratch.write("cases.h", definitions + &list);
    (generated, failures)
}
