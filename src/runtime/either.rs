//! One type for the body of a function that returns `impl Iterator`, and for its mutants.

/// A mutant's iterator, or that of a later mutant or of the original.
#[derive(Clone, Debug)]
pub enum Either<A, B> {
    /// This mutant's.
    This(A),
    /// Another.
    Other(B),
}

macro_rules! either {
    ($either:expr, $items:ident => $result:expr) => {
        match $either {
            Either::This($items) => $result,
            Either::Other($items) => $result,
        }
    };
}

impl<A: Iterator<Item = B::Item>, B: Iterator> Iterator for Either<A, B> {
    type Item = B::Item;

    fn next(&mut self) -> Option<B::Item> {
        either!(self, items => items.next())
    }

    fn nth(&mut self, skipped: usize) -> Option<B::Item> {
        either!(self, items => items.nth(skipped))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        either!(self, items => items.size_hint())
    }

    fn count(self) -> usize {
        either!(self, items => items.count())
    }

    fn last(self) -> Option<B::Item> {
        either!(self, items => items.last())
    }

    fn fold<T, F: FnMut(T, B::Item) -> T>(self, first: T, next: F) -> T {
        either!(self, items => items.fold(first, next))
    }
}

impl<A: DoubleEndedIterator<Item = B::Item>, B: DoubleEndedIterator> DoubleEndedIterator
    for Either<A, B>
{
    fn next_back(&mut self) -> Option<B::Item> {
        either!(self, items => items.next_back())
    }
}

impl<A: ExactSizeIterator<Item = B::Item>, B: ExactSizeIterator> ExactSizeIterator
    for Either<A, B>
{
}

impl<A: std::iter::FusedIterator<Item = B::Item>, B: std::iter::FusedIterator>
    std::iter::FusedIterator for Either<A, B>
{
}
