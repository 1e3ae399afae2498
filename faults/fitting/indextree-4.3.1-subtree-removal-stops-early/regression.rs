use indextree::Arena;

#[test]
fn deleting_a_project_deletes_what_follows_a_deep_folder() {
    let mut arena = Arena::new();
    let project = arena.new_node("project");
    let src = arena.new_node("src");
    let bin = arena.new_node("bin");
    let main = arena.new_node("main.rs");
    let readme = arena.new_node("README");
    project.append(src, &mut arena);
    src.append(bin, &mut arena);
    bin.append(main, &mut arena);
    project.append(readme, &mut arena);

    project.remove_subtree(&mut arena);
    assert!(readme.is_removed(&arena));
}
