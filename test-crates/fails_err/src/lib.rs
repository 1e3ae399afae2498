//! A test returns `Err`.

pub fn range(low: u32, high: u32) -> Result<u32, String> {
    if low >= high { // fault
        return Err(format!("{low} is above {high}"));
    }
    Ok(high - low + 1)
}

#[test]
fn a_range_holds_both_ends() {
    assert_eq!(range(1, 3), Ok(3));
    assert!(range(3, 1).is_err());
}

#[test]
fn a_range_may_hold_one_number() -> Result<(), String> {
    range(2, 2).map(drop)
}
