//! Questions about the type of an expression that is not evaluated.
//!
//! Method lookup finds the answer on [`TypeOf`] if the type meets its bound, and otherwise that on
//! [`AnyType`]. No crate but std can implement an operator between the types that are named here.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::marker::PhantomData;
use std::mem::needs_drop;
use std::ops::Deref;

use super::infection::Primitive;

/// Stands for the type `T`.
pub struct TypeOf<T: ?Sized>(AnyType<T>);

/// What it dereferences to.
pub struct AnyType<T: ?Sized>(PhantomData<fn(&T)>);

impl<T: ?Sized> TypeOf<T> {
    /// For the branch that is taken, while the other gives the type.
    pub const IT: TypeOf<T> = TypeOf(AnyType(PhantomData));

    /// The type of a value.
    pub fn new(_: &T) -> TypeOf<T> {
        TypeOf::IT
    }

    /// Whether nothing happens when a value is dropped.
    pub fn needs_no_drop(&self) -> bool {
        !needs_drop::<T>()
    }
}

impl<T: ?Sized> Deref for TypeOf<T> {
    type Target = AnyType<T>;

    fn deref(&self) -> &AnyType<T> {
        &self.0
    }
}

macro_rules! questions {
    ($($(#[$doc:meta])* $name:ident: $bound:ident => $answer:expr, else $otherwise:expr;)*) => {$(
        impl<T: $bound + ?Sized> TypeOf<T> {
            $(#[$doc])*
            pub fn $name(&self) -> bool {
                $answer
            }
        }

        impl<T: ?Sized> AnyType<T> {
            $(#[$doc])*
            pub fn $name(&self) -> bool {
                $otherwise
            }
        }
    )*};
}

questions! {
    /// Whether its arithmetic is the language's.
    is_primitive: Primitive => true, else false;
    /// Whether its comparisons are those of std, down to its elements.
    is_plain: Plain => true, else false;
    /// Whether `*` on it is the language's.
    is_pointer: Pointer => true, else false;
    /// Whether to index it with a number only looks.
    is_sequence: Sequence => T::IS_INERT, else false;
    /// Whether it has a `len` and an `is_empty` of std's, without a dereference.
    is_collection: Collection => true, else false;
    /// Whether a field of it is reached without a call of `deref`.
    has_own_fields: Deref => false, else true;
}

impl<T: Pointer> TypeOf<T> {
    /// What a pointer points to, or else the type itself.
    pub fn target(&self) -> TypeOf<T::Target> {
        TypeOf::IT
    }
}

impl<T: ?Sized> AnyType<T> {
    /// What a pointer points to, or else the type itself.
    pub fn target(&self) -> TypeOf<T> {
        TypeOf::IT
    }
}

/// See [`TypeOf::is_pointer`].
pub trait Pointer {
    /// What it points to.
    type Target: ?Sized;
}

macro_rules! pointers {
    ($($type:ty),*) => {$(
        impl<T: ?Sized> Pointer for $type {
            type Target = T;
        }
    )*};
}

pointers!(&T, &mut T, Box<T>, *const T, *mut T);

/// See [`TypeOf::is_plain`].
pub trait Plain {}

/// See [`TypeOf::is_collection`].
pub trait Collection {}

/// See [`TypeOf::is_sequence`].
pub trait Sequence {
    /// An array may be a constant, whose elements are dropped again.
    const IS_INERT: bool = true;
}

macro_rules! implement {
    ($trait:ident for $generics:tt $($type:ty),*) => { $(implement!(@ $trait $generics $type);)* };
    (@ $trait:ident [$($generics:tt)*] $type:ty) => { impl<$($generics)*> $trait for $type {} };
}

implement!(Plain for [] u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
implement!(Plain for [] f32, f64, bool, char, str, String);
implement!(Plain for [T: Plain + ?Sized] &T, &mut T);
implement!(Plain for [T: Plain] [T], Vec<T>, Option<T>);
implement!(Plain for [T: Plain, const N: usize] [T; N]);

implement!(Collection for [] str, &str, String, &String);
implement!(Collection for [T] [T], &[T], Vec<T>, &Vec<T>, VecDeque<T>, &VecDeque<T>);
implement!(Collection for [T] BTreeSet<T>, &BTreeSet<T>, HashSet<T>, &HashSet<T>);
implement!(Collection for [K, V] BTreeMap<K, V>, &BTreeMap<K, V>, HashMap<K, V>, &HashMap<K, V>);

implement!(Sequence for [T] [T], Vec<T>, VecDeque<T>);

impl<T, const N: usize> Sequence for [T; N] {
    const IS_INERT: bool = !needs_drop::<T>();
}

#[cfg(test)]
mod tests {
    use std::cell::LazyCell;
    use std::rc::Rc;

    use super::*;

    #[derive(PartialEq)]
    struct Own(u8);

    #[test]
    fn only_what_std_implements_is_cleared() {
        let lazy = LazyCell::new(|| vec![1u8]);
        assert!(TypeOf::new(&&1u8).is_primitive() && !TypeOf::new(&Own(1)).is_primitive());
        assert!(TypeOf::new(&vec![Some("a")]).is_plain() && !TypeOf::new(&[Own(1)]).is_plain());
        assert!(TypeOf::new(&&lazy).is_pointer() && !TypeOf::new(&lazy).is_pointer());
        assert!(TypeOf::new(&&*lazy).is_collection() && !TypeOf::new(&&lazy).is_collection());
        assert!(TypeOf::new(&&[Own(1)]).target().is_sequence());
        assert!(!TypeOf::new(&&lazy).target().is_sequence());
        assert!(!TypeOf::new(&[Rc::new(1)]).target().is_sequence());
    }

    #[test]
    fn a_field_behind_any_deref_is_not_its_own() {
        assert!(TypeOf::new(&Own(1)).target().has_own_fields());
        assert!(TypeOf::new(&&mut Own(1)).target().has_own_fields());
        assert!(!TypeOf::new(&Rc::new(Own(1))).target().has_own_fields());
        assert!(!TypeOf::new(&&LazyCell::new(|| Own(1))).target().has_own_fields());
        assert!(!TypeOf::new(&&&LazyCell::new(|| Own(1))).target().has_own_fields());
    }
}
