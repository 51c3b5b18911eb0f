//! Prints a routine as a `static inline` function in C, followed by a function that applies it to an
//! array. The code is both C99 and C++11, and calls no library function, so it links in a
//! freestanding build.

use std::ops::Range;

use super::{Language, NamedRoutine};
use crate::collect::{MapEach, PushAll};
use crate::maths::routine::{Assignment, ScalarType, Term, X};

/// The specifiers of every function. The C template defines the two macros.
const SPECIFIERS: &str = "COEFFGEN_UNUSED COEFFGEN_FUNCTION static inline";

/// The slice form works on blocks of this many values, because at `-O2` gcc vectorises only loops
/// whose length it knows. Sixteen floats fill the widest vector registers.
const BLOCK_LENGTH: usize = 16;

impl NamedRoutine<'_> {
    /// Returns the helper functions that the routine needs, the function, and its slice form.
    pub(super) fn c(&self) -> String {
        let (name, routine) = (&self.name, self.routine);
        let [input, output] =
            [routine.input, routine.output].map_each(|t| Language::C.type_name(t));
        let comment: String = routine.comment.iter().map(|line| format!("// {line}\n")).collect();
        let body = Self::indented(&self.c_body());
        // The slice form has the same steps, but may make its choices in another way.
        let masked = routine.with_masked_choices();
        let for_slices =
            NamedRoutine { routine: masked.as_ref().unwrap_or(routine), ..self.clone() };
        let (helpers, slice_form) =
            (for_slices.c_helpers(), for_slices.c_slice_form(&input, &output));
        format!(
            "{helpers}{comment}{SPECIFIERS} {output} {name}({input} {X}) {{\n{body}}}\n\n{slice_form}"
        )
    }

    /// Returns the functions that work on the bits of a float, if the routine needs any.
    ///
    /// They convert through a union, because `memcpy` is a library call in a freestanding build. C99
    /// defines that conversion, and GCC, Clang and MSVC support it in C++ as well.
    fn c_helpers(&self) -> String {
        let routine = self.routine;
        if !routine.uses_float_bits() {
            return String::new();
        }
        let printer = self.printer(Language::C);
        let [to_bits, from_bits, select, abs, flip_sign] =
            ["to_bits", "from_bits", "select", "abs", "flip_sign"]
                .map(|op| printer.helper_name(op));
        let width = routine.working_type.bits();
        let [float, word] = [routine.working_type, ScalarType::unsigned(width)]
            .map_each(|t| Language::C.type_name(t));
        let mut helpers = format!(
            "// These convert between a {float} and its bits, without calling a library function.
{SPECIFIERS} {word} {to_bits}({float} value) {{
    union {{ {float} value; {word} bits; }} both = {{value}};
    return both.bits;
}}
{SPECIFIERS} {float} {from_bits}({word} bits) {{
    union {{ {word} bits; {float} value; }} both = {{bits}};
    return both.value;
}}

"
        );
        if routine.contains(|term| matches!(term, Term::Blend(_))) {
            helpers += &format!(
                "// This is `condition ? a : b`, in a form that gcc vectorises.
{SPECIFIERS} {float} {select}(int condition, {float} a, {float} b) {{
    const {word} mask = 0 - ({word})condition;
    return {from_bits}(({to_bits}(a) & mask) | ({to_bits}(b) & ~mask));
}}

"
            );
        }
        if routine.contains(|term| matches!(term, Term::Abs(_))) {
            let all_but_sign = u64::MAX >> (65 - width);
            helpers += &format!(
                "{SPECIFIERS} {float} {abs}({float} value) {{
    return {from_bits}({to_bits}(value) & {all_but_sign:#x}u);
}}

"
            );
        }
        if routine.contains(|term| matches!(term, Term::FlipSign(_))) {
            helpers += &format!(
                "// This negates the value if `sign` is the sign bit, and keeps it if `sign` is 0.
{SPECIFIERS} {float} {flip_sign}({float} value, {word} sign) {{
    return {from_bits}({to_bits}(value) ^ sign);
}}

"
            );
        }
        helpers
    }

    fn c_body(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if self.routine.is_constant() {
            lines.push(format!("(void){X};"));
        }
        for position in 0..self.routine.steps.len() {
            lines.push_all(self.comment_lines(position));
            lines.push_all(self.c_step(position, 0..self.routine.steps.len(), &[X]));
        }
        lines.push(format!("return {};", self.printer(Language::C).term(&self.routine.result)));
        lines
    }

    /// Returns the lines of the step at `position`, in a scope that has the steps `scope`, and in which
    /// the names `declared` exist from the start.
    pub(super) fn c_step(
        &self,
        position: usize,
        scope: Range<usize>,
        declared: &[&str],
    ) -> Vec<String> {
        let (printer, steps) = (self.printer(Language::C), &self.routine.steps);
        let Assignment { name, scalar, term, .. } = &steps[position];
        let r#type = Language::C.type_name(*scalar);

        // The first assignment to a name declares it, as a constant if no later step assigns it.
        let is_assigned_in = |steps: &[Assignment]| steps.iter().any(|step| step.name == *name);
        let target = if declared.contains(name) || is_assigned_in(&steps[scope.start..position]) {
            (*name).to_owned()
        } else if is_assigned_in(&steps[position + 1..scope.end]) {
            format!("{type} {name}")
        } else {
            format!("const {type} {name}")
        };

        match term {
            Term::TableSelect(condition, pair) => {
                let [first, second] = pair.each_ref().map_each(|term| printer.term(term));
                vec![
                    format!("static const {type} {name}s[2] = {{{first}, {second}}};"),
                    format!("{target} = {name}s[{condition}];"),
                ]
            }
            Term::Log2(source) => {
                // A `long` has at least 32 bits everywhere, but an `int` may have only 16.
                let fits_in_long = self.routine.type_of(source).bits() <= 32;
                let (word, suffix) = if fits_in_long { ("long", "l") } else { ("long long", "ll") };
                let leading_zeros = format!("({type})__builtin_clz{suffix}({source})");
                vec![
                    "#if defined(__GNUC__) && !defined(__CUDA_ARCH__)".to_owned(),
                    format!("{target} = ({type})(8 * sizeof({word}) - 1) - {leading_zeros};"),
                    "#else".to_owned(),
                    format!("{type} {name} = 0;"),
                    format!("while ({source} >> {name} > 1) {name}++;"),
                    "#endif".to_owned(),
                ]
            }
            // Each read of an entry names its row.
            Term::Row(_) => Vec::new(),
            // C promotes narrow integers to `int`, and `-Wconversion` wants the way back spelled out.
            _ if *scalar != ScalarType::Boolean && scalar.bits() < 32 => {
                let narrowed = Term::Cast(*scalar, Box::new(term.clone()));
                vec![format!("{target} = {};", printer.term(&narrowed))]
            }
            _ => vec![format!("{target} = {};", printer.term(term))],
        }
    }

    /// Returns the slice form, which works in place if the argument and the result have one type.
    fn c_slice_form(&self, input: &str, output: &str) -> String {
        let Self { name, slice_name, routine, .. } = self;
        let [values, arguments, count, i] =
            ["values", "arguments", "count", "i"].map_each(|local| self.local_name(local));
        if input != output {
            format!(
                "// Sets each value to {name}(x), where x is the argument at the same index.
{SPECIFIERS} void {slice_name}(const {input} *{arguments}, {output} *{values}, size_t {count}) {{
    for (size_t {i} = 0; {i} < {count}; {i}++) {values}[{i}] = {name}({arguments}[{i}]);
}}
"
            )
        } else if routine.contains(|term| matches!(term, Term::Row(_))) {
            let passes = self.c_table_passes(&values, &count);
            format!(
                "// Replaces each value x by {name}(x).
{SPECIFIERS} void {slice_name}({output} *{values}, size_t {count}) {{
{passes}    for (size_t {i} = 0; {i} < {count}; {i}++) {values}[{i}] = {name}({values}[{i}]);
}}
"
            )
        } else {
            let passes = self.c_passes(&values, &count);
            format!(
                "// Replaces each value x by {name}(x). Blocks of a fixed length let gcc vectorise this at -O2.
{SPECIFIERS} void {slice_name}({output} *{values}, size_t {count}) {{
{passes}    for (; {count} >= {BLOCK_LENGTH}; {count} -= {BLOCK_LENGTH}, {values} += {BLOCK_LENGTH}) {{
        for (size_t {i} = 0; {i} < {BLOCK_LENGTH}; {i}++) {values}[{i}] = {name}({values}[{i}]);
    }}
    for (size_t {i} = 0; {i} < {count}; {i}++) {values}[{i}] = {name}({values}[{i}]);
}}
"
            )
        }
    }
}
