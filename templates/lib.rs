//! The built-in templates of [coeffgen](https://docs.rs/coeffgen), in a crate so that they are
//! packaged with it. The crate has no stable interface. Use `coeffgen template` to print them.

#![no_std]

/// Aligned columns.
pub const TEXT: &str = include_str!("text.tera");
/// Rust items.
pub const RUST: &str = include_str!("rust.tera");
/// The functions of a series, which [`RUST`] includes. The macro fills this in without tera, so it
/// may hold nothing but variables of `table.function`.
pub const RUST_EVALUATOR: &str = include_str!("rust-evaluator.tera");
/// A C header.
pub const C: &str = include_str!("c.tera");
/// A LaTeX fragment or document.
pub const LATEX: &str = include_str!("latex.tera");
