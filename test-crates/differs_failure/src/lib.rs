//! With `<=` for `<`, the test still panics as it should, but for another reason.

pub fn withdraw(balance: u32, amount: u32) -> u32 {
    if amount < 10 {
        panic!("below the minimum");
    }
    balance.checked_sub(amount).expect("overdrawn")
}

#[test]
#[should_panic]
fn refuses_an_overdraft() {
    withdraw(5, 10);
}
