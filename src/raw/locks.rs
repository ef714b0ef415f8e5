//! A mutex and a reader-writer lock that know nothing of poison.

use std::ops::{Deref, DerefMut};

use super::backend::{Gate, Pass, const_unless_loom};
use super::{Project, ProjectMut, Wait};

pub type MutexGuard<'a, T> = Gated<'a, parking_lot::MutexGuard<'a, T>>;
pub type ReadGuard<'a, T> = Gated<'a, parking_lot::RwLockReadGuard<'a, T>>;
pub type WriteGuard<'a, T> = Gated<'a, parking_lot::RwLockWriteGuard<'a, T>>;
pub type MappedMutexGuard<'a, T> = Gated<'a, parking_lot::MappedMutexGuard<'a, T>>;
pub type MappedReadGuard<'a, T> = Gated<'a, parking_lot::MappedRwLockReadGuard<'a, T>>;
pub type MappedWriteGuard<'a, T> = Gated<'a, parking_lot::MappedRwLockWriteGuard<'a, T>>;

pub struct Mutex<T: ?Sized> {
    gate: Gate,
    data: parking_lot::Mutex<T>,
}

impl<T> Mutex<T> {
    const_unless_loom! {
        pub(crate) fn new(value: T) -> Self {
            Self { gate: Gate::new(), data: parking_lot::Mutex::new(value) }
        }
    }

    pub(crate) fn into_inner(self) -> T {
        self.data.into_inner()
    }
}

impl<T: ?Sized> Mutex<T> {
    #[inline(always)]
    pub(crate) fn lock(&self, wait: Wait) -> Option<MutexGuard<'_, T>> {
        let pass = self.gate.exclusive(wait)?;
        let inner = match wait {
            Wait::Forever => self.data.lock(),
            Wait::Never => self.data.try_lock()?,
            Wait::Until(deadline) => self.data.try_lock_until(deadline)?,
        };
        Some(Gated { inner, pass })
    }

    /// Locks for the length of `f`, which must not run user code.
    pub(crate) fn with<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        let guard = self.lock(Wait::Forever);
        f(&mut guard.expect("an unbounded wait ends with the lock"))
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.data.get_mut()
    }
}

pub struct RwLock<T: ?Sized> {
    gate: Gate,
    data: parking_lot::RwLock<T>,
}

impl<T> RwLock<T> {
    const_unless_loom! {
        pub(crate) fn new(value: T) -> Self {
            Self { gate: Gate::new(), data: parking_lot::RwLock::new(value) }
        }
    }

    pub(crate) fn into_inner(self) -> T {
        self.data.into_inner()
    }
}

impl<T: ?Sized> RwLock<T> {
    #[inline(always)]
    pub(crate) fn read(&self, wait: Wait) -> Option<ReadGuard<'_, T>> {
        let pass = self.gate.shared(wait)?;
        let inner = match wait {
            Wait::Forever => self.data.read(),
            Wait::Never => self.data.try_read()?,
            Wait::Until(deadline) => self.data.try_read_until(deadline)?,
        };
        Some(Gated { inner, pass })
    }

    #[inline(always)]
    pub(crate) fn write(&self, wait: Wait) -> Option<WriteGuard<'_, T>> {
        let pass = self.gate.exclusive(wait)?;
        let inner = match wait {
            Wait::Forever => self.data.write(),
            Wait::Never => self.data.try_write()?,
            Wait::Until(deadline) => self.data.try_write_until(deadline)?,
        };
        Some(Gated { inner, pass })
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.data.get_mut()
    }
}

/// A parking_lot guard with its pass through the gate.
pub struct Gated<'a, G> {
    // Dropped first, so that whoever passes the gate next finds the data free.
    inner: G,
    pass: Pass<'a>,
}

impl<'a, G> Gated<'a, G> {
    fn try_map<M>(self, f: impl FnOnce(G) -> Result<M, G>) -> Result<Gated<'a, M>, Self> {
        let pass = self.pass;
        match f(self.inner) {
            Ok(inner) => Ok(Gated { inner, pass }),
            Err(inner) => Err(Gated { inner, pass }),
        }
    }
}

impl<'a, T: ?Sized> WriteGuard<'a, T> {
    pub(crate) fn downgrade(self) -> ReadGuard<'a, T> {
        let inner = parking_lot::RwLockWriteGuard::downgrade(self.inner);
        let mut pass = self.pass;
        pass.downgrade();
        Gated { inner, pass }
    }
}

impl<G: Deref> Deref for Gated<'_, G> {
    type Target = G::Target;

    #[inline]
    fn deref(&self) -> &G::Target {
        &self.inner
    }
}

impl<G: DerefMut> DerefMut for Gated<'_, G> {
    #[inline]
    fn deref_mut(&mut self) -> &mut G::Target {
        &mut self.inner
    }
}

impl<'a, U: ?Sized, G: Project<U>> Project<U> for Gated<'a, G> {
    type Mapped = Gated<'a, G::Mapped>;

    fn project(self, f: impl FnOnce(&G::Target) -> Option<&U>) -> Result<Self::Mapped, Self> {
        self.try_map(|inner| inner.project(f))
    }
}

impl<'a, U: ?Sized, G: ProjectMut<U>> ProjectMut<U> for Gated<'a, G> {
    type Mapped = Gated<'a, G::Mapped>;

    fn project(
        self,
        f: impl FnOnce(&mut G::Target) -> Option<&mut U>,
    ) -> Result<Self::Mapped, Self> {
        self.try_map(|inner| inner.project(f))
    }
}
