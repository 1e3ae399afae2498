//! Code whose types or time of evaluation a careless switch would change.

pub const fn constant(n: u32) -> u32 {
    n * 2
}

pub const fn at_compile_time(n: usize) -> usize {
    n * 2
}

pub async fn later(n: u32) -> u32 {
    async { n }.await * 2
}

pub fn opaque(n: u32) -> impl Iterator<Item = u32> {
    (n..=n).map(|n| n * 2)
}

pub fn untyped() -> usize {
    let n = 2;
    let doubled = n * 2;
    let _: u8 = n;
    usize::from(doubled) << (size_of_val(&doubled) >> 1)
}

#[test]
fn doubles() {
    use std::future::Future;
    use std::task::{Context, Poll, Waker};

    assert_eq!(constant(2), 4);
    assert_eq!([0; at_compile_time(2)].len(), 4);
    let polled = std::pin::pin!(later(2)).poll(&mut Context::from_waker(Waker::noop()));
    assert_eq!(polled, Poll::Ready(4));
    assert_eq!(opaque(2).next(), Some(4));
    assert_eq!(untyped(), 4);
}
