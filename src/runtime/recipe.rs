//! How the runtime is compiled, both by the build script and on the user's machine.

/// What rustc is given, in the folder of the runtime's sources.
pub const FLAGS: [&str; 8] = [
    "mod.rs",
    "--crate-name=mbt_rt",
    "--crate-type=rlib",
    "--edition=2021",
    "-Copt-level=2",
    "-Ccodegen-units=1",
    "--cfg=mbt_runtime",
    "--cap-lints=allow",
];

/// Added for Rust 1.82, whose `const fn` cannot name a static.
#[allow(dead_code, reason = "the build script has a newer compiler")]
pub const WITHOUT_CONST: &str = "--cfg=mbt_without_const";

/// The file that it makes.
pub const LIBRARY: &str = "libmbt_rt.rlib";
