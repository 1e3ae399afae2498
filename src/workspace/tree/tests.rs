use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use super::Tree;
use crate::platform::remove;
use crate::workspace::Workspace;

fn write(path: &Path, content: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

fn package(root: &Path) -> Workspace {
    write(&root.join("Cargo.toml"), "[package]\nname = \"a\"\n[workspace]");
    for path in ["src/lib.rs", "data/one", "data/deep/two"] {
        write(&root.join(path), "original");
    }
    Workspace::find(Some(&root.join("Cargo.toml"))).unwrap()
}

fn woven_copy(workspace: &Workspace, folder: &Path) -> Tree {
    let mut tree = Tree::new(workspace, folder, &Default::default()).unwrap();
    tree.fill([("src/lib.rs", &b"woven"[..])]).unwrap();
    tree
}

fn contents(root: &Path) -> BTreeMap<PathBuf, (bool, Option<Vec<u8>>)> {
    let entries = walkdir::WalkDir::new(root).into_iter().map(|entry| entry.unwrap().into_path());
    entries.map(|path| (path.clone(), (path.is_symlink(), fs::read(path).ok()))).collect()
}

#[test]
fn workspaces_that_share_a_target_folder_are_not_written_through_old_links() {
    let (top, shared) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let workspaces = ["a/b/one/crate", "a/b/two/crate"].map(|path| package(&top.path().join(path)));
    let before = contents(top.path());
    for workspace in workspaces.iter().cycle().take(3) {
        let tree = woven_copy(workspace, shared.path());
        assert_eq!(fs::read(tree.root().join("src/lib.rs")).unwrap(), b"woven");
        assert_eq!(contents(top.path()), before);
    }
}

#[test]
fn a_write_never_follows_a_link_out_of_the_copy() {
    let (top, scratch) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let workspace = package(&top.path().join("crate"));
    write(&top.path().join("outside/file"), "original");
    symlink("../outside", workspace.root().join("out")).unwrap();
    symlink("data", workspace.root().join("in")).unwrap();
    let (before, mut tree) = (contents(top.path()), woven_copy(&workspace, scratch.path()));
    for (written, read) in [("out/file", "out/file"), ("in/one", "data/one")] {
        tree.write(written, b"changed").unwrap();
        assert_eq!(fs::read(tree.root().join(read)).unwrap(), b"changed");
    }
    assert_eq!(contents(top.path()), before);
}

#[test]
fn any_series_of_harms_is_undone() {
    let (top, scratch) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let workspace = package(&top.path().join("a/b/c/d"));
    write(&top.path().join("a/b/c/sibling"), "original");
    fs::create_dir_all(Tree::target_in(scratch.path()).join("tmp")).unwrap();
    let mut tree = woven_copy(&workspace, scratch.path());
    write(&tree.root().join("src/generated"), "built");
    tree.freeze();
    let (users, copy) = (contents(top.path()), contents(scratch.path()));
    let places = ["src/lib.rs", "src/generated", "src", "data/one", "data/deep", "new", "../new"];
    let mut places = places.map(|place| tree.root().join(place)).to_vec();
    places.extend([tree.root().to_owned(), tree.root().with_file_name("sibling")]);
    let beside = ["target/new", "target/tmp/new", "new", "Cargo.toml"];
    places.extend(beside.map(|place| scratch.path().join("built").join(place)));
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        for _ in 0..random.usize(1..4) {
            let place = &places[random.usize(..places.len())];
            let folder = place.parent().and_then(|folder| folder.canonicalize().ok());
            if !folder
                .is_some_and(|folder| folder.starts_with(scratch.path().canonicalize().unwrap()))
            {
                continue;
            }
            remove(place).unwrap();
            let _ = match random.u8(..4) {
                0 => fs::write(place, "tampered"),
                1 => fs::create_dir_all(place.join("inner")),
                2 if !place.ends_with("sibling") && !place.ends_with("Cargo.toml") => {
                    symlink(workspace.root().join("data"), place)
                }
                _ => Ok(()),
            };
        }
        tree.restore().unwrap();
        assert_eq!(contents(scratch.path()), copy);
        assert_eq!(contents(top.path()), users);
    }
}
