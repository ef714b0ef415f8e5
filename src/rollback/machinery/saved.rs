//! One value of the user's, in a log's care.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{mem, slice, thread};

use smallbox::SmallBox;

use super::swap;
use crate::report::contain;

/// The room for a value inside its log: one cache line.
type Room = [u128; 4];

/// Whether another copy of a `T` costs less than looking for an earlier one.
pub const fn is_cheap_to_log_again<T>() -> bool {
    !Saved::<T>::OWNS
}

/// Has the same size whatever `T` is, so that a field costs no stack until it is written, and little
/// then. Its destructor's panic is contained if another is under way.
pub struct Saved<T>(Place<T>);

enum Place<T> {
    Inline(SmallBox<T, Room>),
    /// One element, or none once the value has been moved out.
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
            Self::from_vec(vec![value])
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

    /// Puts the saved value in `place`, and saves what was there.
    #[inline]
    pub fn swap(&mut self, place: &mut T) {
        let value = match &mut self.0 {
            Place::Inline(value) => &mut **value,
            Place::Heap(one) => &mut one[0],
        };
        swap(value, place);
    }

    #[inline]
    pub fn swapped_with(mut self, place: &mut T) -> Self {
        self.swap(place);
        self
    }

    pub fn from_vec(one: Vec<T>) -> Self {
        Self(Place::Heap(one))
    }

    pub fn get(&self) -> &T {
        match &self.0 {
            Place::Inline(value) => value,
            Place::Heap(one) => &one[0],
        }
    }

    pub fn into_inner(mut self) -> T {
        match self.take() {
            Place::Inline(value) if const { Self::FITS } => value.into_inner(),
            Place::Inline(_) => unreachable!("it does not fit"),
            Place::Heap(mut one) => one.swap_remove(0),
        }
    }

    /// For a bulky value.
    pub fn into_vec(mut self) -> Vec<T> {
        match self.take() {
            Place::Inline(_) => unreachable!("it does not fit"),
            Place::Heap(one) => one,
        }
    }

    fn take(&mut self) -> Place<T> {
        mem::replace(&mut self.0, Place::Heap(Vec::new()))
    }
}

impl<T> Drop for Saved<T> {
    #[inline]
    fn drop(&mut self) {
        if const { mem::needs_drop::<T>() } && thread::panicking() {
            drop_contained(&mut || drop(self.take()));
        }
    }
}

#[cold]
fn drop_contained(drop: &mut dyn FnMut()) {
    contain(drop);
}

impl<T: UnwindSafe> UnwindSafe for Saved<T> {}
impl<T: RefUnwindSafe> RefUnwindSafe for Saved<T> {}
