//! What the log needs from a sequence.

use std::collections::VecDeque;

use crate::rollback::UndoError;
use crate::rollback::machinery::{rotate_right, swap};

/// Elements by index. Indexes out of range panic before any change.
pub trait Sequence {
    /// What is inserted and removed.
    type Item;
    /// The part of an item that can be written in place.
    type Element;

    fn len(&self) -> usize;
    fn element(&self, index: usize) -> Option<&Self::Element>;
    fn element_mut(&mut self, index: usize) -> &mut Self::Element;
    fn elements(&self) -> impl Iterator<Item = &Self::Element> {
        (0..).map_while(|index| self.element(index))
    }
    fn swap(&mut self, a: usize, b: usize);
    /// Swaps the element at `index` with that of `item`.
    fn exchange(&mut self, index: usize, item: &mut Self::Item);
    /// Moves an item, and shifts those in between.
    #[cfg(feature = "indexmap")]
    fn shift(&mut self, _from: usize, _to: usize) {
        unreachable!("only a sequence that can do so logs a move")
    }

    fn take(&mut self, index: usize) -> Self::Item;
    fn put_back(&mut self, index: usize, item: Self::Item) -> Result<(), UndoError>;

    /// Like `take` and `put_back`, for several items, or for one that must stay off the stack.
    fn cut(&mut self, start: usize, count: usize) -> Vec<Self::Item>;
    fn paste(&mut self, start: usize, items: Vec<Self::Item>) -> Result<(), UndoError>;
}

/// std's own `swap` keeps an element on the stack.
fn swap_ends<'a, T: 'a>(mut range: impl DoubleEndedIterator<Item = &'a mut T>) {
    if let (Some(first), Some(last)) = (range.next(), range.next_back()) {
        swap(first, last);
    }
}

macro_rules! same_in_both {
    () => {
        type Item = T;
        type Element = T;

        #[inline]
        fn len(&self) -> usize {
            self.len()
        }

        fn element(&self, index: usize) -> Option<&T> {
            self.get(index)
        }

        #[inline]
        fn element_mut(&mut self, index: usize) -> &mut T {
            &mut self[index]
        }

        #[inline]
        fn exchange(&mut self, index: usize, item: &mut T) {
            swap(&mut self[index], item);
        }

        fn put_back(&mut self, index: usize, item: T) -> Result<(), UndoError> {
            self.insert(index, item);
            Ok(())
        }
    };
}

impl<T> Sequence for Vec<T> {
    same_in_both!();

    #[inline]
    fn swap(&mut self, a: usize, b: usize) {
        swap_ends(self[a.min(b)..=a.max(b)].iter_mut());
    }

    #[inline]
    fn take(&mut self, index: usize) -> T {
        self.remove(index)
    }

    fn cut(&mut self, start: usize, count: usize) -> Vec<T> {
        let after = self.len() - (start + count);
        rotate_right(&mut self[start..], after);
        self.split_off(start + after)
    }

    fn paste(&mut self, start: usize, mut items: Vec<T>) -> Result<(), UndoError> {
        assert!(start <= self.len(), "the index {start} is out of range");
        let count = items.len();
        self.append(&mut items);
        rotate_right(&mut self[start..], count);
        Ok(())
    }
}

impl<T> Sequence for VecDeque<T> {
    same_in_both!();

    #[inline]
    fn swap(&mut self, a: usize, b: usize) {
        swap_ends(self.range_mut(a.min(b)..=a.max(b)));
    }

    #[inline]
    fn take(&mut self, index: usize) -> T {
        self.remove(index).expect("the index is in range")
    }

    // A rotation costs the distance to the nearer end.
    fn cut(&mut self, start: usize, count: usize) -> Vec<T> {
        self.rotate_left(start + count);
        let items = self.split_off(self.len() - count);
        self.rotate_right(start);
        items.into()
    }

    fn paste(&mut self, start: usize, items: Vec<T>) -> Result<(), UndoError> {
        let end = start + items.len();
        self.rotate_left(start);
        self.append(&mut items.into());
        self.rotate_right(end);
        Ok(())
    }
}
