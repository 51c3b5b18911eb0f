//! The `table` subcommand: the coefficients A(m,l,n) of the Chebyshev series
//!
//! ```text
//! x^m (-log x)^l = A(m,l,0)/2 + Σ A(m,l,n) T_n(2x - 1),  summed over n >= 1, for x in [0, 1].
//! ```
//!
//! Each index may be one value or a range. On request, a second column gives the related integrals
//! B(m,l) of the `companion` subcommand. This file has the settings, the checks and the wording,
//! and `maths::paper` computes the numbers.

use super::common::paper::{self, L, M};
use super::common::paper_cost::recurrence_cost;
use super::common::{Cost, Job, JobError, Kind, compute_entries};
use crate::axis::Axis;
use crate::collect::{CollectVec, MapEach};
use crate::error::{Error, Result};
use crate::exact::Constant;
use crate::limits;
use crate::maths::Values;
use crate::maths::paper::companion::CompanionIntegrals;
use crate::maths::paper::table::{self, TableIndices};
use crate::numbers::precision::EntryError;
use crate::request::{EntryType, IndexDomain, Key, SettingsReader, TypeChoices, ValueKind};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{Column, ColumnExtent, ColumnRole, Table, TableOutline};

const N: Key =
    Key::new("n", ValueKind::Index, "The degree of the Chebyshev polynomial: a value or a range");
const WITH_COMPANION: Key = Key::new(
    "with_companion",
    ValueKind::Switch,
    "Add B(m,l) where n = 0 and l >= 1, in text, CSV or LaTeX",
)
.for_files();

pub(crate) static KIND: Kind = Kind {
    name: "table",
    about: "The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l, from Mathar's paper",
    examples: &[
        "-m 0..=4 -l 0..=3 -n 0..16 --format c",
        "-m 1/2 -l 1 -n 0..8 --digits 50",
        "-m 3 -l 3 -n 0 --type exact",
    ],
    own_keys: &[M, L, N, WITH_COMPANION],
    types: TypeChoices::ClosedForms,
    read,
};

/// A validated `table` request.
struct CoefficientTableJob {
    m: Axis,
    l: Axis,
    n: Axis,
    /// Whether to add a column of B(m,l).
    with_companion: bool,
    entry_type: EntryType,
}

fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    let (m, l) = (paper::read_m(reader)?, paper::read_l(reader)?);
    let n = reader.axis(N, IndexDomain::IntegersFrom(0), limits::MAX_N)?;
    let with_companion = reader.switch(WITH_COMPANION)?;
    let entry_type = paper::read_entry_type(reader, &m)?;
    paper::check_expansion(entry_type, l.naturals().end - 1)?;
    Ok(Box::new(CoefficientTableJob { m, l, n, with_companion, entry_type }))
}

impl Job for CoefficientTableJob {
    fn outline(&self) -> TableOutline {
        let message = "the companion column is for text, csv and latex; for other formats, make a \
                       `companion` table beside this one";
        TableOutline {
            array_format_error: self
                .with_companion
                .then(|| Error::for_key(WITH_COMPANION, message)),
            ..TableOutline::new(self.entry_type, [&self.m, &self.l, &self.n].map_each(Axis::clone))
        }
    }

    fn cost(&self) -> Cost {
        recurrence_cost(&self.m, &self.l, Some(&self.n), self.entry_type)
    }

    fn settings_to_reduce(&self) -> &'static str {
        paper::settings_to_reduce(self.entry_type)
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let indices =
            TableIndices { m: self.m.clone(), l: self.l.naturals(), n: self.n.naturals() };
        let values = match self.entry_type.rounding() {
            Some(rounding) => table::rounded(&indices, rounding)?,
            None => Values::Exact(table::exact(&indices)?),
        };
        table.push_column(ColumnRole::VALUE, values);
        if self.with_companion {
            table.columns.push(self.companion_column()?);
        }
        Ok(())
    }

    fn entry_name(&self, column: usize, indices: &[String]) -> Option<String> {
        Some(match column {
            0 => format!("A({})", indices.join(",")),
            _ => format!("B({})", indices[..2].join(",")),
        })
    }

    fn listed_constants(&self) -> Option<Vec<Constant>> {
        Some(paper::listed_constants(&self.l, self.entry_type))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        use super::companion::{DEFINITION, DEFINITION_TEX};
        let mut description = Description::indexed(
            "The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l on [0, 1].",
            &[
                "Halve the entry for n = 0 when you sum the series:",
                "x^m (-log x)^l = A(m,l,0)/2 + the sum over n >= 1 of A(m,l,n) T_n(2x - 1).",
            ],
            r"Coefficients of $x^m (-\log x)^l = \frac12 A_{m,l,0} + \sum_{n \ge 1} A_{m,l,n} T_n(2x-1)$ on $[0, 1]$.",
            &["A_{m,l,n}", "B_{m,l}"],
        );
        if self.with_companion {
            description.notes.push(DEFINITION.to_owned());
            description.caption += &format!(" Beside them, {DEFINITION_TEX}.");
        }
        description
    }
}

impl CoefficientTableJob {
    /// Returns the column of B(m,l), which has entries only in the rows where n = 0 and l >= 1.
    fn companion_column(&self) -> Result<Column, EntryError> {
        let Self { m, l, n, entry_type, .. } = self;
        let (all_l, row_count) = (l.naturals(), m.len * l.len * n.len);
        // The index n runs fastest, so only every `n.len`-th row can have n = 0.
        let l_in_row = |row: usize| all_l.start + row / n.len % l.len;
        let has_entry = |&row: &usize| n.naturals().start == 0 && l_in_row(row) > 0;
        let rows: Vec<usize> = (0..row_count).step_by(n.len).filter_to_vec(has_entry);

        // The source needs a range that is not empty, even if no row has an entry.
        let positive_l = all_l.start.max(1)..all_l.end.max(2);
        let source = CompanionIntegrals::new(m, positive_l);
        let closed_forms = |source: &CompanionIntegrals| {
            if rows.is_empty() { Ok(Vec::new()) } else { source.exact() }
        };
        // An error's index must count through the first column, and then through all rows of this
        // one.
        let index_in_table = |error: EntryError| EntryError {
            index: row_count + rows.get(error.index).unwrap_or(&0),
            ..error
        };
        let values = compute_entries(source, rows.len(), *entry_type, closed_forms)
            .map_err(index_in_table)?;
        Ok(Column { role: ColumnRole::COMPANION, values, extent: ColumnExtent::Sparse(rows) })
    }
}
