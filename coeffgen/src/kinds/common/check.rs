//! Validates a request, and then computes its table.
//!
//! Every front end (flags, manifests, macros and the builder) comes through [`check`], so each
//! mistake has one message. Checking is cheap and is separate from computing, so that a batch of
//! requests can be validated in full before any long work starts. Both steps run under a work
//! meter, which ends a computation that uses up its budget.

use super::{Job, JobError, cost, entry_messages, integer_forms};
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

/// A request that is valid and within its budget, and so is ready to be computed.
pub(crate) struct CheckedRequest {
    /// The settings in canonical form, from which the command in a file's header is written.
    pub recipe: Recipe,
    /// What is known of the table before it is computed.
    pub outline: TableOutline,
    job: Box<dyn Job>,
    budget: Budget,
}

/// Reads and validates the settings of `request`, and refuses it if its estimated cost is over
/// `budget`.
pub(crate) fn check(request: &Request, budget: Budget) -> Result<CheckedRequest> {
    let kind = kinds::named(request.kind).expect("a request is made from a kind");
    let position = |name: &str| kind.keys().position(|key| key.name == name);
    let given = request.settings.iter().map(|(name, _)| *name);
    #[cfg(feature = "emit")]
    let given = given.chain(request.files.plot.as_ref().map(|_| key::PLOT.name));
    if let Some(unknown) = given.into_iter().find(|name| position(name).is_none()) {
        let own_keys = listed(kind.own_keys.iter().map(|key| format!("`{key}`")), "and");
        let message =
            format!("{} takes no `{unknown}`; its own settings are {own_keys}", kind.name);
        return Err(Error::for_key(unknown, message));
    }

    // Reading is metered too, as it may expand or evaluate a formula.
    let mut reader = SettingsReader::new(request, budget);
    let job = work::metered(budget.allowance, || (kind.read)(&mut reader))
        .map_err(|_| cost::work_limit_error("the formula", budget))??;
    let name = reader.text(key::NAME).unwrap_or(kind.name);
    name::check(name)?;
    if name != kind.name {
        reader.record(key::NAME, name);
    }
    let outline = job.outline();
    cost::check_estimate(&*job, &outline, budget)?;
    // The kind's order of keys makes the recipe independent of the order in which they were given.
    let mut settings = std::mem::take(&mut reader.recorded);
    sort_by(&mut settings, |a, b| position(a.0.name).cmp(&position(b.0.name)));
    let recipe = Recipe {
        kind: kind.name,
        name: name.to_owned(),
        number: outline.number,
        format: reader.choice(key::FORMAT)?,
        standalone: reader.switch(key::STANDALONE)?,
        #[cfg(feature = "emit")]
        caption: reader.text(key::CAPTION).map(crate::request::read_caption).transpose()?,
        settings,
    };
    Ok(CheckedRequest { recipe, outline, job, budget })
}

impl CheckedRequest {
    /// Computes the table, and the description that generated files give of it.
    pub fn compute(&mut self) -> Result<Table> {
        let mut table = Table::new(self.recipe.clone(), self.outline.axes.clone());
        match work::metered(self.budget.allowance, || self.compute_columns(&mut table)) {
            Ok(Ok(())) => {}
            Ok(Err(JobError::Entry(error))) => {
                return Err(entry_messages::entry_error(&*self.job, &table, error));
            }
            Ok(Err(JobError::Other(error))) => return Err(error),
            Err(_) => {
                return Err(cost::work_limit_error(self.job.settings_to_reduce(), self.budget));
            }
        }
        #[cfg(feature = "emit")]
        {
            table.description = super::describe::describe(&*self.job, &table);
        }
        Ok(table)
    }

    /// Runs the job, and then converts any closed forms to the requested representation.
    fn compute_columns(&mut self, table: &mut Table) -> Result<(), JobError> {
        self.job.compute(table)?;
        let EntryType::ClosedForm { r#type, expand } = table.recipe.number else { return Ok(()) };
        // Expansion rewrites the "seed" constants A(0,l,0) in terms of π, log 2 and ζ.
        for column in table.columns.iter_mut().filter(|_| expand) {
            if let Values::Exact(forms) = &mut column.values {
                let mut expander = SeedExpander::new();
                for form in forms.iter_mut().filter(|form| form.has_seeds()) {
                    *form = expander.expand(form)?;
                }
            }
        }
        Ok(integer_forms::convert(&*self.job, table, r#type)?)
    }

    /// Computes the data of the plot for `table`, which must be this request's own.
    #[cfg(feature = "cli")]
    pub fn plot(&self, table: &Table) -> Result<Plot> {
        work::metered(self.budget.allowance, || self.job.plot(table))
            .map_err(|_| cost::work_limit_error(self.job.settings_to_reduce(), self.budget))?
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits;
    use crate::work::Allowance;

    #[test]
    fn the_work_meter_stops_a_request_that_the_estimate_lets_through() {
        let allowance = Allowance { nanoseconds: 20_000_000, bytes: 1_000_000 };
        let budget =
            Budget { seconds: f64::MAX, bytes: f64::MAX, allowance, ..limits::PROGRAM_BUDGET };
        // Each of these requests would take minutes.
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
            assert!(message.contains("exceeded the limit on work or size; reduce"), "{message}");
        }
    }

    /// Each of these is about the largest of its form that version 0.1.0 expands as a macro.
    #[test]
    fn the_estimates_admit_the_largest_macros_that_are_released() {
        let requests = [
            Request::table().m(3).l(200).n(0..136_107),
            Request::table().m("1/3").l(2).n(0..3).digits(3510),
            Request::table().m(3).l(8).n(5806).r#type("exact"),
            Request::hypergeometric().m(2878).l(10).r#type("exact"),
            Request::sample("gamma(1+n/1000)").n(0..27_472).r#type("f64x2"),
            Request::sample("sum(k,1,n,sin(k*n)/k)").n(0..3690),
            Request::sample("sum(k,1,1169460,1/k^2)").n(0..2).digits(30),
            Request::series("x*log(x)").terms(100_000),
        ];
        for (position, request) in requests.iter().enumerate() {
            assert!(check(request, limits::MACRO_BUDGET).is_ok(), "{position}");
        }
    }

    #[test]
    fn no_forecast_refuses_a_request_that_just_fits_its_allowance() {
        let requests = [
            Request::sample("erfc(n/100)").n(0..300).digits(30),
            Request::sample("sum(k,1,n,sin(k*n)/k)").n(0..150),
            Request::sample("if(n < 100, gamma(1+n/7), 0)").n(0..200).digits(20),
            Request::sample("bernoulli(n)").n(0..100).r#type("exact"),
            Request::series("erf(x)").interval("0,6").terms(40),
        ];
        for request in requests {
            let mut checked = check(&request, limits::PROGRAM_BUDGET).unwrap();
            let mut table = Table::new(checked.recipe.clone(), checked.outline.axes.clone());
            let mut compute = || assert!(checked.compute_columns(&mut table).is_ok());
            let needed =
                work::metered(limits::PROGRAM_BUDGET.allowance, || work::measure(&mut compute));
            let mut checked = check(&request, limits::PROGRAM_BUDGET).unwrap();
            checked.budget.allowance.nanoseconds = needed.unwrap();
            checked.compute().unwrap();
        }
    }
}
