//! Two assertions fail, because a boundary is wrong.

pub fn fee(age: u32, price: u32) -> u32 {
    let mut fee = price;
    if age > 65 { // fault
        fee /= 2;
    }
    fee + 1
}

#[test]
fn adults_pay_in_full() {
    assert_eq!(fee(64, 10), 11);
}

#[test]
fn seniors_pay_half() {
    assert_eq!(fee(80, 10), 6);
}

#[test]
fn sixty_five_is_senior() {
    assert_eq!(fee(65, 10), 6);
}

#[test]
fn sixty_five_pays_half_of_a_high_price() {
    assert_eq!(fee(65, 100), 51);
}
