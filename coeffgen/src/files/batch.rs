//! Computes a list of requests, and groups their tables by the files that they are written to.
//!
//! Several requests may share an output file, and one request may have several outputs. Every
//! request and every output is checked before anything is computed, and everything is computed
//! before anything is written. So a mistake is reported at once, and leaves no file half updated.

use std::path::{Path, PathBuf};

use super::{decode, is_same_file, store};
use crate::collect::{CollectVec, PushAll};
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

/// One file to write, and the tables that go into it.
struct Output {
    /// The path of the file, or `None` for standard output.
    path: Option<PathBuf>,
    /// The format and template of the file, or `None` if it is a plot.
    style: Option<OutputStyle>,
    /// The positions in the batch of the requests whose tables the file holds.
    request_positions: Vec<usize>,
}

/// Computed requests that are ready to be written. `checked` and `tables` have one item for each.
pub(crate) struct Batch {
    #[cfg_attr(
        not(feature = "cli"),
        allow(dead_code, reason = "only plots need the requests again")
    )]
    checked: Vec<CheckedRequest>,
    tables: Vec<Table>,
    outputs: Vec<Output>,
}

impl Batch {
    /// Checks all the requests and their outputs, and then computes their tables.
    pub fn compute(requests: &[Request]) -> Result<Self, BatchError> {
        let (mut checked, mut outputs) = (Vec::new(), Vec::new());
        for (position, request) in requests.iter().enumerate() {
            let at_position = |error| BatchError(position, error);
            checked.push(kinds::check(request, limits::PROGRAM_BUDGET).map_err(at_position)?);
            for output in outputs_of(request, &checked[position], position).map_err(at_position)? {
                check_not_a_template(&output, requests).map_err(at_position)?;
                add_output(&mut outputs, output, &checked).map_err(at_position)?;
            }
        }
        let table = |(position, request): (usize, &mut CheckedRequest)| {
            request.compute().map_err(|error| BatchError(position, error))
        };
        let tables = checked.iter_mut().enumerate().try_map_to_vec(table)?;
        Ok(Self { checked, tables, outputs })
    }

    /// Returns the warnings and notes for standard error. None of them stops a build.
    pub fn diagnostics(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        for (position, table) in self.tables.iter().enumerate() {
            let outputs =
                self.outputs.iter().filter(|output| output.request_positions.contains(&position));
            let styles = outputs.flat_map(|output| &output.style);
            let mut warnings: Vec<String> =
                styles.filter_map(|style| style.warning(table)).collect_vec();
            warnings.dedup();
            remarks.push_all(warnings.iter().map(|warning| format!("warning: {warning}")));
            // Among several tables, a warning must say which one it is about.
            let subject = match self.tables.len() {
                1 => String::new(),
                _ => format!("in `{}`: ", table.recipe.name),
            };
            remarks.push_all(table.warnings.iter().map(|text| format!("warning: {subject}{text}")));
            remarks.push_all(table.notes.iter().map(|note| format!("note: {note}")));
        }
        remarks
    }

    /// Returns the path and the contents of each output. The path is `None` for standard output.
    pub fn documents(&self) -> Result<Vec<(Option<&Path>, Document<'_>)>> {
        let mut documents = Vec::new();
        for output in &self.outputs {
            let tables: Vec<&Table> =
                output.request_positions.iter().map_to_vec(|&position| &self.tables[position]);
            let document = match &output.style {
                Some(style) => Document::new(style, &tables)?,
                #[cfg(feature = "cli")]
                None => {
                    Document::plot(&self.checked[output.request_positions[0]].plot(tables[0])?)?
                }
                #[cfg(not(feature = "cli"))]
                None => {
                    return Err(Error::for_key(
                        key::PLOT,
                        "a plot needs coeffgen's feature `cli`; enable it, or drop the plot",
                    ));
                }
            };
            documents.push((output.path.as_deref(), document));
        }
        Ok(documents)
    }

    /// Writes the files that are not up to date, and returns their paths.
    pub fn write(&self, makes_folders: bool) -> Result<Vec<&Path>> {
        store::replace(&self.documents()?, makes_folders)
    }

    /// Writes the files from a build script. Diagnostics are printed as Cargo warnings, because
    /// Cargo hides all other output.
    pub fn write_for_cargo(&self) -> Result<()> {
        self.diagnostics().iter().for_each(|remark| println!("cargo:warning={remark}"));
        self.write(true).map(drop)
    }
}

/// Returns the outputs of the request at `position`, after checking that each can hold its table.
fn outputs_of(request: &Request, checked: &CheckedRequest, position: usize) -> Result<Vec<Output>> {
    let files = &request.files;
    let read = |path: &PathBuf| -> Result<UserTemplate> {
        let source = decode::read_exactly(path).map_err(|error| error.with_key(key::TEMPLATE))?;
        Ok(UserTemplate { label: path.display().to_string(), source })
    };
    let template = files.template.as_ref().map(read).transpose()?;
    let mut paths: Vec<Option<&Path>> =
        files.outputs.iter().map_to_vec(|path| Some(path.as_path()));
    if paths.is_empty() {
        paths.push(None);
    }
    let mut outputs = Vec::new();
    for path in paths {
        let style = OutputStyle::new(&checked.recipe, &checked.outline, path, template.clone())?;
        if style.template.is_some() {
            // Compiling the template now reports its syntax errors before the long computation.
            style.engine()?;
        }
        outputs.push(Output {
            path: path.map(Path::to_owned),
            style: Some(style),
            request_positions: vec![position],
        });
    }
    let has_latex =
        outputs.iter().flat_map(|output| &output.style).any(|style| style.format == Format::Latex);
    let recipe = &checked.recipe;
    for (key, is_given) in
        [(key::STANDALONE, recipe.standalone), (key::CAPTION, recipe.caption.is_some())]
    {
        if is_given && !has_latex {
            let message = format!("`{key}` is for LaTeX; choose the format latex, or drop it");
            return Err(Error::for_key(key, message));
        }
    }
    if let Some(path) = &files.plot {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::for_key(
                key::PLOT,
                "plots can only be written as SVG; give a name that ends in .svg",
            ));
        }
        outputs.push(Output {
            path: Some(path.clone()),
            style: None,
            request_positions: vec![position],
        });
    }
    Ok(outputs)
}

/// Fails if `output` would overwrite a template that any of the requests reads.
fn check_not_a_template(output: &Output, requests: &[Request]) -> Result<()> {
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

/// Adds the output `new` of one request to the list. If the list already has that file, the two
/// share it, provided that their formats agree and their generated names don't clash.
fn add_output(outputs: &mut Vec<Output>, new: Output, requests: &[CheckedRequest]) -> Result<()> {
    let path = new.path.clone().unwrap_or_default();
    let is_same =
        |output: &&mut Output| output.path.as_ref().is_some_and(|known| is_same_file(known, &path));
    let Some(shared) = outputs.iter_mut().find(is_same).filter(|_| new.path.is_some()) else {
        outputs.push(new);
        return Ok(());
    };
    let (position, shown) = (new.request_positions[0], path.display());
    let refuse = |message: String| Err(Error::for_key(key::OUTPUT, message));
    let first = &requests[shared.request_positions[0]].recipe.name;
    if shared.path.as_deref().and_then(Path::file_name) != path.file_name() {
        return refuse(format!(
            "{shown} is also an output of `{first}` under another spelling; use one spelling"
        ));
    }
    let (Some(style), Some(new_style)) = (&mut shared.style, new.style) else {
        return refuse(format!(
            "{shown} is written twice, and a plot needs a file of its own; rename one"
        ));
    };
    if shared.request_positions.contains(&position) {
        return refuse(format!("{shown} is named twice; remove one"));
    }
    if (style.format, &style.template) != (new_style.format, &new_style.template) {
        return refuse(format!(
            "`{first}` writes {shown} with another format or template; make them agree, or choose another output"
        ));
    }
    if !style.can_hold_several_tables() {
        return refuse(format!(
            "{shown} already holds `{first}`, and CSV takes one table; choose another output"
        ));
    }
    let symbols = new_style.symbols(&requests[position].recipe, &requests[position].outline);
    for other in shared.request_positions.iter().map(|&other| &requests[other]) {
        if let Some(symbol) = style
            .symbols(&other.recipe, &other.outline)
            .into_iter()
            .find(|symbol| symbols.contains(symbol))
        {
            let (name, other) = (&requests[position].recipe.name, &other.recipe.name);
            let message = format!(
                "`{name}` and `{other}` would both define {symbol} in {shown}; rename one of them"
            );
            return Err(Error::for_key(key::NAME, message));
        }
    }
    style.standalone |= new_style.standalone;
    shared.request_positions.push(position);
    Ok(())
}
