//! The one check of a request, and the one way from there to its table.

use super::{Job, JobError, cost, explain, integers};
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::maths::Values;
use crate::maths::paper::seeds::SeedExpander;
use crate::request::{EntryType, Recipe, Request, SettingsReader, key, name};
use crate::sorted::sort_by;
#[cfg(feature = "cli")]
use crate::table::Plot;
use crate::table::{Table, TableOutline};
use crate::text::listed;
use crate::{kinds, work};

/// A request that is ready to be computed.
pub(crate) struct CheckedRequest {
    pub recipe: Recipe,
    pub outline: TableOutline,
    job: Box<dyn Job>,
    budget: Budget,
}

pub(crate) fn check(request: &Request, budget: Budget) -> Result<CheckedRequest> {
    let kind = kinds::named(request.kind).expect("a request is made from a kind");
    let position = |name: &str| kind.keys().position(|key| key.name == name);
    let given = request.settings.iter().map(|(name, _)| *name);
    #[cfg(feature = "emit")]
    let given = given.chain(request.files.plot.as_ref().map(|_| key::PLOT.name));
    if let Some(stray) = given.into_iter().find(|name| position(name).is_none()) {
        let own = listed(kind.own_keys.iter().map(|key| format!("`{key}`")), "and");
        let message = format!("{} takes no `{stray}`; its own settings are {own}", kind.name);
        return Err(Error::for_key(stray, message));
    }

    let mut reader = SettingsReader::new(request, budget);
    let job = work::metered(budget.allowance, || (kind.read)(&mut reader))
        .map_err(|_| cost::exhausted("the formula", budget))??;
    let name = reader.text(key::NAME).unwrap_or(kind.name);
    name::check(name)?;
    if name != kind.name {
        reader.record(key::NAME, name);
    }
    let outline = job.outline();
    cost::check(&*job, &outline, budget)?;
    let mut settings = std::mem::take(&mut reader.recorded);
    sort_by(&mut settings, |a, b| position(a.0.name).cmp(&position(b.0.name)));
    let recipe = Recipe {
        kind: kind.name,
        name: name.to_owned(),
        number: outline.number,
        format: reader.choice(key::FORMAT)?,
        standalone: reader.switch(key::STANDALONE)?,
        settings,
    };
    Ok(CheckedRequest { recipe, outline, job, budget })
}

impl CheckedRequest {
    pub fn compute(&mut self) -> Result<Table> {
        let mut table = Table::new(self.recipe.clone(), self.outline.axes.clone());
        match work::metered(self.budget.allowance, || self.fill(&mut table)) {
            Ok(Ok(())) => {}
            Ok(Err(JobError::Entry(fault))) => {
                return Err(explain::fault(&*self.job, &table, fault));
            }
            Ok(Err(JobError::Other(error))) => return Err(error),
            Err(_) => return Err(cost::exhausted(self.job.settings_to_reduce(), self.budget)),
        }
        #[cfg(feature = "emit")]
        {
            table.description = super::describe::describe(&*self.job, &table);
            // Warnings come directly after the title, where a reader of the file sees them first.
            let warnings = table.warnings.iter().map(|text| format!("Warning: {text}."));
            table.description.notes.splice(0..0, warnings);
        }
        Ok(table)
    }

    fn fill(&mut self, table: &mut Table) -> Result<(), JobError> {
        self.job.compute(table)?;
        let EntryType::ClosedForm { r#type, expand } = table.recipe.number else { return Ok(()) };
        for column in table.columns.iter_mut().filter(|_| expand) {
            if let Values::Exact(forms) = &mut column.values {
                let mut expander = SeedExpander::new();
                for form in forms.iter_mut().filter(|form| form.has_seeds()) {
                    *form = expander.expand(form)?;
                }
            }
        }
        Ok(integers::convert(&*self.job, table, r#type)?)
    }

    #[cfg(feature = "cli")]
    pub fn plot(&self, table: &Table) -> Result<Plot> {
        work::metered(self.budget.allowance, || self.job.plot(table))
            .map_err(|_| cost::exhausted(self.job.settings_to_reduce(), self.budget))?
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits;
    use crate::work::Allowance;

    #[test]
    fn what_an_estimate_lets_through_is_stopped_by_the_count() {
        let allowance = Allowance { nanoseconds: 20_000_000, bytes: 1_000_000 };
        let budget =
            Budget { seconds: f64::MAX, bytes: f64::MAX, allowance, ..limits::PROGRAM_BUDGET };
        // Each would take minutes.
        let requests = [
            Request::table().m(3).l(200).n(0..100_000).digits(1000),
            Request::table().m(3).l(8).n(0..100_000).r#type("exact"),
            Request::table().m(3).l(8).n(10_000_000).r#type("exact"),
            Request::table().m(0..10_000).l(0).n(0..40).r#type("exact"),
            Request::hypergeometric().m(3000).l(48).r#type("exact"),
            Request::series("x*log(x)^50").terms(100_000).digits(1000),
            Request::quadrature().rule("laguerre").points(10_000).digits(100),
            Request::quadrature().rule("kronrod").points(9_999),
            Request::quadrature().rule("linlog").points(100).digits(1000),
            Request::quadrature().expression("-log(x)*cos(x)").points(5_000),
        ];
        for request in requests {
            let message = check(&request, budget).unwrap().compute().unwrap_err().to_string();
            assert!(message.contains("passed the limit on work or size; reduce"), "{message}");
        }
    }
}
