extern crate version_check;

use version_check::Version;

#[test]
fn wildcard_in_the_middle_is_not_a_version() {
    assert_eq!(Version::parse("4.x.9"), None);
}
