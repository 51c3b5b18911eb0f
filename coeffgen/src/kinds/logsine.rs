//! `logsine`: the integrals of log(x)^l / √(x - x²).

use super::common::paper::{self, L};
use super::common::{Cost, Failure, Job, Kind, entries};
use crate::axis::Axis;
use crate::error::Result;
use crate::exact::Constant;
use crate::maths::logsine::Logsine;
use crate::request::{Number, Reader, Type};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{Outline, Role, Table};

pub(crate) static KIND: Kind = Kind {
    name: "logsine",
    about: "The integrals of log(x)^l / sqrt(x - x^2) over [0, 1]",
    examples: &["-l 1..=8 --type exact"],
    own_keys: &[L],
    read,
};

struct Integrals {
    l: Axis,
    number: Number,
}

fn read(reader: &mut Reader) -> Result<Box<dyn Job>> {
    let (l, number) = (paper::l(reader)?, reader.number(Type::F64, None)?);
    paper::check_expansion(number.expanded(), l.naturals().end - 1)?;
    Ok(Box::new(Integrals { l, number }))
}

impl Job for Integrals {
    fn outline(&self) -> Outline {
        Outline::new(self.number, [self.l.clone()])
    }

    fn cost(&self) -> Cost {
        paper::grid(&Axis::range("m", 0..1), &self.l, None, self.number.expanded())
    }

    fn levers(&self) -> &'static str {
        paper::levers(self.number)
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), Failure> {
        let values =
            entries(Logsine::new(self.l.naturals()), table.rows(), self.number, Logsine::exact)?;
        table.push(Role::VALUE, values);
        Ok(())
    }

    fn constants(&self) -> Option<Vec<Constant>> {
        Some(Vec::new())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        Description::indexed(
            "The log-sine integrals: of log(x)^l / sqrt(x - x^2) over [0, 1].",
            &[],
            r"The log-sine integrals $I_l = \int_0^1 \log^l x \, (x - x^2)^{-1/2} \, dx$.",
            &["I_l"],
        )
    }
}
