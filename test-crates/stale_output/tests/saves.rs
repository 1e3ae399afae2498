use std::path::Path;

fn saves_in(folder: impl AsRef<Path>) {
    let path = folder.as_ref().join("stale_output.txt");
    std::fs::create_dir_all(folder).unwrap();
    stale_output::save(&path, 2);
    assert!(path.exists());
}

#[test]
fn cargos_temporary() {
    saves_in(env!("CARGO_TARGET_TMPDIR"));
}

#[test]
fn target() {
    saves_in("target/saved");
}

#[test]
fn temporary() {
    saves_in(std::env::temp_dir());
}

#[test]
fn working() {
    saves_in("saved");
}
