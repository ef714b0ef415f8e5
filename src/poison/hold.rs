//! Exclusive possession of a lock, with no opinion on how it ends.

use std::ops::{Deref, DerefMut};

use super::Flag;
use crate::raw::{self, ProjectMut};

/// Access to a locked value and to its lock's flag. Dropping it unlocks.
pub trait Hold: DerefMut {
    fn flag(&self) -> &Flag;
}

pub type MutexHold<'a, T> = Held<'a, raw::MutexGuard<'a, T>>;

/// The [`Hold`] over a borrowed lock's raw guard.
pub struct Held<'a, G> {
    // Dropped first: after the unlock, the holder's name is the next thread's to write.
    tenure: Tenure<'a>,
    guard: G,
}

struct Tenure<'a>(&'a Flag);

impl Drop for Tenure<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.leave();
    }
}

impl<'a, G> Held<'a, G> {
    #[inline]
    pub(crate) fn new(flag: &'a Flag, holder: usize, guard: G) -> Self {
        flag.enter(holder);
        let tenure = Tenure(flag);
        Self { tenure, guard }
    }

    /// Stops being the exclusive holder, but keeps the raw lock.
    pub(crate) fn into_raw(self) -> G {
        self.guard
    }
}

impl<G: DerefMut> Hold for Held<'_, G> {
    #[inline]
    fn flag(&self) -> &Flag {
        self.tenure.0
    }
}

impl<G: Deref> Deref for Held<'_, G> {
    type Target = G::Target;

    #[inline]
    fn deref(&self) -> &G::Target {
        &self.guard
    }
}

impl<G: DerefMut> DerefMut for Held<'_, G> {
    #[inline]
    fn deref_mut(&mut self) -> &mut G::Target {
        &mut self.guard
    }
}

impl<'a, U: ?Sized, G: ProjectMut<U>> ProjectMut<U> for Held<'a, G> {
    type Mapped = Held<'a, G::Mapped>;

    fn project(
        self,
        f: impl FnOnce(&mut G::Target) -> Option<&mut U>,
    ) -> Result<Self::Mapped, Self> {
        let tenure = self.tenure;
        match self.guard.project(f) {
            Ok(guard) => Ok(Held { tenure, guard }),
            Err(guard) => Err(Held { tenure, guard }),
        }
    }
}
