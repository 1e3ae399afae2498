extern crate version_check;

use version_check::Date;

#[test]
fn day_and_month_swapped_is_not_a_date() {
    assert_eq!(Date::parse("2019-23-04"), None);
}
