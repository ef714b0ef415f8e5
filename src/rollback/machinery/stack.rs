//! The lists in a collection's log.

use std::mem;

use arrayvec::ArrayVec;

use super::room::{Room, ValueRoom};
use super::{Bin, List, reverse};
use crate::rollback::Scope;

/// A stack whose newest entries are inline, so that a small transaction allocates nothing. When that
/// room is full it is emptied to the heap, so that a large one takes the same short path.
pub struct Stack<T, R = ValueRoom<T>> {
    older: Bin<T>,
    newest: R,
}

/// A stack of descriptions of changes, which hold none of the user's values.
pub type Changes<C> = Stack<C, ArrayVec<C, 8>>;

impl<T, R: Room<T>> Stack<T, R> {
    /// Tells `scope` if the stack now has to be dropped.
    #[inline(always)]
    pub fn push(&mut self, value: T, scope: Scope<'_>) -> &mut T {
        if const { mem::needs_drop::<T>() || R::CAPACITY == 0 } {
            scope.note_owner();
        }
        if const { R::CAPACITY == 0 } {
            self.older.add(value)
        } else {
            self.newest
                .push(value, &mut self.older, || scope.note_owner())
        }
    }

    /// Moves every entry to the heap. The caller sees to it that the stack is dropped.
    pub fn all(&mut self) -> &mut Vec<T> {
        self.newest.spill(&mut self.older);
        self.older.list()
    }

    pub fn pop(&mut self) -> Option<T> {
        self.newest.pop().or_else(|| self.older.pop())
    }

    #[inline]
    pub fn last(&self) -> Option<&T> {
        self.newest.values().last().or_else(|| self.older.last())
    }

    #[inline]
    pub fn last_mut(&mut self) -> Option<&mut T> {
        (self.newest.values_mut().last_mut()).or_else(|| self.older.last_mut())
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.older.len() + self.newest.values().len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.older.iter().chain(self.newest.values())
    }

    /// The entries from `start` on. It allocates only if they do not lie together.
    pub fn since(&mut self, start: usize) -> &[T] {
        match start.checked_sub(self.older.len()) {
            Some(start) => &self.newest.values()[start..],
            None => &self.all()[start..],
        }
    }

    /// Appends `later`. The caller sees to it that the stack is dropped.
    pub fn absorb(&mut self, mut later: Self) {
        if const { R::CAPACITY > 0 } && later.older.is_empty() {
            reverse(later.newest.values_mut());
            while let Some(value) = later.newest.pop() {
                self.newest.push(value, &mut self.older, || ());
            }
        } else if !later.is_empty() {
            self.all().absorb(mem::take(later.all()));
        }
    }
}

impl<T, R: Default> Default for Stack<T, R> {
    #[inline]
    fn default() -> Self {
        Self {
            older: Bin::default(),
            newest: R::default(),
        }
    }
}
