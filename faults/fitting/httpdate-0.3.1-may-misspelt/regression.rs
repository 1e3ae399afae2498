extern crate httpdate;

use httpdate::{fmt_http_date, parse_http_date};
use std::time::{Duration, UNIX_EPOCH};

#[test]
fn date_in_may_is_written() {
    let time = UNIX_EPOCH + Duration::from_secs(1_589_544_000);
    assert_eq!(fmt_http_date(time), "Fri, 15 May 2020 12:00:00 GMT");
}

#[test]
fn date_in_may_is_read() {
    let time = UNIX_EPOCH + Duration::from_secs(1_589_544_000);
    assert_eq!(parse_http_date("Fri, 15 May 2020 12:00:00 GMT").unwrap(), time);
}
