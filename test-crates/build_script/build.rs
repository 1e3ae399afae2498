use std::{env, fs, path::Path};

fn main() {
    let two = fs::read_to_string("two.txt").unwrap();
    let generated = format!("pub fn two() -> u32 {{ {} + 0 }}", two.trim());
    fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join("two.rs"), generated).unwrap();
    // Bad manners, but common.
    fs::write("src/four.in", (2 + 2).to_string()).unwrap();
    let _ = std::process::Command::new("git").args(["describe", "--always", "--dirty"]).output();
    println!("cargo::rerun-if-changed=two.txt");
    println!("cargo::rustc-check-cfg=cfg(scripted)");
    println!("cargo::rustc-cfg=scripted");
}
