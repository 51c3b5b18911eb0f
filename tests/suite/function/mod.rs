//! Tests of `function`. `floats` compiles functions and checks their results, and `requests` covers
//! the settings, the files and the refusals.

mod requests;
