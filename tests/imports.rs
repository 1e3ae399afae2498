//! Imports go one way: a place in `src/` uses only those above it in the map of `docs/architecture.md`.

use std::fs;
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};

/// The names in the first column of the map, from the top. A row may have several.
fn map(architecture: &str) -> Vec<String> {
    let rows = architecture.lines().filter_map(|line| line.strip_prefix("| ")?.split(" | ").next());
    let names = rows.flat_map(|row| row.split('`')).filter_map(|word| word.strip_prefix("src/"));
    names.map(|name| name.trim_end_matches('/').trim_end_matches(".rs").to_owned()).collect()
}

/// The first names of the paths that start at the crate's root, in a file that is so many modules
/// below it. Test code at the end of a file may use anything.
fn imports(source: &str, depth: usize) -> Vec<String> {
    fn collect(tokens: TokenStream, depth: usize, into: &mut Vec<String>) {
        let (mut supers, mut is_at_root) = (0, false);
        for token in tokens {
            match token {
                TokenTree::Punct(it) if it.as_char() == ':' => continue,
                TokenTree::Ident(name) if name == "crate" => is_at_root = true,
                TokenTree::Ident(name) if name == "super" => {
                    supers += 1;
                    is_at_root = supers == depth;
                    continue;
                }
                TokenTree::Ident(name) => {
                    into.extend(std::mem::take(&mut is_at_root).then(|| name.to_string()))
                }
                TokenTree::Group(group) if std::mem::take(&mut is_at_root) => {
                    let list = group.stream().to_string();
                    let firsts = list
                        .split(',')
                        .filter_map(|path| path.split([':', ' ']).find(|it| !it.is_empty()));
                    into.extend(firsts.map(str::to_owned));
                }
                TokenTree::Group(group) => collect(group.stream(), depth, into),
                _ => is_at_root = false,
            }
            supers = 0;
        }
    }
    let mut names = Vec::new();
    let code = source.split("\nmod tests {").next().unwrap_or_default();
    collect(code.parse().unwrap(), depth, &mut names);
    names
}

#[test]
fn every_way_to_name_another_place_is_seen() {
    let source = "use crate::a::B; use crate::{c, d::E}; // crate::no
        pub(crate) fn f() { super::super::g::h(super::own, \"crate::no\") }\nmod tests { use crate::no; }";
    assert_eq!(imports(source, 2), ["a", "c", "d", "g"]);
}

#[test]
fn each_place_is_on_the_map_and_imports_only_those_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let map = map(&fs::read_to_string(root.join("docs/architecture.md")).unwrap());
    // The names under which the root exports parts of `compat`.
    let rank = |name: &str| {
        map.iter()
            .position(|it| it == if ["execute", "reuse"].contains(&name) { "compat" } else { name })
    };
    let mut faults = Vec::new();
    for entry in walkdir::WalkDir::new(root.join("src")) {
        let path = entry.unwrap().into_path();
        let own = path.strip_prefix(root.join("src")).unwrap().with_extension("");
        let modules =
            Vec::from_iter(own.iter().filter_map(|it| it.to_str()).filter(|&it| it != "mod"));
        let is_root = matches!(modules[..], ["lib" | "main"]);
        if path.extension().is_none_or(|it| it != "rs") || is_root || modules.contains(&"tests") {
            continue;
        }
        let Some(own_rank) = rank(modules[0]) else {
            faults.push(format!("{} is not on the map", modules[0]));
            continue;
        };
        for name in imports(&fs::read_to_string(&path).unwrap(), modules.len()) {
            faults.extend(
                (rank(&name) > Some(own_rank)).then(|| format!("{} imports {name}", own.display())),
            );
        }
    }
    let is_gone = |name: &&String| {
        !root.join("src").join(name).exists() && !root.join(format!("src/{name}.rs")).exists()
    };
    faults.extend(map.iter().filter(is_gone).map(|name| format!("{name} is only on the map")));
    assert_eq!(faults, [""; 0]);
}
