//! While the original runs, works out whether a mutant would have given another value.
//!
//! Only primitive operands are computed with, so this has no effect on the program.

use std::ops::Deref;
use std::sync::atomic::Ordering::Relaxed;

use super::memory::{INFECTED, UNFINISHED, UNKNOWN, infection};

/// An operand whose type may be anything. Method lookup finds its own `value` if the type is
/// primitive, and otherwise that of [`Opaque`].
pub struct Operand<'a, T: ?Sized>(pub &'a T);

/// What any other operand dereferences to.
pub struct Opaque;

/// An operand or a result.
#[derive(Clone, Copy, Debug)]
pub enum Value {
    /// The value, and the least and greatest of its type.
    Integer(i128, i128, i128),
    /// Of either width.
    Float(f64),
    /// Its operators may be the user's.
    Opaque,
}

/// A type whose operators are the language's.
pub trait Primitive {
    /// The value.
    fn value(&self) -> Value;
}

impl<T: Primitive + ?Sized> Operand<'_, T> {
    /// The value.
    pub fn value(&self) -> Value {
        self.0.value()
    }
}

impl Opaque {
    /// No value.
    pub fn value(&self) -> Value {
        Value::Opaque
    }
}

impl<T: ?Sized> Deref for Operand<'_, T> {
    type Target = Opaque;

    fn deref(&self) -> &Opaque {
        &Opaque
    }
}

macro_rules! primitives {
    ($($type:ty)*; $value:ident => $made:expr) => {$(
        impl Primitive for $type {
            fn value(&self) -> Value {
                type This = $type;
                let $value: This = *self;
                $made
            }
        }
    )*};
}

primitives!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize; n => Value::Integer(n as i128, This::MIN as i128, This::MAX as i128));
primitives!(char; n => Value::Integer(n as i128, 0, char::MAX as i128));
primitives!(i128; n => Value::Integer(n, i128::MIN, i128::MAX));
primitives!(u128; n => i128::try_from(n).map_or(Value::Opaque, |n| Value::Integer(n, 0, i128::MAX)));
primitives!(bool; n => Value::Integer(n.into(), 0, 1));
primitives!(f32; n => Value::Float(n.into()));
primitives!(f64; n => Value::Float(n));

impl<T: Primitive> Primitive for &T {
    fn value(&self) -> Value {
        T::value(self)
    }
}

/// In place of a mutant's operator: it changes the left operand.
pub const LEFT: &str = "l";
/// It changes the right one.
pub const RIGHT: &str = "r";

/// Compares `left OPERATOR right` with what each mutant gives. It has another operator, or the
/// number for an operand.
pub fn operands(operator: &str, mutants: &[(u32, &str, i128)], left: Value, right: Value) {
    let mut original = None;
    for &(mutant, change, number) in mutants {
        if infection(mutant).load(Relaxed) != 0 {
            continue;
        }
        let (mutated, marks) = match (change, left, right) {
            (LEFT, ..) => (apply(operator, left.replaced_by(number), right), INFECTED),
            (RIGHT, ..) => (apply(operator, left, right.replaced_by(number)), INFECTED),
            (_, Value::Opaque, _) | (_, _, Value::Opaque) => (None, UNKNOWN),
            _ => (apply(change, left, right), INFECTED),
        };
        if mutated.is_none()
            || mutated != *original.get_or_insert_with(|| apply(operator, left, right))
        {
            infection(mutant).fetch_or(marks, Relaxed);
        }
    }
}

impl Value {
    fn replaced_by(self, number: i128) -> Value {
        match self {
            Value::Integer(_, least, greatest) if (least..=greatest).contains(&number) => {
                Value::Integer(number, least, greatest)
            }
            _ => Value::Opaque,
        }
    }
}

/// The bits of the result; `None` where it overflows or is not a number.
fn apply(operator: &str, left: Value, right: Value) -> Option<i128> {
    match (left, right) {
        (Value::Integer(a, least, greatest), Value::Integer(b, ..)) => {
            let width = 128 - greatest.leading_zeros() + u32::from(least < 0);
            let shift = u32::try_from(b).ok().filter(|&shift| shift < width);
            let result = match operator {
                "+" => a.checked_add(b),
                "-" => a.checked_sub(b),
                "*" => a.checked_mul(b),
                "/" => a.checked_div(b),
                "%" if b == -1 && a == least => None,
                "%" => a.checked_rem(b),
                "&" => Some(a & b),
                "|" => Some(a | b),
                "^" => Some(a ^ b),
                "<<" => a.checked_mul(2i128.checked_pow(shift?)?),
                ">>" => Some(a >> shift?),
                _ => compare(operator, a, b),
            };
            result.filter(|result| (least..=greatest).contains(result))
        }
        (Value::Float(a), Value::Float(b)) => {
            let result = match operator {
                "+" => a + b,
                "-" => a - b,
                "*" => a * b,
                "/" => a / b,
                "%" => a % b,
                _ => return compare(operator, a, b),
            };
            (!result.is_nan()).then(|| result.to_bits().into())
        }
        _ => None,
    }
}

fn compare<T: PartialOrd>(operator: &str, a: T, b: T) -> Option<i128> {
    Some(i128::from(match operator {
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        ">=" => a >= b,
        "==" => a == b,
        "!=" => a != b,
        _ => return None,
    }))
}

/// No other mark matters then, and atomic writes are slow.
fn is_infected(mutant: u32) -> bool {
    infection(mutant).load(Relaxed) & INFECTED != 0
}

/// Called before a condition that `mutants` force, each to its value.
pub fn begin_condition(mutants: &[(u32, bool)]) {
    for &(mutant, _) in mutants.iter().filter(|(mutant, _)| !is_infected(*mutant)) {
        infection(mutant).fetch_add(UNFINISHED, Relaxed);
    }
}

/// Called after it. Unless its types prove it inert, skipping it might have been noticed.
pub fn end_condition(mutants: &[(u32, bool)], value: bool, is_inert: bool) -> bool {
    for &(mutant, forced) in mutants.iter().filter(|(mutant, _)| !is_infected(*mutant)) {
        infection(mutant).fetch_sub(UNFINISHED, Relaxed);
        if forced != value {
            infection(mutant).fetch_or(INFECTED, Relaxed);
        } else if !is_inert {
            infection(mutant).fetch_or(UNKNOWN, Relaxed);
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marks(mutant: u32) -> u32 {
        infection(mutant).swap(0, Relaxed)
    }

    #[test]
    fn results_agree_with_the_language_on_every_pair_of_bytes() {
        type Checked = fn(i8, i8) -> Option<i8>;
        let operators: [(&str, Checked); 9] = [
            ("+", i8::checked_add),
            ("-", i8::checked_sub),
            ("*", i8::checked_mul),
            ("/", i8::checked_div),
            ("%", i8::checked_rem),
            ("^", |a, b| Some(a ^ b)),
            (">>", |a, b| a.checked_shr(u32::try_from(b).ok()?)),
            ("<<", |a, b| {
                a.checked_shl(u32::try_from(b).ok()?).filter(|shifted| shifted >> b == a)
            }),
            ("<=", |a, b| Some((a <= b).into())),
        ];
        for (a, b) in (i8::MIN..=i8::MAX).flat_map(|a| (i8::MIN..=i8::MAX).map(move |b| (a, b))) {
            for (operator, expected) in operators {
                assert_eq!(
                    apply(operator, a.value(), b.value()),
                    expected(a, b).map(i128::from),
                    "{a} {operator} {b}"
                );
            }
        }
    }

    #[test]
    fn a_boundary_is_infected_only_on_the_boundary() {
        operands("<", &[(1, "<=", 0)], Operand(&1u8).value(), Operand(&&2u8).value());
        assert_eq!(marks(1), 0);
        operands("<", &[(1, "<=", 0)], Operand(&2.0).value(), Operand(&2.0).value());
        assert_eq!(marks(1), INFECTED);
        operands("<", &[(1, "<=", 0)], Operand("a").value(), Operand("b").value());
        assert_eq!(marks(1), UNKNOWN);
    }

    #[test]
    fn an_operand_infects_only_where_it_changes_the_result() {
        let infects = |left: u8, operator, right: u8, side, number| {
            operands(operator, &[(4, side, number)], left.value(), right.value());
            marks(4) == INFECTED
        };
        for age in 0..=u8::MAX {
            assert_eq!(infects(age, ">", 65, RIGHT, 64), age == 65);
            assert_eq!(infects(65, ">", age, LEFT, 64), age == 64);
            assert_eq!(infects(age, "/", 100, RIGHT, 101), age / 100 != age / 101);
            assert!(infects(age, "<=", 255, RIGHT, 256), "beyond its type it would wrap");
        }
        operands("*", &[(4, RIGHT, 3)], Operand("a").value(), 2.value());
        assert_eq!(marks(4), INFECTED);
    }

    #[test]
    fn a_condition_that_never_ends_leaves_a_trace() {
        let mutants = [(2, true), (3, false)];
        for (is_inert, mark) in [(true, 0), (false, UNKNOWN)] {
            begin_condition(&mutants);
            end_condition(&mutants, true, is_inert);
            assert_eq!((marks(2), marks(3)), (mark, INFECTED));
        }
        begin_condition(&mutants);
        assert_eq!(marks(2), UNFINISHED);
    }
}
