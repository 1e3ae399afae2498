use iso8601::{duration, Duration};

#[test]
fn film_of_ninety_five_minutes() {
    assert_eq!(
        duration("PT95M"),
        Ok(Duration::YMDHMS { year: 0, month: 0, day: 0, hour: 0, minute: 95, second: 0, millisecond: 0 })
    );
}
