//! Messages for an entry that has no value.

use super::Job;
use crate::axis::{Axis, positions};
use crate::error::Error;
use crate::numbers::FixedFormat;
use crate::numbers::float::power_of_two;
use crate::numbers::precision::{EntryError, RoundError};
use crate::request::key;
use crate::table::Table;
use crate::work::WorkLimitError;

/// The name of the entry in a column and a row.
pub(super) fn entry(job: &dyn Job, axes: &[Axis], column: usize, row: usize) -> String {
    let value = |(axis, position): (&Axis, usize)| axis.value(position).to_string();
    let values: Vec<String> = axes.iter().zip(positions(axes, row)).map(value).collect();
    job.entry_name(column, &values).unwrap_or_else(|| {
        let named =
            axes.iter().zip(&values).map(|(axis, value)| format!("{} = {value}", axis.name));
        format!("the entry at {}", named.collect::<Vec<_>>().join(", "))
    })
}

pub(super) fn fault(
    job: &dyn Job,
    table: &Table,
    EntryError { index, cause: problem }: EntryError,
) -> Error {
    let entry = entry(job, &table.axes, index / table.row_count(), index % table.row_count());
    let message = match problem {
        RoundError::TooLarge { for_type, holder } => {
            format!("{entry} is too large for {for_type}; the type {holder} holds it")
        }
        RoundError::OutOfRange { value } => {
            let fixed = table.recipe.number.fixed().expect("no other type has a range");
            out_of_range(&entry, value, fixed)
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

fn out_of_range(entry: &str, value: f64, fixed: FixedFormat) -> String {
    let value = match value.abs() {
        1e-4..1e15 => format!("{value}"),
        f64::INFINITY => "beyond 1e308".to_owned(),
        _ => format!("{value:e}"),
    };
    let range = match fixed.fraction_bits {
        0 => format!("{} to {}", fixed.min_integer(), fixed.max_integer()),
        bits => {
            let end = |steps: i128| steps as f64 * power_of_two(-i64::from(bits));
            format!("{} to {} - 2^-{bits}", end(fixed.min_integer()), end(fixed.max_integer() + 1))
        }
    };
    format!(
        "{entry} is {value}, which is out of the range of {fixed}, from {range}; set `saturate` \
         (--saturate) to clamp it, or choose a type with a wider range"
    )
}
