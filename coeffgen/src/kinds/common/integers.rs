//! Closed forms as machine integers.

use num_bigint::BigInt;

use super::{Job, explain};
use crate::error::{Error, Result};
use crate::exact::{ClosedFormEvaluator, Constant, Exact};
use crate::maths::{self, Rounding, Values};
use crate::numbers::to_rational;
use crate::request::{Type, key};
use crate::sorted::sort_by;
use crate::table::Table;

/// Turns the table's closed forms into integers, if its type asks for them.
pub(super) fn convert(job: &dyn Job, table: &mut Table, r#type: Type) -> Result<()> {
    if r#type == Type::Exact {
        return Ok(());
    }
    let constants =
        job.listed_constants().map_or_else(Vec::new, |listed| constants(table, &listed));
    for (position, column) in table.columns.iter_mut().enumerate() {
        let Values::Exact(forms) = &column.values else { continue };
        let converted = match r#type {
            Type::I64 => flatten(forms, &constants).map(Values::I64),
            _ => flatten(forms, &constants).map(Values::I128),
        };
        column.values = converted.map_err(|index| {
            let entry = explain::entry(job, &table.axes, position, column.extent.row(index));
            let holder = if flatten::<i128>(&forms[index..=index], &constants).is_ok() {
                "i128"
            } else {
                "exact"
            };
            Error::for_key(
                key::TYPE,
                format!("{entry} does not fit in {type}; the type {holder} holds it"),
            )
        })?;
    }
    let forms: Vec<Exact> =
        constants.iter().map(|c| Exact::term(c.clone(), to_rational(1))).collect();
    match maths::round(ClosedFormEvaluator::default().source(&forms), forms.len(), Rounding::F64) {
        Ok(Values::F64(values)) => table.constants = constants.into_iter().zip(values).collect(),
        Ok(_) => unreachable!("f64 was asked for"),
        Err(fault) => {
            let constant = &constants[fault.index];
            let message = format!(
                "the value of the constant {constant} is too large for f64; the type exact needs none"
            );
            return Err(Error::for_key(key::TYPE, message));
        }
    }
    Ok(())
}

/// Every constant that occurs, and those that are listed anyway.
fn constants(table: &Table, listed: &[Constant]) -> Vec<Constant> {
    let mut constants = listed.to_vec();
    sort_by(&mut constants, Ord::cmp);
    for column in &table.columns {
        let Values::Exact(forms) = &column.values else { continue };
        for (constant, _) in forms.iter().flat_map(Exact::terms) {
            if let Err(place) = constants.binary_search(constant) {
                constants.insert(place, constant.clone());
            }
        }
    }
    constants
}

/// Without constants the forms are integers. Fails with the index of the first that doesn't fit.
fn flatten<T: for<'a> TryFrom<&'a BigInt>>(
    forms: &[Exact],
    constants: &[Constant],
) -> Result<Vec<T>, usize> {
    let (mut integers, zero) = (Vec::new(), to_rational(0));
    for (index, form) in forms.iter().enumerate() {
        let mut push =
            |integer| T::try_from(integer).map(|fitted| integers.push(fitted)).map_err(|_| index);
        if constants.is_empty() {
            push(form.weight_of(&Constant::ONE).unwrap_or(&zero).numer())?;
        }
        for weight in constants.iter().map(|constant| form.weight_of(constant).unwrap_or(&zero)) {
            push(weight.numer())?;
            push(weight.denom())?;
        }
    }
    Ok(integers)
}
