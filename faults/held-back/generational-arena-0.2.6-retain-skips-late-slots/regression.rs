use generational_arena::Arena;

#[test]
fn retain_sees_every_element_after_a_removal() {
    let mut arena = Arena::new();
    let first = arena.insert("ash");
    arena.insert("birch");
    arena.insert("cedar");
    arena.remove(first);
    arena.retain(|_, name| *name != "cedar");
    let left: Vec<_> = arena.iter().map(|(_, name)| *name).collect();
    assert_eq!(left, ["birch"]);
}
