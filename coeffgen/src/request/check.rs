//! The one check of a request.

use num_bigint::Sign;

use super::read::{Domain, Reader};
use super::{Checked, Job, Key, Kind, Number, Request, Rule, Type, cost, name};
use crate::error::{Error, Result};
use crate::formula::{Formula, Weight};
use crate::limits::{self, Budget};
use crate::maths::Rounding;
use crate::maths::series::Length;
use crate::numbers::float::nearest_to_ratio;
use crate::numbers::{ratio, whole};
use crate::text::listed;

impl Request {
    pub(crate) fn check(&self, budget: Budget) -> Result<Checked> {
        let kind = self.kind;
        if let Some(&key) = self.settings.keys().find(|&&key| !kind.keys().any(|own| own == key)) {
            return Err(kind.has_no(key));
        }
        let mut reader = Reader { request: self, spelled: Vec::new() };
        let mut job = job(&mut reader)?;
        let number = number(&mut reader, &job)?;
        let name = reader.text(Key::Name).map_or_else(|| kind.to_string(), str::to_owned);
        name::check(&name)?;
        if name != kind.to_string() {
            reader.spelled.push((Key::Name, name.clone()));
        }
        cost::check(&mut job, number, budget)?;
        let mut settings = std::mem::take(&mut reader.spelled);
        settings.sort();
        let (format, standalone) = (reader.choice(Key::Format)?, reader.switch(Key::Standalone)?);
        Ok(Checked { kind, job, number, name, format, standalone, settings, advice: budget.advice })
    }
}

impl Kind {
    pub(crate) fn has_no(self, key: Key) -> Error {
        let own =
            listed(self.own_keys().iter().map(|key| format!("`{}`", key.identifier())), "and");
        Error::about(
            key,
            format!("{self} takes no `{}`; its own settings are {own}", key.identifier()),
        )
    }
}

fn job(reader: &mut Reader) -> Result<Job> {
    let m = |reader: &mut Reader| reader.axis(Key::M, Domain::Above(ratio(-1, 2)), limits::M);
    let l = |reader: &mut Reader| reader.axis(Key::L, Domain::Integers(0), limits::L);
    Ok(match reader.request.kind {
        Kind::Table => Job::Table {
            m: m(reader)?,
            l: l(reader)?,
            n: reader.axis(Key::N, Domain::Integers(0), limits::N)?,
            with_companion: reader.switch(Key::WithCompanion)?,
        },
        Kind::Companion => {
            let (m, l) = (reader.axis(Key::M, Domain::From(whole(-1)), limits::M)?, l(reader)?);
            if l.naturals().start == 0 {
                return Err(Error::about(Key::L, "the integral B(m,0) diverges; start l at 1"));
            }
            Job::Companion { m, l }
        }
        Kind::Basis => Job::Basis {
            terms: reader.count(Key::Terms, limits::BASIS_TERMS, "8")?,
            inverse: reader.switch(Key::Inverse)?,
        },
        Kind::Logsine => Job::Logsine { l: l(reader)? },
        Kind::Hypergeometric => Job::Hypergeometric { m: m(reader)?, l: l(reader)? },
        Kind::Stirling => Job::Stirling {
            z: reader.axis(Key::Z, Domain::Above(whole(0)), limits::M)?,
            p: reader.axis(Key::P, Domain::Integers(1), limits::L + 1)?,
        },
        Kind::Series => series(reader)?,
        Kind::Quadrature => quadrature(reader)?,
    })
}

fn series(reader: &mut Reader) -> Result<Job> {
    let formula =
        Formula::read(reader.required(Key::Expression, "\"x*log(x)\"")?).map_err(about_formula)?;
    reader.spelled.push((Key::Expression, formula.text.clone()));
    let function = formula
        .function(&reader.interval()?)
        .map_err(|flaw| about_formula(flaw.message(&formula.text)))?;
    let length = match (reader.text(Key::Terms), reader.text(Key::Tolerance)) {
        (Some(_), None) => Length::Terms(reader.count(Key::Terms, limits::SERIES_TERMS, "32")?),
        (None, Some(_)) if function.is_bounded() => Length::Tolerance {
            tolerance: nearest_to_ratio::<f64>(&reader.tolerance()?).min(f64::MAX),
            most_terms: limits::SERIES_TERMS,
        },
        (None, Some(_)) => {
            let message = "this function is unbounded on the interval, so no polynomial meets a \
                           tolerance; give `terms` instead";
            return Err(Error::about(Key::Tolerance, message));
        }
        _ => {
            let message =
                "series needs either `terms`, such as 32, or `tolerance`, such as 1e-6; give one";
            return Err(Error::about(Key::Tolerance, message));
        }
    };
    Ok(Job::Series { formula, function, length })
}

fn quadrature(reader: &mut Reader) -> Result<Job> {
    let formula =
        Formula::read(reader.text(Key::Expression).unwrap_or("1")).map_err(about_formula)?;
    let interval = reader.interval()?;
    if reader.choice(Key::Rule)? == Some(Rule::Linlog) {
        if formula.text != "1" {
            let message =
                "the linlog rule takes no weight; drop the formula, or choose the rule gauss";
            return Err(Error::about(Key::Expression, message));
        }
        if (interval.start, interval.end) != (whole(0), whole(1)) {
            let message = "the linlog rule is for the interval 0,1; for 0,h multiply its nodes and weights by h";
            return Err(Error::about(Key::Interval, message));
        }
        reader.spelled.push((Key::Rule, Rule::Linlog.to_string()));
        return Ok(Job::Linlog { points: reader.count(Key::Points, limits::LINLOG_POINTS, "10")? });
    }
    let weight =
        formula.weight(&interval).map_err(|flaw| about_formula(flaw.message(&formula.text)))?;
    keeps_its_sign(&weight)?;
    if formula.text != "1" {
        reader.spelled.push((Key::Expression, formula.text.clone()));
    }
    Ok(Job::Gauss {
        formula,
        weight,
        points: reader.count(Key::Points, limits::GAUSS_POINTS, "12")?,
    })
}

fn keeps_its_sign(weight: &Weight) -> Result<()> {
    let Some(witness) = weight.sign_witness() else { return Ok(()) };
    if crate::exact::sign(&witness).is_some_and(|sign| sign != Sign::Minus) {
        return Ok(());
    }
    let message = "this weight changes sign where its logarithm is zero, so it has no Gauss rule; divide \
                   the logarithm's argument by the interval's width, as in log(x/4) on 0,4";
    Err(Error::about(Key::Expression, message))
}

fn number(reader: &mut Reader, job: &Job) -> Result<Number> {
    let has_digits = reader.text(Key::Digits).is_some();
    let expand = reader.switch(Key::Expand)?;
    let default = if matches!(job, Job::Basis { .. }) { Type::Exact } else { Type::F64 };
    let implied = if has_digits {
        Type::Decimal
    } else if expand {
        Type::Exact
    } else {
        default
    };
    let r#type = reader.choice(Key::Type)?.unwrap_or(implied);
    if has_digits && r#type != Type::Decimal {
        let message = format!("`digits` is for the type decimal, not {type}; drop one of them");
        return Err(Error::about(Key::Digits, message));
    }
    let number = match r#type {
        Type::F64 => Number::Rounded(Rounding::F64),
        Type::F32 => Number::Rounded(Rounding::F32),
        Type::Decimal if has_digits => Number::Rounded(Rounding::Decimal {
            digits: reader.count(Key::Digits, limits::DIGITS, "30")?,
        }),
        Type::Decimal => Number::Rounded(Rounding::Decimal { digits: 30 }),
        Type::Exact | Type::I64 | Type::I128 => {
            has_closed_forms(job)?;
            Number::Closed { r#type, expand }
        }
    };
    if expand && number.rounding().is_some() {
        let message =
            format!("`expand` is for closed forms, not for {type}; choose the type exact");
        return Err(Error::about(Key::Expand, message));
    }
    if r#type != default && !has_digits {
        reader.spelled.push((Key::Type, r#type.to_string()));
    }
    Ok(number)
}

fn has_closed_forms(job: &Job) -> Result<()> {
    let reason = match job {
        Job::Table { m, .. } | Job::Companion { m, .. } | Job::Hypergeometric { m, .. }
            if !m.first.is_integer() =>
        {
            "closed forms need an integer m"
        }
        Job::Series { function, .. } if !function.has_closed_forms() => {
            "closed forms need integer powers and natural logarithms, and no division by a logarithm"
        }
        Job::Stirling { .. } => "Stirling numbers are given rounded only",
        Job::Gauss { .. } | Job::Linlog { .. } => "nodes and weights have no closed forms",
        _ => return Ok(()),
    };
    Err(Error::about(Key::Type, format!("{reason}; choose the type f64, f32 or decimal")))
}

fn about_formula(message: String) -> Error {
    Error::about(Key::Expression, message)
}
