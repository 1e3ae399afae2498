//! Compiles the runtime ahead of time, which spares each cold run with this toolchain a second or
//! two. If that fails, the files are empty, and the runtime is compiled when it is needed.

#[path = "src/runtime/recipe.rs"]
mod recipe;

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src/runtime");
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    let rustc = || Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    let mut compile = rustc();
    compile.args(recipe::FLAGS).arg("--out-dir").arg(&folder).current_dir("src/runtime");
    if compile.status().is_ok_and(|status| status.success()) {
        fs::write(folder.join("toolchain"), rustc().arg("-vV").output()?.stdout)
    } else {
        ["toolchain", recipe::LIBRARY].iter().try_for_each(|name| fs::write(folder.join(name), ""))
    }
}
