//! The list that logs keep their entries in.

use std::mem::{self, ManuallyDrop};
use std::ops::{Deref, DerefMut};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::thread;

use arrayvec::ArrayVec;
use smallbox::SmallBox;

use super::{is_bulky, reverse, rotate_by_reversing};
use crate::report::repeat_despite_panics;
use crate::rollback::Scope;

/// A `Vec` whose first entries are inline, so that a small transaction allocates nothing.
///
/// Unlike a `SmallVec`, its size does not depend on `T`: it has `ROOM` times 16 bytes, for eight
/// entries or else for two, if they fit. And it may hold values that the user would have dropped one
/// at a time, so it contains all but the first panic of their destructors.
pub struct List<T, const ROOM: usize, const OWN: usize = 0>(ManuallyDrop<Place<T, ROOM, OWN>>);

/// A list for what few transactions need.
pub type HeapList<T> = List<T, 0>;

/// A list of entries that are known to be small. It is spared the `SmallBox`, which halves a push.
pub type SmallList<T> = List<T, 0, 8>;

/// A `SmallBox` is how safe Rust puts a value in room of another size. These are never on the heap.
#[repr(u8)]
enum Place<T, const ROOM: usize, const OWN: usize> {
    Own(ArrayVec<T, OWN>),
    Eight(SmallBox<ArrayVec<T, 8>, [u128; ROOM]>),
    Two(SmallBox<ArrayVec<T, 2>, [u128; ROOM]>),
    Heap(Vec<T>),
}

/// Evaluates `$body` with the `ArrayVec` or the `Vec`. The guards keep code from being made for a
/// variant that this `T` never has.
macro_rules! with_entries {
    ($place:expr, $entries:ident => $body:expr) => {
        match $place {
            Place::Own($entries) if const { OWN > 0 } => $body,
            Place::Eight($entries) if const { Self::BOXED == 8 } => $body,
            Place::Two($entries) if const { Self::BOXED == 2 } => $body,
            Place::Heap($entries) => $body,
            _ => unreachable!(),
        }
    };
}

impl<T, const ROOM: usize, const OWN: usize> List<T, ROOM, OWN> {
    const INLINE: usize = OWN + Self::BOXED;
    const BOXED: usize = match align_of::<T>() <= align_of::<u128>() {
        true if size_of::<ArrayVec<T, 8>>() <= 16 * ROOM => 8,
        true if size_of::<ArrayVec<T, 2>>() <= 16 * ROOM => 2,
        _ => 0,
    };

    #[inline(always)]
    fn is_inline(&self) -> bool {
        Self::INLINE > 0 && !matches!(*self.0, Place::Heap(_))
    }

    /// Adds an entry, and tells `scope` if the list now has to be dropped.
    #[inline(always)]
    pub fn push(&mut self, entry: T, scope: Scope<'_>) -> &mut T {
        if const { mem::needs_drop::<T>() || Self::INLINE == 0 } {
            scope.note_owner();
        }
        self.push_or_spill(entry, Some(scope))
    }

    /// Like [`push`](Self::push), for entries that are on the heap and stay there. Lends them.
    pub fn extend_from(&mut self, mut entries: Vec<T>, scope: Scope<'_>) -> &[T] {
        scope.note_owner();
        let start = self.len();
        append(self.as_vec(), &mut entries);
        &self[start..]
    }

    /// Adds an entry to a list that is known to be dropped: one in an undo, in a merge, or in a box.
    #[inline]
    pub fn keep(&mut self, entry: T) -> &mut T {
        self.push_or_spill(entry, None)
    }

    /// Like [`keep`](Self::keep), for a value that is kept only so that it is dropped after the unlock.
    #[inline]
    pub fn discard(&mut self, value: T) {
        if const { mem::needs_drop::<T>() } {
            self.keep(value);
        }
    }

    /// Like [`discard`](Self::discard), for values that are on the heap and stay there.
    pub fn discard_all(&mut self, mut values: Vec<T>) {
        if const { mem::needs_drop::<T>() } {
            append(self.as_vec(), &mut values);
        }
    }

    #[inline(always)]
    fn push_or_spill(&mut self, entry: T, scope: Option<Scope<'_>>) -> &mut T {
        if const { Self::INLINE > 0 } && self.is_inline() {
            if self.len() < Self::INLINE {
                return match &mut *self.0 {
                    Place::Own(entries) if const { OWN > 0 } => push_inline(entries, entry),
                    Place::Eight(entries) if const { Self::BOXED == 8 } => {
                        push_inline(entries, entry)
                    }
                    Place::Two(entries) if const { Self::BOXED == 2 } => {
                        push_inline(entries, entry)
                    }
                    _ => unreachable!(),
                };
            }
            scope.inspect(|scope| scope.note_owner());
        }
        if const { mem::needs_drop::<T>() } {
            return self.push_on_heap(entry);
        }
        self.as_vec().push_mut(entry)
    }

    /// A push is compiled into each write. Beside a destructor, a call costs little.
    #[inline(never)]
    fn push_on_heap(&mut self, entry: T) -> &mut T {
        self.as_vec().push_mut(entry)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        with_entries!(&mut *self.0, entries => entries.pop())
    }

    /// Pops the last entry, and has `spent` [`discard`](Self::discard) it.
    #[inline(never)]
    pub fn retire_last(&mut self, spent: &mut HeapList<T>) {
        if const { is_bulky::<T>() } {
            spent.discard_all(self.split_off_last(1));
        } else if let Some(last) = self.pop() {
            spent.discard(last);
        }
    }

    pub fn split_off_last(&mut self, count: usize) -> Vec<T> {
        let start = self.len() - count;
        self.as_vec().split_off(start)
    }

    /// Moves the entries to the heap. As with [`keep`](Self::keep), the list is known to be dropped.
    #[inline(always)]
    pub fn as_vec(&mut self) -> &mut Vec<T> {
        if const { Self::INLINE > 0 } && self.is_inline() {
            self.spill();
        }
        let Place::Heap(entries) = &mut *self.0 else {
            unreachable!()
        };
        entries
    }

    #[cold]
    #[inline(never)]
    #[allow(clippy::extend_with_drain, reason = "an `ArrayVec` has no other way")]
    fn spill(&mut self) {
        let mut on_heap = Vec::with_capacity(4 * Self::INLINE);
        with_entries!(&mut *self.0, entries => on_heap.extend(entries.drain(..)));
        self.0 = ManuallyDrop::new(Place::Heap(on_heap));
    }

    /// Moves the entries of `later` to the end.
    pub fn absorb(&mut self, later: &mut Self) {
        if const { Self::INLINE > 0 } && later.is_inline() {
            self.absorb_inline(later);
        } else if !later.is_empty() {
            append(self.as_vec(), later.as_vec());
        }
    }

    /// Like [`absorb`](Self::absorb), for entries whose order does not matter. It costs the length of
    /// the shorter list.
    pub fn absorb_unordered(&mut self, later: &mut Self) {
        if later.len() > self.len() {
            mem::swap(self, later);
        }
        self.absorb(later);
    }

    fn absorb_inline(&mut self, later: &mut Self) {
        with_entries!(&mut *later.0, entries => entries.drain(..).for_each(|entry| _ = self.keep(entry)));
    }

    /// Drops the entries oldest first, as the user would have, and then frees their room.
    #[inline(never)]
    fn free(&mut self) {
        match &mut *self.0 {
            Place::Heap(entries) if const { !mem::needs_drop::<T>() } => *entries = Vec::new(),
            Place::Heap(entries) if const { is_bulky::<T>() } => drop_bulky(mem::take(entries)),
            Place::Heap(entries) => drop_each(mem::take(entries).into_iter()),
            Place::Own(entries) if const { OWN > 0 } => drop_each(entries.drain(..)),
            Place::Eight(entries) if const { Self::BOXED == 8 } => drop_each(entries.drain(..)),
            Place::Two(entries) if const { Self::BOXED == 2 } => drop_each(entries.drain(..)),
            _ => unreachable!(),
        }
    }
}

/// Drops all of `values`, and lets only the first panic of their destructors go on.
#[inline]
fn drop_each<T>(values: impl ExactSizeIterator<Item = T>) {
    /// Drops what is left during an unwind, when a further panic would abort the process.
    struct Rest<I: ExactSizeIterator>(I);

    impl<I: ExactSizeIterator> Drop for Rest<I> {
        #[inline]
        fn drop(&mut self) {
            if self.0.len() > 0 {
                repeat_despite_panics(&mut || self.0.next().is_some());
            }
        }
    }

    if const { mem::needs_drop::<T>() } {
        let mut rest = Rest(values);
        if !thread::panicking() {
            rest.0.by_ref().for_each(drop);
        }
    }
}

/// The same, for values that an iterator must not move to the stack.
fn drop_bulky<T>(mut values: Vec<T>) {
    reverse(&mut values);
    repeat_despite_panics(&mut || {
        values.truncate(values.len().saturating_sub(1));
        !values.is_empty()
    });
}

#[inline(always)]
fn push_inline<T, const N: usize>(entries: &mut ArrayVec<T, N>, entry: T) -> &mut T {
    let last = entries.len();
    entries.push(entry);
    &mut entries[last]
}

/// Like `Vec::append`, but the longer one keeps its allocation, so that nested savepoints allocate in
/// proportion to their changes.
pub fn append<T>(earlier: &mut Vec<T>, later: &mut Vec<T>) {
    let count = earlier.len();
    if count >= later.len() {
        return earlier.append(later);
    }
    mem::swap(earlier, later);
    earlier.append(later);
    rotate_by_reversing(earlier, count);
}

impl<T, const ROOM: usize, const OWN: usize> Default for List<T, ROOM, OWN> {
    #[inline]
    fn default() -> Self {
        Self(ManuallyDrop::new(if const { OWN > 0 } {
            Place::Own(ArrayVec::new())
        } else if const { Self::BOXED == 8 } {
            Place::Eight(SmallBox::new(ArrayVec::new()))
        } else if const { Self::BOXED == 2 } {
            Place::Two(SmallBox::new(ArrayVec::new()))
        } else {
            Place::Heap(Vec::new())
        }))
    }
}

impl<T, const ROOM: usize, const OWN: usize> Deref for List<T, ROOM, OWN> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        with_entries!(&*self.0, entries => entries)
    }
}

impl<T, const ROOM: usize, const OWN: usize> DerefMut for List<T, ROOM, OWN> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        with_entries!(&mut *self.0, entries => entries)
    }
}

impl<T, const ROOM: usize, const OWN: usize> Drop for List<T, ROOM, OWN> {
    #[inline]
    fn drop(&mut self) {
        // Most lists own nothing, and this is all that they then cost.
        let owns = match &*self.0 {
            Place::Heap(entries) => entries.capacity() > 0,
            _ => Self::INLINE > 0 && mem::needs_drop::<T>() && !self.is_empty(),
        };
        if owns {
            self.free();
        }
    }
}

impl<T: UnwindSafe, const ROOM: usize, const OWN: usize> UnwindSafe for List<T, ROOM, OWN> {}
impl<T: RefUnwindSafe, const ROOM: usize, const OWN: usize> RefUnwindSafe for List<T, ROOM, OWN> {}
