//! The `stirling` subcommand: a table of Adamchik's generalised Stirling numbers [z,p].
//!
//! [z,p] is the coefficient of t^(p-1) in Γ(z + t) / Γ(1 + t). For an integer z that is the
//! unsigned Stirling entry_type of the first kind, and the definition extends it to any positive
//! rational z. This file has the settings and the wording, and `maths::paper` computes the numbers.

use super::common::cost::{addition_nanoseconds, gamma_series_nanoseconds, working_bits};
use super::common::{Cost, Job, JobError, Kind, compute_entries};
use crate::axis::Axis;
use crate::error::Result;
use crate::limits;
use crate::maths::paper::stirling::StirlingNumbers;
use crate::numbers::rational::floor_to_usize;
use crate::numbers::to_rational;
use crate::request::{EntryType, IndexDomain, Key, SettingsReader, Type, TypeChoices, ValueKind};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{ColumnRole, Table, TableOutline};

const Z: Key = Key::new(
    "z",
    ValueKind::Index,
    "The upper index: a positive value (3, 1/2) or a range (1..=8)",
);
const P: Key = Key::new("p", ValueKind::Index, "The lower index: a value or a range, from 1");

pub(crate) static KIND: Kind = Kind {
    name: "stirling",
    about: "Adamchik's generalised Stirling numbers [z,p]",
    examples: &["-z 1/2 -p 1..=8"],
    own_keys: &[Z, P],
    types: TypeChoices::Rounded,
    read,
};

/// A validated `stirling` request.
struct StirlingJob {
    z: Axis,
    p: Axis,
    entry_type: EntryType,
}

fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    Ok(Box::new(StirlingJob {
        z: reader.axis(Z, IndexDomain::RationalsAbove(to_rational(0)), limits::MAX_M)?,
        p: reader.axis(P, IndexDomain::IntegersFrom(1), limits::MAX_L + 1)?,
        entry_type: reader
            .entry_type(Type::F64, Some("Stirling numbers are not available as closed forms"))?,
    }))
}

impl Job for StirlingJob {
    fn outline(&self) -> TableOutline {
        TableOutline::new(self.entry_type, [self.z.clone(), self.p.clone()])
    }

    fn cost(&self) -> Cost {
        let (last_z, order) =
            (floor_to_usize(&self.z.last()) as f64, floor_to_usize(&self.p.last()) as f64);
        Cost::time(if self.z.first.is_integer() {
            // Integers follow an exact recurrence. They grow like z!, by about 7 bits a step.
            last_z * order * addition_nanoseconds(last_z * 7.0)
        } else {
            // Cancellation in the power series costs about 8 bits for each order.
            gamma_series_nanoseconds(order, working_bits(self.entry_type) + 8.0 * order)
        })
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the ranges, the largest p or the digits"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let source = StirlingNumbers::new(&self.z, self.p.naturals());
        let values = compute_entries(source, table.row_count(), self.entry_type, |_| {
            unreachable!("`read` refuses closed forms")
        })?;
        table.push_column(ColumnRole::VALUE, values);
        Ok(())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        Description::indexed(
            "Adamchik's Stirling numbers [z,p]: the coefficients of t^(p-1) in Gamma(z + t) / Gamma(1 + t).",
            &[],
            r"The Stirling numbers $[z, p]$, from $\Gamma(z+t) / \Gamma(1+t) = \sum_p [z, p] \, t^{p-1}$.",
            &["[z, p]"],
        )
    }
}
