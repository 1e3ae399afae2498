//! Modules in every place that rustc looks.

#[macro_use]
mod macros;
#[path = "elsewhere/renamed.rs"]
pub mod moved;
pub mod outer;
pub mod shared;

declare_one!();

#[test]
fn in_library() {
    assert_eq!(moved::beside::beside(2), 4);
    assert_eq!(outer::inline::nested::nested(2), 4);
    assert_eq!(outer::inline::named::named(2), 4);
    assert_eq!(outer::redirected::inner::redirected(2), 4);
    assert_eq!(declared::declared(2), 4);
    assert_eq!(outer::inline::argument::argument(2), 4);
    assert_eq!(shared::shared(2), 4);
}
