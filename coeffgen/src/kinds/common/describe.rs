//! The sentences that every table has: on its indices, and on its type.

use super::{Job, explain};
use crate::exact::Constant;
use crate::formula::latex;
use crate::maths::Rounding;
use crate::numbers::FixedFormat;
use crate::numbers::precision::MIN_PRECISION_LIMIT;
use crate::table::{Description, Table};
use crate::text::listed;

pub(super) fn describe(job: &dyn Job, table: &Table) -> Description {
    let mut description = job.describe(table);
    if description.states_indices {
        let ranges: Vec<String> = table
            .axes
            .iter()
            .map(|axis| format!("{} = {}", axis.name, axis.canonical_text()))
            .collect();
        description.notes.insert(0, format!("Indices: {}.", ranges.join(", ")));
        let fixed = table.axes.iter().filter(|axis| !axis.is_range);
        let fixed: Vec<String> =
            fixed.map(|axis| format!("${} = {}$", axis.name, latex::inline(&axis.first))).collect();
        if !fixed.is_empty() {
            description.caption += &format!(" Here {}.", listed(fixed, "and"));
        }
    }
    let rounded = |to: &str| format!("Each entry is the true value, rounded once to {to}.");
    let pair = |float: &str| {
        format!(
            "Each entry is a pair: the {float} nearest to the true value, and the one \
             nearest to what is left."
        )
    };
    let accuracy = match table.recipe.number.rounding() {
        Some(Rounding::Float(format)) => rounded(&format!("the nearest {}", format.description)),
        Some(Rounding::Decimal { digits: 1 }) => rounded("one significant digit"),
        Some(Rounding::Decimal { digits }) => rounded(&format!("{digits} significant digits")),
        Some(Rounding::Fixed(fixed)) if fixed.fraction_bits == 0 => {
            rounded("the nearest integer, ties to even")
        }
        Some(Rounding::Fixed(_)) => rounded("the nearest step, ties to even"),
        Some(Rounding::FloatPair(format)) => pair(format.description),
        None => "Each entry is exact.".to_owned(),
    };
    let accuracy = description.accuracy.clone().unwrap_or(accuracy);
    if table.recipe.number.rounding().is_some() {
        description.caption += &format!(" {accuracy}");
    }
    description.notes.push(accuracy);
    if let Some(fixed) = table.recipe.number.fixed().filter(|_| !description.has_own_scale) {
        describe_steps(fixed, &mut description);
    }
    if !table.undecided.is_empty() {
        let undecided = undecided(job, table);
        description.caption += &format!(" {undecided}");
        description.notes.push(undecided);
    }
    if !table.constants.is_empty() {
        description.notes.push("It is a sum of fractions times these constants:".to_owned());
        let constant = |(constant, value): &(Constant, f64)| format!("{constant} = {value:?}");
        description.notes.extend(table.constants.iter().map(constant));
    }
    description
}

fn describe_steps(fixed: FixedFormat, description: &mut Description) {
    if let bits @ 1.. = fixed.fraction_bits {
        let steps = format!("The entries count steps of the type {fixed}, and one step is");
        description.notes.push(format!("{steps} 2^-{bits} = {}.", fixed.step()));
        description.caption += &format!(" {steps} $2^{{-{bits}}}$.");
    }
    if fixed.saturates {
        let (least, most) = (fixed.min_integer(), fixed.max_integer());
        let clamped = "The type saturates: an entry out of range is clamped to";
        description.notes.push(format!("{clamped} {least} or {most}."));
        description.caption += &format!(" {clamped} ${least}$ or ${most}$.");
    }
}

fn undecided(job: &dyn Job, table: &Table) -> String {
    const MOST_NAMED: usize = 1000;
    let name = |index: &usize| {
        let name =
            explain::entry(job, &table.axes, index / table.row_count(), index % table.row_count());
        name.trim_start_matches("the entry at ").to_owned()
    };
    let mut names: Vec<String> = table.undecided.iter().take(MOST_NAMED).map(name).collect();
    if table.undecided.len() > MOST_NAMED {
        names.push(format!("and {} more", table.undecided.len() - MOST_NAMED));
    }
    format!(
        "Undecided, as {MIN_PRECISION_LIMIT} bits could not tell the entry or a part of it from a tie or \
         from zero, and rounded as it seems: {}.",
        names.join("; ")
    )
}
