use dissimilar::{diff, Chunk};

#[test]
fn replacing_one_three_byte_character_by_another() {
    assert_eq!(diff("€", "ん"), [Chunk::Delete("€"), Chunk::Insert("ん")]);
}
