use indextree::Arena;

#[test]
fn only_the_deleted_folder_is_gone() {
    let mut arena = Arena::new();
    let home = arena.new_node("home");
    let cache = arena.new_node("cache");
    home.append(cache, &mut arena);
    cache.remove(&mut arena);
    assert!(cache.is_removed(&arena));
    assert!(!home.is_removed(&arena));
}
