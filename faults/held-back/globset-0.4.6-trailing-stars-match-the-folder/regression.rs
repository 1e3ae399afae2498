extern crate globset;

use globset::Glob;

#[test]
fn contents_of_a_folder_exclude_the_folder() {
    let glob = Glob::new("build/**").unwrap().compile_matcher();
    assert!(glob.is_match("build/out.o"));
    assert!(!glob.is_match("build"));
}
