//! Builds the template variable `table.routine`, which describes a generated function.
//!
//! A routine is the straight-line list of assignments that evaluates a fit. The built-in templates
//! use its finished Rust or C `source`. A user's template for another language can print the
//! `steps` one by one, whose expressions are in a neutral syntax. docs/templates.md lists the
//! variables.

use tera::Value;

use super::value::{list, map};
use crate::codegen::{Language, NamedRoutine};
use crate::collect::PushAll;
use crate::maths::routine::{Assignment, Term, X};
use crate::request::Format;

/// Returns the map `table.routine`, with types and source in the language of `format`.
pub(super) fn variables(function: &NamedRoutine, format: Format) -> Value {
    let language = match format {
        Format::Rust => Language::Rust,
        Format::C => Language::C,
        _ => Language::Plain,
    };
    let (routine, plain) = (function.routine, function.printer(Language::Plain));
    let step = |(position, step): (usize, &Assignment)| {
        let is_assigned_earlier =
            routine.steps[..position].iter().any(|earlier| earlier.name == step.name);
        let r#type = match step.term {
            Term::Row(_) => "row".to_owned(),
            _ => language.type_name(step.scalar),
        };
        map([
            ("name", step.name.into()),
            ("type", r#type.into()),
            ("is_new", (!is_assigned_earlier && step.name != X).into()),
            ("expression", plain.term(&step.term).into()),
        ])
    };
    let reads_bits = routine.uses_float_bits();
    map([
        ("name", function.name.as_str().into()),
        ("slice_name", function.slice_name.as_str().into()),
        ("argument_type", language.type_name(routine.input).into()),
        ("type", language.type_name(routine.output).into()),
        ("working_type", language.type_name(routine.working_type).into()),
        ("about", routine.comment.clone().into()),
        ("reads_bits", reads_bits.into()),
        ("steps", list(routine.steps.iter().enumerate().map(step))),
        ("result", plain.term(&routine.result).into()),
        ("source", function.source(language).into()),
    ])
}

/// Returns the steps in the neutral syntax, as the text format shows a function without entries.
pub(super) fn listing(function: &NamedRoutine) -> String {
    let (routine, plain) = (function.routine, function.printer(Language::Plain));
    let mut lines = vec![format!("{}({X}):", function.name)];
    for step in &routine.steps {
        lines.push_all(step.comment.iter().map(|comment| format!("    # {comment}")));
        lines.push(format!("    {} = {}", step.name, plain.term(&step.term)));
    }
    lines.push(format!("    return {}\n", plain.term(&routine.result)));
    lines.join("\n")
}
