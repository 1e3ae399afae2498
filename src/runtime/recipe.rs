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

/// The file that it makes.
pub const LIBRARY: &str = "libmbt_rt.rlib";
