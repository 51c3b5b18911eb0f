//! Generates tables into `OUT_DIR` at build time, in the two ways that a build script can.

use coeffgen::Request;

fn main() -> Result<(), coeffgen::Error> {
    // A manifest lists tables and their output files.
    coeffgen::build("coeffgen.toml")?;
    // The builder asks for a table in code.
    Request::quadrature().expression("-log(x)").points(8).name("rule").output("rule.rs").build()
}
