use test_libraries::double;

#[test]
fn with_assert_cmd() {
    assert_cmd::Command::cargo_bin("test_libraries").unwrap().env_clear().assert().stdout("4");
}

#[test]
fn with_insta() {
    insta::assert_snapshot!("doubled", double(2));
}

#[test]
fn with_insta_inline() {
    insta::assert_snapshot!(double(2), @"4");
}

proptest::proptest! {
    #[test]
    fn with_proptest(n in 1..1000u32) {
        println!("{n}");
        assert!(double(n) > n);
    }
}

#[test]
fn with_quickcheck() {
    quickcheck::quickcheck((|n: u8| double(n.into()) >= n.into()) as fn(u8) -> bool);
}
