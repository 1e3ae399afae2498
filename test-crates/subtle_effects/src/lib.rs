//! Changes that a switch alone would judge wrongly.

use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::LazyLock;

pub fn owner(text: Rc<String>) -> Box<dyn Fn(u8) -> usize> {
    Box::new(move |kind| match kind {
        0 => text.len(),
        1 => 5,
        _ => 9,
    })
}

#[test]
fn a_closure_that_is_never_called_owns_its_text() {
    let text = Rc::new(String::new());
    let _owner = owner(text.clone());
    assert_eq!(Rc::strong_count(&text), 2);
}

pub fn widest(kind: u8, wide: u64) -> String {
    let number = match kind {
        0 => wide,
        1 => 7,
        _ => !0,
    };
    number.to_string()
}

pub fn mask(byte: u8) -> String {
    let all = !0;
    let name = if byte == all { "full" } else { "part" };
    format!("{name} {all}")
}

#[test]
fn numbers_have_their_types() {
    assert_eq!(widest(2, 1), u64::MAX.to_string());
    assert_eq!(mask(255), "full 255");
}

pub trait Store {
    fn is_empty(&self) -> bool;
}

pub fn label(store: &impl Store) -> char {
    if store.is_empty() { 'e' } else { 'f' }
}

#[test]
fn a_mock_is_asked_once() {
    struct Mock(AtomicU32);
    impl Store for Mock {
        fn is_empty(&self) -> bool {
            self.0.fetch_add(1, SeqCst) == 0
        }
    }
    let mock = Mock(AtomicU32::new(0));
    assert_eq!((label(&mock), mock.0.into_inner()), ('e', 1));
}

pub static LEVEL: AtomicU32 = AtomicU32::new(1);
static START: LazyLock<u32> = LazyLock::new(|| LEVEL.load(SeqCst));

pub fn mode() -> char {
    if *START > 0 { 'a' } else { 'b' }
}

#[test]
fn a_lazy_static_is_set_at_its_first_use() {
    mode();
    LEVEL.store(9, SeqCst);
    assert_eq!(*START, 1);
}

static mut COUNT: u32 = 0;

fn bump() -> u32 {
    unsafe {
        COUNT += 1;
        COUNT
    }
}

pub fn has_grown() -> bool {
    unsafe { COUNT <= bump() }
}

#[test]
fn the_left_side_is_read_first() {
    assert!(has_grown());
}

pub enum Level {
    None,
    High,
}

pub fn weight(level: Level) -> Option<u8> {
    use Level::*;
    match level {
        None => Option::None,
        High => Some(3),
    }
}

#[test]
fn a_body_has_names_of_its_own() {
    assert_eq!(weight(Level::High), Some(3));
}

/// ```
/// assert_eq!(subtle_effects::_LIMIT, 3);
/// ```
pub const _LIMIT: u8 = 3;

pub trait Rate {
    fn rate(&self) -> u8;
}

pub fn register() -> bool {
    impl Rate for Level {
        fn rate(&self) -> u8 {
            4
        }
    }
    true
}

pub fn rate() -> u8 {
    Level::High.rate()
}

pub fn items(all: &[u8]) -> impl Iterator<Item = impl std::fmt::Debug + '_> {
    all.iter()
}

struct Reset<'a>(&'a std::sync::Mutex<u8>, bool);

impl Drop for Reset<'_> {
    fn drop(&mut self) {
        if self.1 {
            *self.0.try_lock().unwrap() = 0;
        }
    }
}

pub fn read(number: &std::sync::Mutex<u8>, more: u8) -> u8 {
    let _reset = Reset(number, false);
    number.lock().unwrap().saturating_add(more)
}

#[test]
fn a_last_lock_outlives_the_variables() {
    assert_eq!(read(&1.into(), 1), 2);
}
