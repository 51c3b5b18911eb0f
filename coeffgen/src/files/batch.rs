//! Requests and the files that they share. All is checked, then computed, and only then written.

use std::path::{Path, PathBuf};

use super::{decode, is_same_file, store};
use crate::emit::{Document, OutputStyle, UserTemplate};
use crate::error::{Error, Result};
use crate::kinds::{self, CheckedRequest};
use crate::limits;
use crate::request::{Format, Request, key};
use crate::table::Table;

/// An error, and the position of the request that caused it.
pub(crate) struct BatchError(pub usize, pub Error);

impl From<BatchError> for Error {
    fn from(BatchError(_, error): BatchError) -> Self {
        error
    }
}

struct Output {
    /// `None` for standard output.
    path: Option<PathBuf>,
    /// `None` for a plot.
    layout: Option<OutputStyle>,
    /// Positions of requests.
    members: Vec<usize>,
}

pub(crate) struct Batch {
    checked: Vec<CheckedRequest>,
    tables: Vec<Table>,
    outputs: Vec<Output>,
}

impl Batch {
    pub fn compute(requests: &[Request]) -> Result<Self, BatchError> {
        let (mut checked, mut outputs) = (Vec::new(), Vec::new());
        for (position, request) in requests.iter().enumerate() {
            let blame = |error| BatchError(position, error);
            checked.push(kinds::check(request, limits::PROGRAM_BUDGET).map_err(blame)?);
            for output in outputs_of(request, &checked[position], position).map_err(blame)? {
                spares_templates(&output, requests).map_err(blame)?;
                merge(&mut outputs, output, &checked).map_err(blame)?;
            }
        }
        let table = |(position, request): (usize, &mut CheckedRequest)| {
            request.compute().map_err(|error| BatchError(position, error))
        };
        let tables = checked.iter_mut().enumerate().map(table).collect::<Result<_, _>>()?;
        Ok(Self { checked, tables, outputs })
    }

    /// Lines for standard error. None of them stops a build.
    pub fn diagnostics(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        for (position, table) in self.tables.iter().enumerate() {
            let own = self.outputs.iter().filter(|output| output.members.contains(&position));
            let warning = own.flat_map(|output| &output.layout).find_map(|own| own.warning(table));
            remarks.extend(warning.map(|warning| format!("warning: {warning}")));
            // Among several tables, a warning must say which one it is about.
            let subject = match self.tables.len() {
                1 => String::new(),
                _ => format!("in `{}`: ", table.recipe.name),
            };
            remarks.extend(table.warnings.iter().map(|text| format!("warning: {subject}{text}")));
            remarks.extend(table.notes.iter().map(|note| format!("note: {note}")));
        }
        remarks
    }

    /// Each file's path, or `None` for standard output, and its contents.
    pub fn documents(&self) -> Result<Vec<(Option<&Path>, Document<'_>)>> {
        let mut documents = Vec::new();
        for output in &self.outputs {
            let tables: Vec<&Table> =
                output.members.iter().map(|&member| &self.tables[member]).collect();
            let document = match &output.layout {
                Some(layout) => Document::new(layout, &tables)?,
                #[cfg(feature = "cli")]
                None => Document::plot(&self.checked[output.members[0]].plot(tables[0])?)?,
                #[cfg(not(feature = "cli"))]
                None => {
                    return Err(Error::about(
                        key::PLOT,
                        "a plot needs coeffgen's feature `cli`; enable it, or drop the plot",
                    ));
                }
            };
            documents.push((output.path.as_deref(), document));
        }
        Ok(documents)
    }

    /// Writes the files that differ, and gives their paths.
    pub fn write(&self, makes_folders: bool) -> Result<Vec<&Path>> {
        store::replace(&self.documents()?, makes_folders)
    }

    /// The same in a build script, where Cargo shows only what is marked as a warning.
    pub fn write_for_cargo(&self) -> Result<()> {
        self.diagnostics().iter().for_each(|remark| println!("cargo:warning={remark}"));
        self.write(true).map(drop)
    }
}

fn outputs_of(request: &Request, checked: &CheckedRequest, position: usize) -> Result<Vec<Output>> {
    let files = &request.files;
    let read = |path: &PathBuf| -> Result<UserTemplate> {
        let source = decode::read_exactly(path).map_err(|error| error.with_key(key::TEMPLATE))?;
        Ok(UserTemplate { label: path.display().to_string(), source })
    };
    let template = files.template.as_ref().map(read).transpose()?;
    let mut paths: Vec<Option<&Path>> =
        files.outputs.iter().map(|path| Some(path.as_path())).collect();
    if paths.is_empty() {
        paths.push(None);
    }
    let mut outputs = Vec::new();
    for path in paths {
        let layout = OutputStyle::new(&checked.recipe, &checked.outline, path, template.clone())?;
        if layout.template.is_some() {
            layout.engine()?;
        }
        outputs.push(Output {
            path: path.map(Path::to_owned),
            layout: Some(layout),
            members: vec![position],
        });
    }
    if checked.recipe.standalone
        && !outputs
            .iter()
            .flat_map(|output| &output.layout)
            .any(|layout| layout.format == Format::Latex)
    {
        return Err(Error::for_key(
            key::STANDALONE,
            "`standalone` is for LaTeX; choose the format latex, or drop it",
        ));
    }
    if let Some(path) = &files.plot {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::for_key(key::PLOT, "a plot is SVG; give a name that ends in .svg"));
        }
        outputs.push(Output { path: Some(path.clone()), layout: None, members: vec![position] });
    }
    Ok(outputs)
}

fn spares_templates(output: &Output, requests: &[Request]) -> Result<()> {
    let mut templates = requests.iter().flat_map(|request| &request.files.template);
    match &output.path {
        Some(path) if templates.any(|template| is_same_file(template, path)) => {
            Err(Error::for_key(
                key::OUTPUT,
                format!("{} is a template; choose another output", path.display()),
            ))
        }
        _ => Ok(()),
    }
}

/// Adds an output of one request, to the file of the same name if there is one.
fn merge(outputs: &mut Vec<Output>, new: Output, requests: &[CheckedRequest]) -> Result<()> {
    let path = new.path.clone().unwrap_or_default();
    let is_same =
        |output: &&mut Output| output.path.as_ref().is_some_and(|own| is_same_file(own, &path));
    let Some(shared) = outputs.iter_mut().find(is_same).filter(|_| new.path.is_some()) else {
        outputs.push(new);
        return Ok(());
    };
    let (member, shown) = (new.members[0], path.display());
    let refuse = |message: String| Err(Error::for_key(key::OUTPUT, message));
    let first = &requests[shared.members[0]].recipe.name;
    if shared.path.as_deref().and_then(Path::file_name) != path.file_name() {
        return refuse(format!(
            "{shown} is also an output of `{first}` under another spelling; use one spelling"
        ));
    }
    let (Some(layout), Some(own)) = (&mut shared.layout, new.layout) else {
        return refuse(format!(
            "{shown} is written twice, and a plot needs a file of its own; rename one"
        ));
    };
    if shared.members.contains(&member) {
        return refuse(format!("{shown} is named twice; remove one"));
    }
    if (layout.format, &layout.template) != (own.format, &own.template) {
        return refuse(format!(
            "`{first}` writes {shown} with another format or template; make them agree, or choose another output"
        ));
    }
    if !layout.takes_several() {
        return refuse(format!(
            "{shown} already holds `{first}`, and CSV takes one table; choose another output"
        ));
    }
    let symbols = own.symbols(&requests[member].recipe, &requests[member].outline);
    for other in shared.members.iter().map(|&other| &requests[other]) {
        if let Some(symbol) = layout
            .symbols(&other.recipe, &other.outline)
            .into_iter()
            .find(|symbol| symbols.contains(symbol))
        {
            let (name, other) = (&requests[member].recipe.name, &other.recipe.name);
            let message = format!(
                "`{name}` and `{other}` would both define {symbol} in {shown}; rename one of them"
            );
            return Err(Error::for_key(key::NAME, message));
        }
    }
    layout.standalone |= own.standalone;
    shared.members.push(member);
    Ok(())
}
