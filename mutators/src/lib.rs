//! Rust source text in, mutants out.
