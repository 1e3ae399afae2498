//! Changes that show while the code is compiled, where a switch does not act.

/// ```compile_fail
/// const _: () = assert!(seen_by_the_compiler::fits(9));
/// ```
pub const fn fits(n: u8) -> bool {
    n < 8
}

/// ```compile_fail
/// seen_by_the_compiler::first([0u8; 0]);
/// ```
pub fn first<const N: usize>(all: [u8; N]) -> Option<u8> {
    const { assert!(N > 0) };
    all.into_iter().next()
}

pub fn documented() -> u16 {
    /// ```
    /// assert_eq!(seen_by_the_compiler::documented(), 7);
    /// ```
    const SEVEN: u16 = 7;
    SEVEN
}

#[track_caller]
fn here() -> u32 {
    std::panic::Location::caller().line()
}

#[rustfmt::skip]
pub fn lines_apart(a: i32) -> (u32, i32, u32) {
    (line!(),
     a.min(a),
     here())
}

#[test]
fn lines_stay_apart() {
    let (first, _, last) = lines_apart(1);
    assert_eq!(last - first, 2);
}

pub struct Span(pub i32);

impl std::ops::Mul<u32> for Span {
    type Output = i32;
    fn mul(self, _: u32) -> i32 {
        self.0
    }
}

impl std::ops::Div<i64> for Span {
    type Output = i32;
    fn div(self, _: i64) -> i32 {
        -self.0
    }
}

pub fn doubled(span: Span) -> i32 {
    span * 2
}

#[test]
fn a_literal_takes_the_type_that_its_operator_wants() {
    assert_eq!(doubled(Span(1)), 1);
}

pub struct Noted<'a>(&'a std::cell::RefCell<String>, char);

impl Noted<'_> {
    fn get(&self) -> u8 {
        u8::MAX
    }
}

impl Drop for Noted<'_> {
    fn drop(&mut self) {
        self.0.borrow_mut().push(self.1);
    }
}

pub fn dropped_last(log: &std::cell::RefCell<String>) -> u8 {
    let _variable = Noted(log, 'v');
    Noted(log, 't').get().saturating_add(u8::MIN)
}

#[test]
fn a_temporary_outlives_the_variables() {
    let log = Default::default();
    dropped_last(&log);
    assert_eq!(log.into_inner(), "vt");
}
