//! The methods of [`Request`] that render a table as text or write it from a build script.
//!
//! They need the feature `emit`. They take the same path as the command line, through [`Batch`].

use std::path::PathBuf;

use crate::error::Error;
use crate::files::{self, Batch};
use crate::request::{Paths, Request, key};

impl Request {
    /// Adds a file for [`build`](Self::build) to write, relative to `OUT_DIR`. Its extension
    /// decides the format, unless [`format`](Self::format) is given.
    ///
    /// ```no_run
    /// coeffgen::Request::sample("sqrt(n)").n(0..16).output("roots.rs").output("roots.h").build()?;
    /// # Ok::<(), coeffgen::Error>(())
    /// ```
    pub fn output(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.set(key::OUTPUT, path.into());
        self
    }

    /// Writes the table through a tera template of your own.
    ///
    /// ```no_run
    /// let python = coeffgen::Request::sample("sqrt(n)").n(0..16).template("python.tera").render()?;
    /// # Ok::<(), coeffgen::Error>(())
    /// ```
    pub fn template(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.set(key::TEMPLATE, path.into());
        self
    }

    /// Makes [`build`](Self::build) also draw an approximation and its error, as an SVG file
    /// relative to `OUT_DIR`.
    ///
    /// ```no_run
    /// coeffgen::Request::minimax("exp(x)").degree(4).output("exp.rs").plot("exp.svg").build()?;
    /// # Ok::<(), coeffgen::Error>(())
    /// ```
    #[cfg(feature = "cli")]
    pub fn plot(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.set(key::PLOT, path.into());
        self
    }

    /// Returns the text that the command line prints for this request.
    ///
    /// ```
    /// use coeffgen::{Format, Request};
    ///
    /// let header = Request::table().m(1).l(1).n(0..8).name("xlogx").format(Format::C).render()?;
    /// assert!(header.contains("static const double xlogx[8]"));
    /// # Ok::<(), coeffgen::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails where [`compute`](Self::compute) does, and if the template is wrong or can't be read.
    pub fn render(&self) -> Result<String, Error> {
        let files = Paths { plot: None, ..self.files.clone() };
        let batch = Batch::compute(&[Self { files, ..self.clone() }])?;
        batch.documents()?[0].1.to_text()
    }

    /// In a build script, writes each [`output`](Self::output) under `OUT_DIR`.
    ///
    /// A file that is already right is not touched. Cargo is told to watch the template, if there
    /// is one, and nothing else.
    ///
    /// ```no_run
    /// coeffgen::Request::table().m(1).l(1).n(0..64).name("xlogx").output("tables.rs").build()?;
    /// # Ok::<(), coeffgen::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails where [`render`](Self::render) does, and if there is no output or it can't be written.
    pub fn build(&self) -> Result<(), Error> {
        if self.files.outputs.is_empty() {
            return Err(Error::refused("there is no file to write; add .output(\"tables.rs\")"));
        }
        self.files.template.as_deref().map_or_else(files::watch_nothing, files::watch);
        self.files.check_inside_out_dir()?;
        let mut request = self.clone();
        request.files.place_in(&files::out_dir()?);
        Batch::compute(&[request])?.write_for_cargo()
    }
}
