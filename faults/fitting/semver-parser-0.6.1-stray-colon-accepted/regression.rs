extern crate semver_parser;

use semver_parser::version;

#[test]
fn colon_before_prerelease_is_rejected() {
    assert!(version::parse("4.11.2:-rc1").is_err());
}

#[test]
fn colon_before_build_is_rejected() {
    assert!(version::parse("4.11.2:+linux").is_err());
}
