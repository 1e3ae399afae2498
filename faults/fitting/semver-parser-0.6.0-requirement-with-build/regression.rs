extern crate semver_parser;

use semver_parser::range;

#[test]
fn requirement_may_name_a_build() {
    let requirement = range::parse(">=7.4.9+nightly").unwrap();
    assert_eq!(requirement.predicates[0].major, 7);
    assert_eq!(requirement.predicates[0].patch, Some(9));
}
