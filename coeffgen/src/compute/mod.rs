//! From a checked request to a table: which mathematics each kind needs.

mod explain;
mod integers;

use crate::axis::Axis;
use crate::error::Result;
use crate::exact::Evaluator;
use crate::maths::companion::Companion;
use crate::maths::expand::Expander;
use crate::maths::hypergeometric::Hypergeometric;
use crate::maths::logsine::Logsine;
use crate::maths::quadrature::{Gauss, Linlog};
use crate::maths::series::{self, Series};
use crate::maths::stirling::Stirling;
use crate::maths::table::{self, Indices};
use crate::maths::{self, basis};
use crate::numbers::precision::{Fault, Source};
use crate::request::{Checked, Job, Number};
use crate::table::{Column, Role};
use crate::{Exact, Table, Values};

pub(crate) fn table(request: Checked) -> Result<Table> {
    let mut axes = request.job.axes();
    let mut plan = None;
    if let Job::Series { function, length, .. } = &request.job {
        let found = series::plan(function, *length, request.number.rounding());
        let found = found.map_err(|refusal| explain::refusal(&request, refusal))?;
        (axes[0].len, plan) = (found.terms, Some(found));
    }
    let count = axes.iter().map(|axis| axis.len).product();
    let columns = columns(&request.job, request.number, count);
    let columns = columns.map_err(|fault| explain::fault(&request, &axes, fault))?;
    let mut table = Table { request, axes, columns, constants: Vec::new(), plan };
    if let Number::Closed { r#type, expand } = table.request.number {
        if expand {
            table.columns.iter_mut().for_each(expand_forms);
        }
        integers::convert(&mut table, r#type)?;
    }
    Ok(table)
}

/// A fault's index counts on through the columns, `count` to each.
fn columns(job: &Job, number: Number, count: usize) -> Result<Vec<Column>, Fault> {
    let column = |role, values| Column { role, values, rows: None };
    let values = match job {
        Job::Table { m, l, n, with_companion } => {
            let indices = Indices { m: m.clone(), l: l.naturals(), n: n.naturals() };
            let values = match number.rounding() {
                Some(rounding) => table::rounded(&indices, rounding)?,
                None => Values::Exact(table::exact(&indices)),
            };
            let companions = with_companion.then(|| companions(m, l, n, number)).transpose()?;
            return Ok([column(Role::VALUE, values)].into_iter().chain(companions).collect());
        }
        Job::Companion { m, l } => {
            values(Companion::new(m, l.naturals()), Companion::exact, number, count)?
        }
        Job::Basis { terms, inverse } => {
            let forms = if *inverse { basis::inverse(*terms) } else { basis::chebyshev(*terms) };
            values(Evaluator::default().source(&forms), |_| forms.clone(), number, count)?
        }
        Job::Logsine { l } => values(Logsine::new(l.naturals()), Logsine::exact, number, count)?,
        Job::Hypergeometric { m, l } => {
            values(Hypergeometric::new(m, l.naturals()), Hypergeometric::exact, number, count)?
        }
        Job::Stirling { z, p } => rounded(Stirling::new(z, p.naturals()), number, count)?,
        Job::Series { function, .. } => {
            let exact = |_: &Series| series::closed_forms(function, count);
            return Ok(vec![column(
                Role::COEFFICIENT,
                values(Series::new(function), exact, number, count)?,
            )]);
        }
        Job::Gauss { weight, .. } => return rule(Gauss::new(weight, count), number, count),
        Job::Linlog { .. } => return rule(Linlog::new(count), number, count),
    };
    Ok(vec![column(Role::VALUE, values)])
}

fn values<S: Source>(
    source: S,
    exact: impl FnOnce(&S) -> Vec<Exact>,
    number: Number,
    count: usize,
) -> Result<Values, Fault> {
    match number.rounding() {
        Some(rounding) => maths::round(source, count, rounding),
        None => Ok(Values::Exact(exact(&source))),
    }
}

fn rounded(source: impl Source, number: Number, count: usize) -> Result<Values, Fault> {
    values(source, |_| unreachable!("the check refuses closed forms of this kind"), number, count)
}

fn rule(source: impl Source, number: Number, points: usize) -> Result<Vec<Column>, Fault> {
    let mut nodes = rounded(source, number, 2 * points)?;
    let weights = match &mut nodes {
        Values::F64(all) => Values::F64(all.split_off(points)),
        Values::F32(all) => Values::F32(all.split_off(points)),
        Values::Decimal(all) => Values::Decimal(all.split_off(points)),
        _ => unreachable!("these are rounded"),
    };
    let column = |(role, values)| Column { role, values, rows: None };
    Ok([(Role::NODE, nodes), (Role::WEIGHT, weights)].map(column).into())
}

/// B(m,l), in the rows of a table where n = 0 and l >= 1.
fn companions(m: &Axis, l: &Axis, n: &Axis, number: Number) -> Result<Column, Fault> {
    let (all_l, count) = (l.naturals(), m.len * l.len * n.len);
    let own_l = all_l.start.max(1)..all_l.end.max(2);
    let has_entry = |row: &usize| n.naturals().start == 0 && all_l.start + row / n.len % l.len > 0;
    let rows: Vec<usize> = (0..count).step_by(n.len).filter(has_entry).collect();
    let exact =
        |companion: &Companion| if rows.is_empty() { Vec::new() } else { companion.exact() };
    let values = values(Companion::new(m, own_l), exact, number, rows.len());
    let values = values.map_err(|fault| Fault { index: count + rows[fault.index], ..fault })?;
    Ok(Column { role: Role::COMPANION, values, rows: Some(rows) })
}

fn expand_forms(column: &mut Column) {
    if let Values::Exact(forms) = &mut column.values {
        let mut expander = Expander::new();
        forms.iter_mut().for_each(|form| *form = expander.expand(form));
    }
}
