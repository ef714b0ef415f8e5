//! What all the edits of one transaction share.

use std::sync::OnceLock;

use super::{Edit, Log, UndoError};

/// The part of a transaction's record that belongs to no single log.
#[derive(Debug, Default)]
pub(crate) struct Status {
    torn: OnceLock<Box<UndoError>>,
    #[cfg(feature = "testing")]
    fuse: Option<super::Fuse>,
}

#[cfg(feature = "testing")]
impl Status {
    pub(crate) fn with_fuse(fuse: super::Fuse) -> Self {
        let (torn, fuse) = (OnceLock::new(), Some(fuse));
        Self { torn, fuse }
    }

    pub(crate) fn fuse_has_blown(&self) -> bool {
        self.fuse.as_ref().is_some_and(super::Fuse::has_blown)
    }
}

impl Status {
    #[inline]
    pub(crate) fn scope(&self) -> Scope<'_> {
        Scope(self)
    }

    /// Why the logs can no longer vouch for the state.
    ///
    /// `&mut` spares an atomic load, past which the optimiser would forget what is in the logs.
    #[inline]
    pub(crate) fn torn(&mut self) -> Option<&UndoError> {
        self.torn.get_mut().map(|reason| &**reason)
    }
}

/// The running transaction, as a [`View`](super::View) sees it.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a>(&'a Status);

impl<'a> Scope<'a> {
    /// Makes the [`Edit`] for one part of a container.
    #[inline]
    pub fn edit<T, L: Log<T>>(self, value: &'a mut T, log: &'a mut L) -> Edit<'a, T, L> {
        let scope = self;
        Edit { value, log, scope }
    }

    /// Declares that a change was cut short, in a way that the log cannot undo.
    ///
    /// Even if the user catches the panic, the commit is refused and the lock is poisoned.
    #[cold]
    pub fn mark_torn(self, reason: UndoError) {
        self.0.torn.get_or_init(|| Box::new(reason));
    }

    /// Marks the start of a write, as a point at which `testing::check_rollback` makes the
    /// operation fail. It compiles to nothing without the feature `testing`.
    #[inline]
    pub fn before_write(self) {
        #[cfg(feature = "testing")]
        if let Some(fuse) = &self.0.fuse {
            fuse.burn();
        }
    }
}
