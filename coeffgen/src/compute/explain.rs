//! Messages for what only computing can find out.

use crate::axis::{Axis, positions};
use crate::error::Error;
use crate::limits;
use crate::maths::series::{Length, Refusal};
use crate::numbers::precision::{Fault, Problem};
use crate::request::{Checked, Job, Key};

/// The name of an entry, whose index counts on through the columns.
pub(super) fn entry(request: &Checked, axes: &[Axis], index: usize) -> String {
    let count: usize = axes.iter().map(|axis| axis.len).product();
    let value = |(axis, position): (&Axis, usize)| axis.value(position).to_string();
    let values: Vec<String> = axes.iter().zip(positions(axes, index % count)).map(value).collect();
    let all = values.join(",");
    match (&request.job, index / count) {
        (Job::Table { .. }, 0) => format!("A({all})"),
        (Job::Table { .. } | Job::Companion { .. }, _) => format!("B({},{})", values[0], values[1]),
        (Job::Series { .. }, _) => format!("coefficient {all}"),
        (Job::Gauss { .. } | Job::Linlog { .. }, 0) => format!("node {all}"),
        (Job::Gauss { .. } | Job::Linlog { .. }, _) => format!("weight {all}"),
        _ => {
            let named =
                axes.iter().zip(values).map(|(axis, value)| format!("{} = {value}", axis.name));
            format!("the entry at {}", named.collect::<Vec<_>>().join(", "))
        }
    }
}

pub(super) fn fault(request: &Checked, axes: &[Axis], fault: Fault) -> Error {
    describe(&entry(request, axes, fault.index), fault.problem)
}

fn describe(entry: &str, problem: Problem) -> Error {
    let message = match problem {
        Problem::TooLarge { for_type, holder } => {
            format!("{entry} is too large for {for_type}; the type {holder} holds it")
        }
        Problem::Exhausted => "this is past the limit on work".to_owned(),
        Problem::Undecided { bits } => format!(
            "{entry} is still too close to zero or to a tie to round at {bits} bits, and could not \
             be proven to be one; try another type or number of digits"
        ),
    };
    Error::about(Key::Type, message)
}

pub(super) fn refusal(request: &Checked, refusal: Refusal) -> Error {
    let r#type = request.number.r#type();
    match refusal {
        Refusal::Entry(fault) => describe(&format!("coefficient {}", fault.index), fault.problem),
        Refusal::Interval => Error::about(
            Key::Interval,
            format!(
                "the interval is too large or too narrow for {type}; rescale x, or choose a wider type"
            ),
        ),
        Refusal::Overflow => Error::about(
            Key::Type,
            format!(
                "the series or its error bound could overflow with the type {type}; scale the formula \
                 down, take fewer terms, or choose a wider type"
            ),
        ),
        Refusal::Unreachable { terms, max_error } => {
            let most = match request.job {
                Job::Series { length: Length::Tolerance { most_terms, .. }, .. } => most_terms,
                _ => limits::SERIES_TERMS,
            };
            // Rounded up, so that the figure can be asked for.
            let best = format!("{:.2e}", max_error * 1.005);
            let way_out = if terms < most {
                format!("where rounding takes over; ask for {best} or more, or choose a wider type")
            } else {
                format!("which is the limit; ask for {best} or more{}", request.advice)
            };
            Error::about(
                Key::Tolerance,
                format!(
                    "this tolerance is out of reach: the best bound in {type} is {best}, at {terms} terms, {way_out}"
                ),
            )
        }
    }
}
