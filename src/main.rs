//! The `cargo mbt` program.

fn main() -> std::process::ExitCode {
    cargo_mbt::cli::main()
}
