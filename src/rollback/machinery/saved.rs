//! One value of the user's, in a log's care.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{mem, slice};

use smallbox::SmallBox;

use super::{LOGGED, List, swap};
use crate::report::repeat_despite_panics;
use crate::rollback::Edit;

/// The room for a value inside its log: one cache line.
type Room = [u128; 4];

/// Whether another copy of a `T` costs less than looking for an earlier one.
pub const fn is_cheap_to_log_again<T>() -> bool {
    !Saved::<T>::OWNS
}

/// Has the same size whatever `T` is, so that a field costs no stack until it is written, and little
/// then. Its destructor's panic is contained if another is under way.
pub struct Saved<T>(Place<T>);

/// Each `T` has one place. The guards on `FITS` keep any code for the other from being made.
enum Place<T> {
    Inline(SmallBox<T, Room>),
    /// One element, which can come and go without crossing the stack. None once it has gone.
    Heap(Vec<T>),
}

impl<T> Saved<T> {
    const FITS: bool = size_of::<T>() <= size_of::<Room>() && align_of::<T>() <= align_of::<Room>();
    /// Whether it has to be dropped.
    pub const OWNS: bool = mem::needs_drop::<T>() || !Self::FITS;

    #[inline]
    pub fn new(value: T) -> Self {
        if const { Self::FITS } {
            Self(Place::Inline(SmallBox::new(value)))
        } else {
            Self(Place::Heap(vec![value]))
        }
    }

    #[inline]
    pub fn clone_of(value: &T) -> Self
    where
        T: Clone,
    {
        if const { Self::FITS } {
            Self::new(value.clone())
        } else {
            Self::from_vec(slice::from_ref(value).to_vec())
        }
    }

    /// Takes the one element of `one`.
    pub fn from_vec(mut one: Vec<T>) -> Self {
        if const { Self::FITS } {
            return Self::new(one.swap_remove(0));
        }
        Self(Place::Heap(one))
    }

    /// Takes the last entry of `list`.
    #[inline]
    pub fn pop_from<const ROOM: usize>(list: &mut List<T, ROOM>) -> Self {
        if const { Self::FITS } {
            return Self::new(list.pop().expect(LOGGED));
        }
        Self::from_vec(list.split_off_last(1))
    }

    #[inline]
    pub fn get_mut(&mut self) -> &mut T {
        match &mut self.0 {
            Place::Inline(value) if const { Self::FITS } => value,
            Place::Heap(one) if const { !Self::FITS } => &mut one[0],
            _ => unreachable!("a value is where its size says"),
        }
    }

    /// Puts the saved value in `place`, and saves what was there.
    #[inline]
    pub fn swapped_with(mut self, place: &mut T) -> Self {
        swap(self.get_mut(), place);
        self
    }

    pub fn into_inner(mut self) -> T {
        match self.take() {
            Place::Inline(value) => value.into_inner(),
            Place::Heap(mut one) => one.swap_remove(0),
        }
    }

    pub fn into_vec(mut self) -> Vec<T> {
        match self.take() {
            Place::Heap(one) => one,
            Place::Inline(value) if const { Self::FITS } => vec![value.into_inner()],
            Place::Inline(_) => unreachable!("a value is where its size says"),
        }
    }

    fn take(&mut self) -> Place<T> {
        mem::replace(&mut self.0, Place::Heap(Vec::new()))
    }
}

impl<T, L> Edit<'_, T, L> {
    /// Puts `new` in the value's place, and gives the old value for the caller to log.
    #[inline(always)]
    pub(in crate::rollback) fn exchange(&mut self, new: Saved<T>) -> Saved<T> {
        self.scope.before_write();
        new.swapped_with(self.value)
    }
}

impl<T> Drop for Saved<T> {
    #[inline]
    fn drop(&mut self) {
        if const { mem::needs_drop::<T>() } {
            repeat_despite_panics(&mut || {
                drop(self.take());
                false
            });
        }
    }
}

impl<T: UnwindSafe> UnwindSafe for Saved<T> {}
impl<T: RefUnwindSafe> RefUnwindSafe for Saved<T> {}
