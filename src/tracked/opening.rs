//! Opening a value for a transaction or savepoint, and ending that.

use std::{mem, thread};

use crate::report::contain;
use crate::rollback::{Commit, Round, Verdict};

/// A tracked type, or a `Box` of one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tracked type",
    note = "a tracked type is a `Tracked<..>` collection, or a struct with `#[derive(Rollback)]` and `#[rollback(tracked)]`"
)]
pub trait Open: Sized {
    /// What one transaction or savepoint keeps of the value. A user's `T: Track` brings this name into scope.
    type __Opening: Opening<Self>;

    /// The checks of a derived struct. They are here so that `Self` in their paths is that struct.
    #[inline]
    fn __check_fields(_this: &Self, _opening: Option<&Self::__Opening>) -> Verdict {
        Ok(())
    }
}

/// The names of the types that a search through a recursive type has passed.
pub type TypesSeen = Vec<&'static str>;

/// What a transaction or savepoint keeps of a `T` that it has opened. That of a struct has one for each field.
///
/// A later opening of the same value may simply be dropped, since the earlier one restores all of it.
pub trait Opening<T>: Sized {
    /// Whether `T` is a tracked type. If not, `check` does not run its checks.
    const IS_TRACKED: bool = false;
    /// Whether it has to be dropped.
    const OWNS: bool = false;
    /// Whether there is a `Tracked` in it. If not, only `open` and `restore` do anything.
    const HAS_COLLECTIONS: bool = false;
    /// Whether `check` may run a check of the user's.
    const HAS_CHECKS: bool = false;
    /// Whether a `&mut T` reaches a `poison` or `shared` field, other than through a collection.
    const POISONS: bool = false;

    /// If it panics, nothing has changed.
    fn open(value: &mut T) -> Self;

    /// Puts `value` back as it was, as far as its collections are at hand. Never panics.
    fn restore(&mut self, value: &mut T, round: &mut Round);

    /// Ends `opening`, and closes each collection in `value` that no other opening needs. Never panics.
    #[inline]
    fn commit(_opening: Option<&mut Self>, _value: &mut T, _commit: &mut Commit) {}

    /// Runs the checks of what was written since `opening`, or of everything.
    #[inline]
    fn check(_opening: Option<&Self>, _value: &T) -> Verdict {
        Ok(())
    }

    /// Whether a collection cannot be restored any more, so that the commit must be refused.
    #[inline]
    fn is_torn(&self) -> bool {
        false
    }

    /// Whether `check` may fail. Unlike `HAS_CHECKS`, it can ask the elements of a `Deep` collection.
    #[inline]
    fn may_refuse(&self) -> bool {
        false
    }

    /// Moves the journals in `original` to its `clone`, which a rollback will put in its place.
    #[inline]
    fn hand_over(_original: &mut T, _clone: &mut T) {}

    /// How many elements the collections in `value` have. It may stop counting at `enough`.
    #[inline]
    fn count(_value: &T, _enough: usize) -> usize {
        0
    }

    /// Like `POISONS`, and through `Deep` collections too.
    fn reaches_poison(_seen: &mut TypesSeen) -> bool {
        Self::POISONS
    }
}

/// The opening of what needs none.
pub struct Unsaved;

impl<T> Opening<T> for Unsaved {
    #[inline]
    fn open(_: &mut T) -> Self {
        Self
    }

    #[inline]
    fn restore(&mut self, _: &mut T, _: &mut Round) {}
}

/// The opening of a field that is undone by a clone.
pub struct Cloned<T> {
    /// The clone, and after a rollback the value that it replaced.
    value: Option<T>,
    is_restored: bool,
}

impl<T: Clone> Opening<T> for Cloned<T> {
    const OWNS: bool = mem::needs_drop::<T>();

    #[inline]
    fn open(value: &mut T) -> Self {
        let (value, is_restored) = (Some(value.clone()), false);
        Self { value, is_restored }
    }

    #[inline]
    fn restore(&mut self, value: &mut T, round: &mut Round) {
        let Some(other) = &mut self.value else { return };
        if !mem::replace(&mut self.is_restored, true) {
            mem::swap(other, value);
        }
        if const { Self::OWNS } {
            round.has_discards = true;
            if round.drops_discards {
                round.drop_early(self.value.take());
            }
        }
    }
}

/// If the destructor of the field beside it has panicked, a second panic would abort the process.
impl<T> Drop for Cloned<T> {
    #[inline]
    fn drop(&mut self) {
        if const { mem::needs_drop::<T>() } && thread::panicking() {
            contain(|| self.value = None);
        }
    }
}

/// The opening of a `Box`, which is that of its content.
pub struct Boxed<T: Open>(T::__Opening);

impl<T: Open> Open for Box<T> {
    type __Opening = Boxed<T>;
}

impl<T: Open> Opening<Box<T>> for Boxed<T> {
    const IS_TRACKED: bool = true;
    const OWNS: bool = T::__Opening::OWNS;
    const HAS_COLLECTIONS: bool = T::__Opening::HAS_COLLECTIONS;
    const HAS_CHECKS: bool = T::__Opening::HAS_CHECKS;
    const POISONS: bool = T::__Opening::POISONS;

    fn open(value: &mut Box<T>) -> Self {
        Self(T::__Opening::open(value))
    }

    fn restore(&mut self, value: &mut Box<T>, round: &mut Round) {
        self.0.restore(value, round);
    }

    fn commit(opening: Option<&mut Self>, value: &mut Box<T>, commit: &mut Commit) {
        T::__Opening::commit(opening.map(|boxed| &mut boxed.0), value, commit);
    }

    fn check(opening: Option<&Self>, value: &Box<T>) -> Verdict {
        T::__Opening::check(opening.map(|boxed| &boxed.0), value)
    }

    fn is_torn(&self) -> bool {
        self.0.is_torn()
    }

    fn may_refuse(&self) -> bool {
        self.0.may_refuse()
    }

    fn hand_over(original: &mut Box<T>, clone: &mut Box<T>) {
        T::__Opening::hand_over(original, clone);
    }

    fn count(value: &Box<T>, enough: usize) -> usize {
        T::__Opening::count(value, enough)
    }

    fn reaches_poison(seen: &mut TypesSeen) -> bool {
        T::__Opening::reaches_poison(seen)
    }
}
