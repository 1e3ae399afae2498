//! One type for the body of a function that returns `impl Iterator`, and for its replacements.

/// The function's own iterator, or at most one item in its place.
pub enum Few<I: Iterator> {
    /// What the body gives.
    Original(I),
    /// What a mutant gives.
    Replaced(Option<I::Item>),
}

impl<I: Iterator> Few<I> {
    /// In place of an iterator with no more than one item.
    pub fn of(mut items: impl Iterator<Item = I::Item>) -> Few<I> {
        Few::Replaced(items.next())
    }
}

impl<I: Iterator> Iterator for Few<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        match self {
            Few::Original(items) => items.next(),
            Few::Replaced(item) => item.take(),
        }
    }

    fn nth(&mut self, skipped: usize) -> Option<I::Item> {
        match self {
            Few::Original(items) => items.nth(skipped),
            Few::Replaced(item) => item.take().filter(|_| skipped == 0),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        match self {
            Few::Original(items) => items.size_hint(),
            Few::Replaced(item) => item.iter().size_hint(),
        }
    }
}

impl<I: DoubleEndedIterator> DoubleEndedIterator for Few<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        match self {
            Few::Original(items) => items.next_back(),
            Few::Replaced(item) => item.take(),
        }
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Few<I> {}

impl<I: std::iter::FusedIterator> std::iter::FusedIterator for Few<I> {}

impl<I: Iterator<Item: Clone> + Clone> Clone for Few<I> {
    fn clone(&self) -> Few<I> {
        match self {
            Few::Original(items) => Few::Original(items.clone()),
            Few::Replaced(item) => Few::Replaced(item.clone()),
        }
    }
}
