use splitty::split_unquoted_char;

#[test]
fn search_path_is_split_at_colons() {
    let folders: Vec<_> = split_unquoted_char("bin:tools:vendor", ':').take(5).collect();
    assert_eq!(folders, ["bin", "tools", "vendor"]);
}
