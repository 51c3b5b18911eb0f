//! Tests of `function`. `floats` and `integers` compile functions and check their results, and `requests` covers
//! the settings, the files and the refusals.

mod floats;
mod integers;
mod requests;
