//! A routine as Rust.

use super::{Language, NamedRoutine};
use crate::maths::routine::{Term, X};

const QUIET: &str = "#[rustfmt::skip]\n\
    #[allow(unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery)]\n";

impl NamedRoutine<'_> {
    fn rust_body(&self) -> Vec<String> {
        let writer = self.printer(Language::Rust);
        let mut lines = Vec::new();
        if self.routine.is_constant() {
            lines.push(format!("let _ = {X};"));
        }
        for step in &self.routine.steps {
            let annotation = match step.term {
                Term::TableSelect(..) => format!(": {}", Language::Rust.type_name(step.scalar)),
                _ => String::new(),
            };
            lines.push(format!("let {}{annotation} = {};", step.name, writer.term(&step.term)));
        }
        lines.push(writer.term(&self.routine.result));
        lines
    }

    pub(super) fn rust(&self) -> String {
        let Self { name, slice_name, routine, .. } = self;
        let [input, output] =
            [routine.input, routine.output].map(|own| Language::Rust.type_name(own));
        let mut comment: Vec<String> =
            routine.comment.iter().map(|line| format!("/// {line}\n")).collect();
        if comment.len() > 1 {
            comment.insert(1, "///\n".to_owned());
        }
        // Or rustdoc would take an interval for a link.
        let comment = comment.concat().replace('[', "\\[").replace(']', "\\]").replace('*', "\\*");
        let body = Self::body(&self.rust_body());
        let [values, value, arguments, argument] =
            ["values", "value", "arguments", "argument"].map(|local| self.beside_name(local));
        let slice = if input == output {
            format!(
                "/// Replaces each `x` by `{name}(x)`.
{QUIET}pub fn {slice_name}({values}: &mut [{output}]) {{
    for {value} in {values} {{
        *{value} = {name}(*{value});
    }}
}}
"
            )
        } else {
            format!(
                "/// Sets each value to `{name}` of its argument. It panics if the lengths differ.
{QUIET}pub fn {slice_name}({arguments}: &[{input}], {values}: &mut [{output}]) {{
    assert!({arguments}.len() == {values}.len());
    for ({value}, {argument}) in {values}.iter_mut().zip({arguments}) {{
        *{value} = {name}(*{argument});
    }}
}}
"
            )
        };
        format!(
            "{comment}{QUIET}#[inline]\n#[must_use]\n\
             pub const fn {name}({X}: {input}) -> {output} {{\n{body}}}\n\n{slice}"
        )
    }
}
