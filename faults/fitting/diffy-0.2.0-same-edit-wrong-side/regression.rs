#[test]
fn edit_made_on_both_sides_survives_a_merge() {
    let base = "host\nport\nuser=guest\nlog\ncache\n";
    let ours = "# settings\nhost\nport\nuser=admin\nlog\ncache\n";
    let theirs = "host\nport\nuser=admin\nlog\ncache\n";
    assert_eq!(diffy::merge(base, ours, theirs).unwrap(), ours);
    let bytes = diffy::merge_bytes(base.as_bytes(), ours.as_bytes(), theirs.as_bytes());
    assert_eq!(bytes.unwrap(), ours.as_bytes());
}
