//! `table`: the Chebyshev coefficients A(m,l,n).

use super::common::paper::{self, L, M};
use super::common::{Cost, Job, JobError, Kind, compute_entries};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::exact::Constant;
use crate::limits;
use crate::maths::Values;
use crate::maths::paper::companion::CompanionIntegrals;
use crate::maths::paper::table::{self, TableIndices};
use crate::numbers::precision::EntryError;
use crate::request::{EntryType, IndexDomain, Key, SettingsReader, ValueKind};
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
    about: "The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l on [0, 1]",
    examples: &[
        "-m 0..=4 -l 0..=3 -n 0..16 --format c",
        "-m 1/2 -l 1 -n 0..8 --digits 50",
        "-m 3 -l 3 -n 0 --type exact",
    ],
    own_keys: &[M, L, N, WITH_COMPANION],
    read,
};

struct CoefficientTableJob {
    m: Axis,
    l: Axis,
    n: Axis,
    with_companion: bool,
    number: EntryType,
}

fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    let (m, l) = (paper::read_m(reader)?, paper::read_l(reader)?);
    let n = reader.axis(N, IndexDomain::IntegersFrom(0), limits::MAX_N)?;
    let with_companion = reader.switch(WITH_COMPANION)?;
    let number = paper::read_number_type(reader, &m)?;
    paper::check_expansion(number, l.naturals().end - 1)?;
    Ok(Box::new(CoefficientTableJob { m, l, n, with_companion, number }))
}

impl Job for CoefficientTableJob {
    fn outline(&self) -> TableOutline {
        let message = "the companion column is for text, csv and latex; for other formats, make a \
                       `companion` table beside this one";
        TableOutline {
            array_format_error: self
                .with_companion
                .then(|| Error::for_key(WITH_COMPANION, message)),
            ..TableOutline::new(self.number, [&self.m, &self.l, &self.n].map(Axis::clone))
        }
    }

    fn cost(&self) -> Cost {
        paper::recurrence_cost(&self.m, &self.l, Some(&self.n), self.number)
    }

    fn settings_to_reduce(&self) -> &'static str {
        paper::settings_to_reduce(self.number)
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let indices =
            TableIndices { m: self.m.clone(), l: self.l.naturals(), n: self.n.naturals() };
        let values = match self.number.rounding() {
            Some(rounding) => table::rounded(&indices, rounding)?,
            None => Values::Exact(table::exact(&indices)?),
        };
        table.push_column(ColumnRole::VALUE, values);
        if self.with_companion {
            table.columns.push(self.companions()?);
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
        Some(paper::listed_constants(&self.l, self.number))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        use super::companion::{DEFINITION, DEFINITION_TEX};
        let mut description = Description::indexed(
            "The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l on [0, 1].",
            &[
                "The entry for n = 0 is to be halved:",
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
    /// B(m,l), in the rows where n = 0 and l >= 1.
    fn companions(&self) -> Result<Column, EntryError> {
        let Self { m, l, n, number, .. } = self;
        let (all_l, count) = (l.naturals(), m.len * l.len * n.len);
        let own_l = all_l.start.max(1)..all_l.end.max(2);
        let has_entry =
            |row: &usize| n.naturals().start == 0 && all_l.start + row / n.len % l.len > 0;
        let rows: Vec<usize> = (0..count).step_by(n.len).filter(has_entry).collect();
        let exact = |companion: &CompanionIntegrals| {
            if rows.is_empty() { Ok(Vec::new()) } else { companion.exact() }
        };
        let values = compute_entries(CompanionIntegrals::new(m, own_l), rows.len(), *number, exact);
        let values = values.map_err(|fault| EntryError {
            index: count + rows.get(fault.index).unwrap_or(&0),
            ..fault
        })?;
        Ok(Column { role: ColumnRole::COMPANION, values, extent: ColumnExtent::ListedRows(rows) })
    }
}
