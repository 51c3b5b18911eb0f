//! A routine as C99, which is C++11 too.

use super::{Language, NamedRoutine};
use crate::maths::routine::{Assignment, ScalarType, Term, X};

const PREFIX: &str = "COEFFGEN_UNUSED COEFFGEN_FUNCTION static inline";

impl NamedRoutine<'_> {
    fn c_body(&self) -> Vec<String> {
        let (writer, steps) = (self.printer(Language::C), &self.routine.steps);
        let mut lines = Vec::new();
        if self.routine.is_constant() {
            lines.push(format!("(void){X};"));
        }
        for (place, Assignment { name, scalar, term }) in steps.iter().enumerate() {
            let r#type = Language::C.type_name(*scalar);
            let is_in = |steps: &[Assignment]| steps.iter().any(|step| step.name == *name);
            let target = match (*name == X || is_in(&steps[..place]), is_in(&steps[place + 1..])) {
                (true, _) => (*name).to_owned(),
                (false, true) => format!("{type} {name}"),
                (false, false) => format!("const {type} {name}"),
            };
            match term {
                Term::Bits(source) | Term::FromBits(source) => lines.extend([
                    format!("{type} {name};"),
                    format!("memcpy(&{name}, &{source}, sizeof {name});"),
                ]),
                Term::TableSelect(truth, pair) => {
                    let [first, second] = pair.each_ref().map(|term| writer.term(term));
                    lines.push(format!("static const {type} {name}s[2] = {{{first}, {second}}};"));
                    lines.push(format!("{target} = {name}s[{truth}];"));
                }
                Term::Log2(source) => {
                    let is_long = self.routine.type_of(source).bits() <= 32;
                    let (word, suffix) = if is_long { ("long", "l") } else { ("long long", "ll") };
                    let zeros = format!("({type})__builtin_clz{suffix}({source})");
                    lines.extend([
                        "#if defined(__GNUC__) && !defined(__CUDA_ARCH__)".to_owned(),
                        format!("{target} = ({type})(8 * sizeof({word}) - 1) - {zeros};"),
                        "#else".to_owned(),
                        format!("{type} {name} = 0;"),
                        format!("while ({source} >> {name} > 1) {name}++;"),
                        "#endif".to_owned(),
                    ]);
                }
                Term::Row(_) => {
                    lines.push(format!("const {type} *{name} = {};", writer.term(term)))
                }
                // C has done this in `int`.
                _ if *scalar != ScalarType::Boolean && scalar.bits() < 32 => {
                    let narrowed = Term::Cast(*scalar, Box::new(term.clone()));
                    lines.push(format!("{target} = {};", writer.term(&narrowed)));
                }
                _ => lines.push(format!("{target} = {};", writer.term(term))),
            }
        }
        lines.push(format!("return {};", writer.term(&self.routine.result)));
        lines
    }

    pub(super) fn c(&self) -> String {
        let Self { name, slice_name, routine, .. } = self;
        let [input, output] = [routine.input, routine.output].map(|own| Language::C.type_name(own));
        let comment: String = routine.comment.iter().map(|line| format!("// {line}\n")).collect();
        let body = Self::body(&self.c_body());
        let [values, arguments, count, i] =
            ["values", "arguments", "count", "i"].map(|local| self.beside_name(local));
        let has_table = routine.steps.iter().any(|step| matches!(step.term, Term::Row(_)));
        let slice = if input == output && has_table {
            format!(
                "// Replaces each of the values by {name} of it.
{PREFIX} void {slice_name}({output} *{values}, size_t {count}) {{
    for (size_t {i} = 0; {i} < {count}; {i}++) {values}[{i}] = {name}({values}[{i}]);
}}
"
            )
        } else if input == output {
            format!(
                "// Replaces each of the values by {name} of it. A fixed count lets -O2 use vector registers.
{PREFIX} void {slice_name}({output} *{values}, size_t {count}) {{
    for (; {count} >= 16; {count} -= 16, {values} += 16) {{
        for (size_t {i} = 0; {i} < 16; {i}++) {values}[{i}] = {name}({values}[{i}]);
    }}
    for (size_t {i} = 0; {i} < {count}; {i}++) {values}[{i}] = {name}({values}[{i}]);
}}
"
            )
        } else {
            format!(
                "// Sets each of the values to {name} of its argument.
{PREFIX} void {slice_name}(const {input} *{arguments}, {output} *{values}, size_t {count}) {{
    for (size_t {i} = 0; {i} < {count}; {i}++) {values}[{i}] = {name}({arguments}[{i}]);
}}
"
            )
        };
        format!("{comment}{PREFIX} {output} {name}({input} {X}) {{\n{body}}}\n\n{slice}")
    }
}
