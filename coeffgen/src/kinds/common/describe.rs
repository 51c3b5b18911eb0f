//! Completes the description of a table with the sentences that every kind shares.
//!
//! A kind supplies its own title, bound and notes. This file adds any warnings, the values of the indices,
//! how the entries are rounded, the scale of a fixed-point type, the entries whose rounding is
//! unproven, and the constants of closed forms. The notes go into the header of a generated file as
//! plain text. Most sentences also go into the caption, which is LaTeX.

use super::{Job, entry_messages};
use crate::axis::Axis;
use crate::collect::{CollectVec, PushAll};
use crate::exact::Constant;
use crate::formula::latex;
use crate::maths::Rounding;
use crate::numbers::{FixedFormat, FloatFormat};
use crate::table::{Description, Table};
use crate::text::listed;

/// The most undecided entries that a file names. Any others are only counted, to keep the header
/// short.
const MAX_NAMED_ENTRIES: usize = 1000;

/// The note on what the bound of a function of floats covers.
pub(in crate::kinds) const FLOAT_BOUND_SCOPE: &str = "The bound holds for the generated Rust or C \
    function at every float in the interval. It includes all rounding errors, with or without fused \
    multiply-add.";

/// The same note for a function of integers.
pub(in crate::kinds) const INTEGER_BOUND_SCOPE: &str = "The bound holds for the generated Rust or C \
    function at every argument in the interval. It includes all rounding errors, and compares real \
    values, not stored integers.";

/// The note on a relative error where the result has lost precision to underflow.
pub(in crate::kinds) const SUBNORMAL_RESULTS: &str =
    "Where f(x) is subnormal or 0, the error is relative to the smallest normal number.";

/// Returns the full description of the table that `job` has computed.
pub(super) fn describe(job: &dyn Job, table: &Table) -> Description {
    let mut description = job.describe(table);
    if description.states_indices {
        describe_indices(table, &mut description);
    }
    // A kind whose entries are not rounded true values, such as a fit, has its own sentence on
    // accuracy.
    let rounding = table.recipe.number.rounding();
    let accuracy = description.accuracy.clone().unwrap_or_else(|| accuracy_sentence(rounding));
    if rounding.is_some() {
        description.caption += &format!(" {accuracy}");
    }
    match description.summary.is_empty() {
        true => description.summary.push(accuracy),
        false => description.notes.push(accuracy),
    }
    description.summary.push_all(table.warnings.iter().map(|text| format!("Warning: {text}.")));
    if let Some(fixed) = table.recipe.number.fixed().filter(|_| !description.has_own_scale) {
        describe_fixed_point(fixed, &mut description);
    }
    if let Some(format) = table.recipe.number.small_float() {
        describe_small_float(format, &mut description);
    }
    if !table.undecided.is_empty() {
        let undecided = undecided_sentence(job, table);
        description.caption += &format!(" {undecided}");
        description.summary.push("Some entries are undecided, and are listed below.".to_owned());
        description.notes.push(undecided);
    }
    if !table.constants.is_empty() {
        description
            .notes
            .push("Each entry is a sum of fractions times these constants:".to_owned());
        let equation = |(constant, value): &(Constant, f64)| format!("{constant} = {value:?}");
        description.notes.push_all(table.constants.iter().map(equation));
    }
    if let Some(caption) = &table.recipe.caption {
        description.caption.clone_from(caption);
    }
    description
}

/// States every index in the notes. The caption states only those that have a single value, because
/// a LaTeX table shows the others as columns.
fn describe_indices(table: &Table, description: &mut Description) {
    let axes = || table.axes.iter();
    let values = |axis: &Axis| match axis.len {
        1 => format!("{} = {}", axis.name, axis.first),
        _ => format!("{} from {} to {}", axis.name, axis.first, axis.last()),
    };
    description.notes.insert(0, format!("The table is for {}.", listed(axes().map(values), "and")));
    let single_valued: Vec<String> = axes()
        .filter(|axis| !axis.is_range)
        .map_to_vec(|axis| format!("${} = {}$", axis.name, latex::inline(&axis.first)));
    if !single_valued.is_empty() {
        description.caption += &format!(" Here {}.", listed(single_valued, "and"));
    }
}

/// Says how each entry is related to its true value. `None` stands for closed forms.
fn accuracy_sentence(rounding: Option<Rounding>) -> String {
    let rounded_to =
        |target: &str| format!("Each entry is the true value, rounded once to {target}.");
    match rounding {
        Some(Rounding::Float(format)) => rounded_to(&format!("the nearest {}", format.description)),
        Some(Rounding::Decimal { digits: 1 }) => rounded_to("one significant digit"),
        Some(Rounding::Decimal { digits }) => rounded_to(&format!("{digits} significant digits")),
        Some(Rounding::Fixed(fixed)) if fixed.fraction_bits == 0 => {
            rounded_to("the nearest integer, with ties to even")
        }
        Some(Rounding::Fixed(fixed)) => {
            rounded_to(&format!("the nearest {fixed} number, with ties to even"))
        }
        Some(Rounding::FloatPair(format)) => format!(
            "Each entry is a pair: the {} nearest to the true value, and the one nearest to the \
             remainder.",
            format.description
        ),
        None => "Each entry is exact.".to_owned(),
    }
}

/// States what one unit of a fixed-point entry is worth, and whether entries are clamped to its
/// range.
fn describe_fixed_point(fixed: FixedFormat, description: &mut Description) {
    if let bits @ 1.. = fixed.fraction_bits {
        let scale =
            format!("The entries are {fixed} fixed point: to get a value, multiply its entry by");
        description.notes.push(format!("{scale} 2^-{bits} = {}.", fixed.step()));
        description.caption += &format!(" {scale} $2^{{-{bits}}}$.");
    }
    if fixed.saturates {
        let [min, max] = fixed.integer_range();
        let clamped = "The type saturates: an entry out of range is clamped to";
        description.notes.push(format!("{clamped} {min} or {max}."));
        description.caption += &format!(" {clamped} ${min}$ or ${max}$.");
    }
}

/// States how Rust and C store a float that they have no type for, and whether entries are clamped
/// to its range.
fn describe_small_float(format: FloatFormat, description: &mut Description) {
    description.notes.push(format!(
        "In Rust, C and memory files, an entry is the bit pattern of its {} number.",
        format.name
    ));
    if format.saturates {
        let clamped = "The type saturates: an entry that overflows is clamped to the largest finite \
                       number of its sign.";
        description.notes.push(clamped.to_owned());
        description.caption += &format!(" {clamped}");
    }
}

/// Lists the entries whose rounding is not proven, because no precision could separate them from
/// zero or from a point halfway between two representable numbers.
fn undecided_sentence(job: &dyn Job, table: &Table) -> String {
    let name = |index: &usize| {
        let name = entry_messages::entry_name_at(job, table, *index);
        name.trim_start_matches("the entry at ").to_owned()
    };
    let mut names: Vec<String> = table.undecided.iter().take(MAX_NAMED_ENTRIES).map_to_vec(name);
    if table.undecided.len() > MAX_NAMED_ENTRIES {
        names.push(format!("and {} more", table.undecided.len() - MAX_NAMED_ENTRIES));
    }
    format!(
        "Undecided entries are not proven to be correctly rounded. Even {} bits could \
         not tell such an entry, or a part of it, from zero or from a rounding tie, so it is rounded \
         as if it were exactly that. They are at: {}.",
        job.tie_bits(),
        names.join("; ")
    )
}
