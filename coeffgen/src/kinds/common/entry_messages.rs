//! Names the entries of a table in messages, and words the error for an entry that cannot be given
//! in the requested type.
//!
//! The precision loop reports only a position and a cause. This file turns those into a sentence
//! such as "A(0,29,0) is too large for f32; the type f64 holds it", in the same way for every kind
//! of table.

use super::Job;
use crate::axis::{Axis, positions};
use crate::collect::CollectVec;
use crate::error::Error;
use crate::numbers::precision::{EntryError, RoundError};
use crate::numbers::{FixedFormat, to_rational};
use crate::request::key;
use crate::table::Table;
use crate::work::WorkLimitError;

/// Returns the name of the entry in a column and a row. That is the kind's own name for it if there
/// is one, and otherwise a phrase such as "the entry at m = 1, l = 2".
pub(super) fn entry_name(job: &dyn Job, axes: &[Axis], column: usize, row: usize) -> String {
    let positions = positions(axes, row);
    let indices = (0..axes.len()).map_to_vec(|k| axes[k].value(positions[k]).to_string());
    job.entry_name(column, &indices).unwrap_or_else(|| {
        let equations =
            (0..axes.len()).map_to_vec(|k| format!("{} = {}", axes[k].name, indices[k]));
        format!("the entry at {}", equations.join(", "))
    })
}

/// Returns the name of the entry at `index`, which counts through one column after another.
pub(super) fn entry_name_at(job: &dyn Job, table: &Table, index: usize) -> String {
    entry_name(job, &table.axes, index / table.row_count(), index % table.row_count())
}

/// Returns the error that the user sees for an entry that could not be rounded.
pub(super) fn entry_error(job: &dyn Job, table: &Table, error: EntryError) -> Error {
    let entry = entry_name_at(job, table, error.index);
    let message = match error.cause {
        RoundError::TooLarge { for_type, holder } => {
            let clamp = match table.recipe.number.small_float() {
                Some(_) => "set `saturate` (--saturate) to clamp it, or else ",
                None => "",
            };
            format!("{entry} is too large for {for_type}; {clamp}the type {holder} holds it")
        }
        RoundError::OutOfRange { value } => {
            let fixed = table.recipe.number.fixed().expect("no other type has a range");
            out_of_range_message(&entry, value, fixed)
        }
        RoundError::Cancelled { bits } => format!(
            "{entry} is not known well enough to round at {bits} bits; write the formula so that \
             less of it cancels"
        ),
        RoundError::Undefined => format!("{entry} has no value"),
        RoundError::Exhausted => return WorkLimitError.into(),
        RoundError::Undecided { bits } => format!(
            "{entry} is still too close to zero or to a tie to round at {bits} bits, and could not \
             be proven to be one; try another type or number of digits"
        ),
    };
    Error::for_key(key::TYPE, message)
}

/// Says that `value` does not fit in a fixed-point or integer type, and gives the range of that
/// type.
fn out_of_range_message(entry: &str, value: f64, fixed: FixedFormat) -> String {
    let value = match value.abs() {
        1e-4..1e15 => format!("{value}"),
        f64::INFINITY => "beyond 1e308".to_owned(),
        _ => format!("{value:e}"),
    };
    let [min, max] = fixed.integer_range();
    let range = match fixed.fraction_bits {
        0 => format!("{min} to {max}"),
        bits => {
            let start = fixed.step() * to_rational(min);
            let end = fixed.step() * (to_rational(max) + to_rational(1));
            format!("{start} to {end} - 2^-{bits}")
        }
    };
    format!(
        "{entry} is {value}, which is out of the range of {fixed}, from {range}; set `saturate` \
         (--saturate) to clamp it, or choose a type with a wider range"
    )
}
