//! The `logsine` subcommand: a table of the integrals of log(x)^l / √(x - x²) over [0, 1].
//!
//! Substituting x = sin² θ turns them into integrals of powers of log sin θ, which gives them their
//! name. Their closed forms are always expanded, which means written in π, log 2 and values of ζ.
//! This file has the settings and the wording, and `maths::paper` computes the numbers.

use super::common::paper::{self, L};
use super::common::paper_cost::recurrence_cost;
use super::common::{Cost, Job, JobError, Kind, compute_entries};
use crate::axis::Axis;
use crate::error::Result;
use crate::exact::Constant;
use crate::maths::paper::logsine::LogSineIntegrals;
use crate::request::{EntryType, SettingsReader, Type, TypeChoices};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{ColumnRole, Table, TableOutline};

pub(crate) static KIND: Kind = Kind {
    name: "logsine",
    about: "The integrals of log(x)^l / sqrt(x - x^2) over [0, 1]",
    examples: &["-l 1..=8 --type exact"],
    own_keys: &[L],
    types: TypeChoices::ClosedForms,
    read,
};

/// A validated `logsine` request.
struct LogsineJob {
    l: Axis,
    entry_type: EntryType,
}

fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    let (l, entry_type) = (paper::read_l(reader)?, reader.entry_type(Type::F64, None)?);
    paper::check_expansion(entry_type.expanded(), l.naturals().end - 1)?;
    Ok(Box::new(LogsineJob { l, entry_type }))
}

impl Job for LogsineJob {
    fn outline(&self) -> TableOutline {
        TableOutline::new(self.entry_type, [self.l.clone()])
    }

    fn cost(&self) -> Cost {
        recurrence_cost(&Axis::range("m", 0..1), &self.l, None, self.entry_type.expanded())
    }

    fn settings_to_reduce(&self) -> &'static str {
        paper::settings_to_reduce(self.entry_type)
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let values = compute_entries(
            LogSineIntegrals::new(self.l.naturals()),
            table.row_count(),
            self.entry_type,
            LogSineIntegrals::exact,
        )?;
        table.push_column(ColumnRole::VALUE, values);
        Ok(())
    }

    /// Closed forms in integers list only the constants that occur in them.
    fn listed_constants(&self) -> Option<Vec<Constant>> {
        Some(Vec::new())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        Description::indexed(
            "The log-sine integrals, which are the integrals of log(x)^l / sqrt(x - x^2) over [0, 1].",
            &[],
            r"The log-sine integrals $I_l = \int_0^1 \log^l x \, (x - x^2)^{-1/2} \, dx$.",
            &["I_l"],
        )
    }
}
