extern crate num_rational;

extern crate num_traits;

use num_rational::Ratio;
use num_traits::CheckedDiv;

#[test]
fn share_of_an_empty_total_is_none() {
    let nothing = Ratio::new(0i64, 7);
    assert_eq!(nothing.checked_div(&nothing), None);
}
