//! Prints the part of a slice form that applies a routine to blocks of values in several passes.
//!
//! `routine/passes.rs` explains why that is faster. It needs a few arrays on the stack and a second copy
//! of the steps, and a small processor gains nothing from it. So it is compiled only for x86.

use super::{Language, NamedRoutine};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::maths::routine::{Pass, X};

/// The number of values in a block. It is enough to keep the widest vectors busy.
const BLOCK_LENGTH: usize = 64;

/// Returns the element in which a name is kept between passes. The argument stays in its place.
fn element(name: &str, block: &str) -> String {
    if name == X { format!("{block}[i]") } else { format!("{name}_block[i]") }
}

/// Returns each name that needs an array.
fn kept_names(passes: &[Pass]) -> Vec<&'static str> {
    let mut names = Vec::new();
    for &name in passes.iter().flat_map(|pass| &pass.outputs) {
        if name != X && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

impl NamedRoutine<'_> {
    fn passes_comment(&self) -> String {
        format!(
            "    // These are the steps of {}, in short passes that suit vector registers.\n",
            self.name
        )
    }

    /// Returns the lines of a loop that takes each value of `block` through one pass, given the lines
    /// of its steps. The last pass, which has no outputs, stores the result in `block`.
    fn loop_of_pass(
        &self,
        pass: &Pass,
        language: Language,
        block: &str,
        steps: Vec<String>,
    ) -> Vec<String> {
        let is_rust = language == Language::Rust;
        let mut body = Vec::new();
        for name in &pass.inputs {
            let declaration = if is_rust {
                "let".to_owned()
            } else {
                language.type_name(self.routine.type_of(name))
            };
            body.push(format!("{declaration} {name} = {};", element(name, block)));
        }
        body.push_all(steps);
        for name in &pass.outputs {
            body.push(format!("{} = {name};", element(name, block)));
        }
        if pass.outputs.is_empty() {
            body.push(format!(
                "{block}[i] = {};",
                self.printer(language).term(&self.routine.result)
            ));
        }
        let mut lines = vec![match is_rust {
            true => format!("for i in 0..{BLOCK_LENGTH} {{"),
            false => format!("for (size_t i = 0; i < {BLOCK_LENGTH}; i++) {{"),
        }];
        lines.push_all(body.iter().map(|line| format!("    {line}")));
        lines.push("}".to_owned());
        lines
    }

    /// Returns a statement that works through the whole blocks of the slice `values`, and leaves the
    /// rest under the same name. It is empty if the routine has only one pass.
    pub(super) fn rust_passes(&self, values: &str) -> String {
        let passes = self.routine.passes();
        if passes.is_empty() {
            return String::new();
        }
        let mut lines = Vec::new();
        for name in kept_names(&passes) {
            let scalar = Language::Rust.type_name(self.routine.type_of(name));
            lines.push(format!("let mut {name}_block = [0_{scalar}; {BLOCK_LENGTH}];"));
        }
        lines.push(format!("let mut blocks = {values}.chunks_exact_mut({BLOCK_LENGTH});"));
        lines.push("for block in &mut blocks {".to_owned());
        for pass in &passes {
            let steps = pass.steps.clone().map_to_vec(|position| self.rust_step(position));
            let pass_loop = self.loop_of_pass(pass, Language::Rust, "block", steps);
            lines.push_all(pass_loop.iter().map(|line| format!("    {line}")));
        }
        lines.push_all(["}", "blocks.into_remainder()"].map_each(str::to_owned));
        let body: String = lines.iter().map(|line| format!("        {line}\n")).collect();
        let comment = self.passes_comment();
        format!(
            "{comment}    #[cfg(target_feature = \"sse2\")]\n    let {values} = {{\n{body}    }};\n"
        )
    }

    /// Returns a loop that works through the whole blocks of an array, and leaves `values` and `count`
    /// at the rest. It is empty if the routine has only one pass.
    #[cfg(feature = "emit")]
    pub(super) fn c_passes(&self, values: &str, count: &str) -> String {
        let target = "(defined(__SSE2__) || defined(_M_X64))";
        self.c_loop_over_blocks(&self.routine.passes(), target, values, count)
    }

    /// Returns the same loop for a routine that reads a table. Without AVX2, which compares and
    /// gathers whole vectors of doubles, it would be slower than single calls.
    #[cfg(feature = "emit")]
    pub(super) fn c_table_passes(&self, values: &str, count: &str) -> String {
        self.c_loop_over_blocks(&self.routine.table_passes(), "defined(__AVX2__)", values, count)
    }

    /// Returns the loop for these passes, which is compiled where the condition `target` holds.
    #[cfg(feature = "emit")]
    fn c_loop_over_blocks(
        &self,
        passes: &[Pass],
        target: &str,
        values: &str,
        count: &str,
    ) -> String {
        if passes.is_empty() {
            return String::new();
        }
        let type_of = |name: &str| Language::C.type_name(self.routine.type_of(name));
        let declaration = |name| format!("{} {name}_block[{BLOCK_LENGTH}];", type_of(name));
        let mut lines: Vec<String> = kept_names(passes).into_iter().map_to_vec(declaration);
        for pass in passes {
            let mut steps = Vec::new();
            for position in pass.steps.clone() {
                steps.push_all(self.c_step(position, pass.steps.clone(), &pass.inputs));
            }
            lines.append(&mut self.loop_of_pass(pass, Language::C, values, steps));
        }
        let body: String = lines.iter().map(|line| format!("        {line}\n")).collect();
        format!(
            "#if {target} && !defined(__CUDA_ARCH__)
{}    for (; {count} >= {BLOCK_LENGTH}; {count} -= {BLOCK_LENGTH}, {values} += {BLOCK_LENGTH}) {{
{body}    }}
#endif
",
            self.passes_comment()
        )
    }
}
