//! Parts of a log that cost no code unless the program can make them.

use std::mem::ManuallyDrop;

/// An optional `X`, with the table of functions `Calls` that work on it.
///
/// Every log must be able to undo, check and drop whatever it may hold. If it named that code, each
/// type of state would compile all of it, for element logs and claims that the program never makes.
/// So only the call that makes the part names the code, and leaves it here, as a trait object would.
/// A real one would lose the auto traits and the lifetimes of `X`.
pub struct OnDemand<X, Calls>(ManuallyDrop<Option<Present<X, Calls>>>);

struct Present<X, Calls> {
    value: X,
    calls: fn() -> Calls,
    drop: fn(&mut Option<Self>),
}

impl<X, Calls> OnDemand<X, Calls> {
    #[inline]
    pub fn new(value: X, calls: fn() -> Calls) -> Self {
        let drop = |present: &mut Option<_>| drop(present.take());
        Self(ManuallyDrop::new(Some(Present { value, calls, drop })))
    }

    #[inline]
    pub fn get_or_insert_with(&mut self, make: impl FnOnce() -> X, calls: fn() -> Calls) -> &mut X {
        if self.0.is_none() {
            *self = Self::new(make(), calls);
        }
        self.get_mut().expect("it was just made")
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
    pub fn open(&self) -> Option<(Calls, &X)> {
        let present = self.0.as_ref()?;
        Some(((present.calls)(), &present.value))
    }

    #[inline]
    pub fn open_mut(&mut self) -> Option<(Calls, &mut X)> {
        let present = self.0.as_mut()?;
        Some(((present.calls)(), &mut present.value))
    }

    pub fn into_inner(mut self) -> Option<X> {
        self.0.take().map(|present| present.value)
    }
}

impl<X, Calls> Default for OnDemand<X, Calls> {
    #[inline]
    fn default() -> Self {
        Self(ManuallyDrop::new(None))
    }
}

impl<X, Calls> Drop for OnDemand<X, Calls> {
    #[inline]
    fn drop(&mut self) {
        if let Some(present) = &*self.0 {
            (present.drop)(&mut self.0);
        }
    }
}
