//! Sizes and counts: what they come to, and which way an edit moves them. None is taken to be negative.

use syn::{BinOp, Expr};

use super::site::{Call, Site};
use crate::source::{bare, number, span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Up,
    Down,
}

impl Direction {
    fn reversed(self) -> Direction {
        match self {
            Direction::Up => Direction::Down,
            Direction::Down => Direction::Up,
        }
    }
}

/// The value of an expression that is made of literals, also inside `Some`.
pub(super) fn value(expr: &Expr) -> Option<f64> {
    match bare(expr) {
        Expr::Cast(cast) => value(&cast.expr),
        Expr::Binary(binary) => {
            let (left, right) = (value(&binary.left)?, value(&binary.right)?);
            match binary.op {
                BinOp::Add(_) => Some(left + right),
                BinOp::Sub(_) => Some(left - right),
                BinOp::Mul(_) => Some(left * right),
                BinOp::Div(_) => Some(left / right),
                BinOp::Shl(_) => Some(left * right.exp2()),
                _ => None,
            }
        }
        call @ Expr::Call(_) => {
            value(Call::of(call).filter(|it| it.is(&["Some"]))?.arguments.first()?)
        }
        other => number(other),
    }
}

/// Which way the edit moves the value of `expr`, if that is sure.
pub(super) fn direction(site: &Site, expr: &Expr) -> Option<Direction> {
    match bare(expr) {
        literal @ Expr::Lit(_) if span(literal) == site.edit.span => {
            let new = number(&syn::parse_str(site.edit.replacement).ok()?)?;
            Some(if new > number(literal)? { Direction::Up } else { Direction::Down })
        }
        Expr::Cast(cast) => direction(site, &cast.expr),
        Expr::Binary(binary) if span(&binary.op) == site.edit.span => match site.change() {
            ("-", "+") | ("/", "*") | (">>", "<<") => Some(Direction::Up),
            ("+", "-") | ("*", "/") | ("<<", ">>") => Some(Direction::Down),
            ("*", "+") if number(&binary.right).is_some() => Some(Direction::Down),
            _ => None,
        },
        Expr::Binary(binary) => {
            let (left, right) = (direction(site, &binary.left), direction(site, &binary.right));
            match binary.op {
                BinOp::Add(_) | BinOp::Mul(_) | BinOp::Shl(_) => left.or(right),
                BinOp::Sub(_) | BinOp::Div(_) | BinOp::Shr(_) => {
                    left.or(right.map(Direction::reversed))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether the edit changes a number, or an operator between numbers.
pub(super) fn is_numeric(site: &Site) -> bool {
    match site.edit.operator {
        "number" | "arithmetic" | "shift" => true,
        "constant" => site.expressions().next().is_some_and(|expr| value(expr).is_some()),
        _ => false,
    }
}

/// Whether the edit turns `<` into `<=`, or the like, and so matters only when both sides are equal.
pub(super) fn moves_a_boundary(site: &Site) -> bool {
    matches!(site.change(), ("<", "<=") | ("<=", "<") | (">", ">=") | (">=", ">"))
}
