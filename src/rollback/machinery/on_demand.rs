//! Parts of a log that cost no code unless the program can make them.

use std::mem::ManuallyDrop;

use crate::rollback::UndoError;
use crate::rollback::contract::Verdict;

/// An optional `X`, with pointers to the code that works on it.
///
/// Every log must be able to undo, check and drop whatever it may hold. If it named that code, each
/// type of state would compile all of it, for edits and claims that the program never makes: four
/// times as much code in all. So only the call that makes the part names it, and leaves it here, as a
/// trait object would. A real one would lose the auto traits and the lifetimes of `X`.
pub struct OnDemand<X, C>(ManuallyDrop<Option<Present<X, C>>>);

struct Present<X, C> {
    value: X,
    calls: C,
    drop: fn(&mut Option<Self>),
}

/// How to undo and check the log `L` of a `T`, once it has such a part.
pub struct Calls<T, L> {
    pub undo: fn(&mut L, &mut T) -> Result<(), UndoError>,
    pub check: fn(&L, &T) -> Verdict,
}

impl<X, C> OnDemand<X, C> {
    #[inline]
    pub fn get_or_insert_with(&mut self, make: impl FnOnce() -> X, calls: C) -> &mut X {
        let present = self.0.get_or_insert_with(|| Present {
            value: make(),
            calls,
            drop: |present| *present = None,
        });
        &mut present.value
    }

    #[inline]
    pub fn get(&self) -> Option<&X> {
        self.0.as_ref().map(|present| &present.value)
    }

    #[inline]
    pub fn get_mut(&mut self) -> Option<&mut X> {
        self.0.as_mut().map(|present| &mut present.value)
    }

    #[inline]
    pub fn open(&self) -> Option<(&C, &X)> {
        self.0
            .as_ref()
            .map(|present| (&present.calls, &present.value))
    }

    #[inline]
    pub fn open_mut(&mut self) -> Option<(&C, &mut X)> {
        self.0
            .as_mut()
            .map(|present| (&present.calls, &mut present.value))
    }

    pub fn take(&mut self) -> Option<X> {
        self.0.take().map(|present| present.value)
    }
}

impl<X, C> Default for OnDemand<X, C> {
    #[inline]
    fn default() -> Self {
        Self(ManuallyDrop::new(None))
    }
}

impl<X, C> Drop for OnDemand<X, C> {
    #[inline]
    fn drop(&mut self) {
        if let Some(present) = &*self.0 {
            (present.drop)(&mut self.0);
        }
    }
}
