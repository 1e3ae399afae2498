extern crate ordered_float;

use ordered_float::NotNan;
use std::panic::{catch_unwind, AssertUnwindSafe};

#[test]
fn refused_addition_leaves_the_total_alone() {
    let mut total = NotNan::new(f64::INFINITY).unwrap();
    let step = NotNan::new(f64::NEG_INFINITY).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| total += step)).is_err());
    assert_eq!(total.into_inner(), f64::INFINITY);
}
