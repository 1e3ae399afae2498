//! What is run here is decided by `.cargo/mutants.toml` and `.config/nextest.toml`.

pub struct Error;

/// ```
/// assert!(set_up_for_nextest::check(1).is_ok());
/// ```
pub fn check(n: u32) -> Result<(), Error> {
    std::hint::black_box(n << 2);
    if n == 0 { Err(Error) } else { Ok(()) }
}

#[test]
fn refuses_zero() {
    assert!(check(0).is_err());
}

#[test]
#[cfg(feature = "extra")]
fn with_the_feature() {
    assert!(check(1).is_ok());
}

#[test]
#[ignore]
fn ignored() {}

#[test]
fn slow() {
    panic!("the default filter leaves this out");
}
