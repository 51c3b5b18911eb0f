//! `hypergeometric`: the constants behind A(m,l,0).

use super::common::paper::{self, L, M};
use super::common::{Cost, Failure, Job, Kind, entries};
use crate::axis::Axis;
use crate::error::Result;
use crate::exact::Constant;
use crate::maths::hypergeometric::Hypergeometric;
use crate::request::{Number, Reader};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{Outline, Role, Table};

pub(crate) static KIND: Kind = Kind {
    name: "hypergeometric",
    about: "The hypergeometric constants behind A(m,l,0)",
    examples: &["-m 0 -l 0..=3 --digits 100"],
    own_keys: &[M, L],
    read,
};

struct Constants {
    m: Axis,
    l: Axis,
    number: Number,
}

fn read(reader: &mut Reader) -> Result<Box<dyn Job>> {
    let (m, l) = (paper::m(reader)?, paper::l(reader)?);
    let number = paper::number(reader, &m)?;
    paper::check_expansion(number.expanded(), l.naturals().end - 1)?;
    Ok(Box::new(Constants { m, l, number }))
}

impl Job for Constants {
    fn outline(&self) -> Outline {
        Outline::new(self.number, [self.m.clone(), self.l.clone()])
    }

    fn cost(&self) -> Cost {
        paper::grid(&self.m, &self.l, None, self.number.expanded())
    }

    fn levers(&self) -> &'static str {
        paper::levers(self.number)
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), Failure> {
        let source = Hypergeometric::new(&self.m, self.l.naturals());
        let values = entries(source, table.rows(), self.number, Hypergeometric::exact)?;
        table.push(Role::VALUE, values);
        Ok(())
    }

    fn constants(&self) -> Option<Vec<Constant>> {
        Some(Vec::new())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        Description::indexed(
            "The hypergeometric constants (l+2)F(l+1)(1/2, m+1/2, ..., m+1/2; m+3/2, ..., m+3/2; 1).",
            &[],
            r"The constants $F_{m,l} = {}_{l+2}F_{l+1}(\frac12, m+\frac12, \dots, m+\frac12; m+\frac32, \dots, m+\frac32; 1)$.",
            &["F_{m,l}"],
        )
    }
}
