//! Prints a routine as a Rust `const fn`, followed by a function that applies it to a slice.
//!
//! The code uses only `core`, and has no `unsafe`. A name that the routine assigns again is shadowed
//! by a new `let`.

use super::{Language, NamedRoutine};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::maths::routine::{Term, X};

/// The attributes that keep the user's formatter and lints away from generated code.
const ATTRIBUTES: &str = "#[rustfmt::skip]\n\
    #[allow(unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery)]\n";

/// Returns whether the value of a term is one of several literals, so that Rust could not infer its
/// type before a method is called on it.
fn is_literal(term: &Term) -> bool {
    match term {
        Term::Float(_) | Term::TableSelect(..) => true,
        Term::Blend(operands) => operands[1..].iter().all(is_literal),
        _ => false,
    }
}

impl NamedRoutine<'_> {
    /// Returns the function and its slice form.
    pub(super) fn rust(&self) -> String {
        let (name, routine) = (&self.name, self.routine);
        let [input, output] =
            [routine.input, routine.output].map_each(|t| Language::Rust.type_name(t));
        let (comment, body) = (self.rust_comment(), Self::indented(&self.rust_body()));
        let slice_form = self.rust_slice_form(&input, &output);
        format!(
            "{comment}{ATTRIBUTES}#[inline]\n#[must_use]\n\
             pub const fn {name}({X}: {input}) -> {output} {{\n{body}}}\n\n{slice_form}"
        )
    }

    /// Returns the doc comment, whose first line is a paragraph of its own.
    fn rust_comment(&self) -> String {
        let mut lines: Vec<String> =
            self.routine.comment.iter().map_to_vec(|line| format!("/// {line}\n"));
        if lines.len() > 1 {
            lines.insert(1, "///\n".to_owned());
        }
        // Without escapes, rustdoc would read an interval as a link, and products as emphasis.
        lines.concat().replace('[', "\\[").replace(']', "\\]").replace('*', "\\*")
    }

    fn rust_body(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if self.routine.is_constant() {
            lines.push(format!("let _ = {X};"));
        }
        for position in 0..self.routine.steps.len() {
            lines.push_all(self.comment_lines(position));
            lines.push(self.rust_step(position));
        }
        lines.push(self.printer(Language::Rust).term(&self.routine.result));
        lines
    }

    /// Returns the statement of the step at `position`.
    pub(super) fn rust_step(&self, position: usize) -> String {
        let step = &self.routine.steps[position];
        let annotation = match is_literal(&step.term) {
            true => format!(": {}", Language::Rust.type_name(step.scalar)),
            false => String::new(),
        };
        format!(
            "let {}{annotation} = {};",
            step.name,
            self.printer(Language::Rust).term(&step.term)
        )
    }

    /// Returns the slice form, which works in place if the argument and the result have one type.
    fn rust_slice_form(&self, input: &str, output: &str) -> String {
        let Self { name, slice_name, .. } = self;
        let [values, value, arguments, argument] =
            ["values", "value", "arguments", "argument"].map_each(|local| self.local_name(local));
        if input == output {
            #[cfg(feature = "function")]
            let passes = self.rust_passes(&values);
            #[cfg(not(feature = "function"))]
            let passes = "";
            format!(
                "/// Replaces each `x` by `{name}(x)`.
{ATTRIBUTES}pub fn {slice_name}({values}: &mut [{output}]) {{
{passes}    for {value} in {values} {{
        *{value} = {name}(*{value});
    }}
}}
"
            )
        } else {
            format!(
                "/// Sets each value to `{name}` of its argument. It panics if the lengths differ.
{ATTRIBUTES}pub fn {slice_name}({arguments}: &[{input}], {values}: &mut [{output}]) {{
    assert!({arguments}.len() == {values}.len());
    for ({value}, {argument}) in {values}.iter_mut().zip({arguments}) {{
        *{value} = {name}(*{argument});
    }}
}}
"
            )
        }
    }
}
