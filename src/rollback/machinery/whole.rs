//! What a [`Replaceable`](super::Replaceable) remembers once its value is written as a whole.
//!
//! From then on the log of the pieces is never undone: the original comes back instead, or nothing
//! can. That log then only keeps displaced values, and says which elements to check.

use std::mem;

use super::{Bin, Saved};
use crate::rollback::contract::Escrow;
use crate::rollback::{Log, UndoError, Violation};

pub struct Whole<T, L> {
    history: Option<Box<History<T, L>>>,
    /// A plain `&mut` was given out with no original to go back to.
    abandoned: bool,
    /// A plain `&mut` was given out after the pieces were written, so elements may have moved.
    moved: bool,
}

struct History<T, L> {
    /// The first value that was replaced.
    original: Option<Displaced<T>>,
    /// The writes to it until then.
    before: L,
    /// Whether the original is a clone, and the value that `before` wrote is still in the state.
    before_lives: bool,
    spent_values: Bin<Displaced<T>>,
    /// The writes to the values that were replaced since.
    replaced_logs: Bin<L>,
    /// Those that a rollback has made void.
    spent_logs: Bin<L>,
}

/// A whole value that has left the state, or a clone of one.
pub enum Displaced<T> {
    Saved(Saved<T>),
    Claimed(Escrow<T>),
}

type Check<T, L> = fn(&T, &L) -> Result<(), Violation>;

#[expect(
    clippy::type_complexity,
    reason = "they are the signatures of the methods"
)]
pub struct WholeCalls<T, L> {
    pub restore: fn(&mut Whole<T, L>, &mut L, &mut T) -> Result<(), UndoError>,
    pub check: fn(&Whole<T, L>, &L, &T, Check<T, L>) -> Result<(), Violation>,
}

impl<T, L> Default for Whole<T, L> {
    #[inline]
    fn default() -> Self {
        Self {
            history: None,
            abandoned: false,
            moved: false,
        }
    }
}

impl<T, L: Log<T>> Whole<T, L> {
    pub fn calls() -> WholeCalls<T, L> {
        WholeCalls {
            restore: Self::restore,
            check: Self::check,
        }
    }

    #[inline]
    fn original(&self) -> Option<&History<T, L>> {
        (self.history.as_deref()).filter(|history| history.original.is_some())
    }

    #[inline]
    pub fn is_replaced(&self) -> bool {
        self.abandoned || self.original().is_some()
    }

    /// Every log of the pieces but the current one, whether or not its value is still here. A plain
    /// `&mut` further up may have moved that value's elements elsewhere before it was replaced.
    pub fn past_logs(&self) -> impl Iterator<Item = &L> {
        let history = self.history.iter();
        history.flat_map(|history| history.replaced_logs.iter().chain([&history.before]))
    }

    #[inline(never)]
    fn history(&mut self) -> &mut History<T, L> {
        self.history.get_or_insert_with(|| {
            Box::new(History {
                original: None,
                before: L::default(),
                before_lives: false,
                spent_values: Bin::default(),
                replaced_logs: Bin::default(),
                spent_logs: Bin::default(),
            })
        })
    }

    #[inline]
    pub fn lose_track(&mut self, pieces: &L) {
        self.moved = self.moved || !pieces.is_empty();
    }

    #[inline]
    pub fn abandon(&mut self, pieces: &L) {
        self.abandoned = self.original().is_none();
        self.lose_track(pieces);
    }

    pub fn discard(&mut self, value: Saved<T>) {
        self.history().spent_values.add(Displaced::Saved(value));
    }

    /// Takes `old`, which is either a clone of the value or the value that has just been replaced.
    pub fn displace(&mut self, pieces: &mut L, old: Displaced<T>, is_clone: bool) {
        let was_replaced = self.is_replaced();
        let history = self.history();
        if !was_replaced {
            mem::swap(&mut history.before, pieces);
            (history.original, history.before_lives) = (Some(old), is_clone);
            return;
        }
        history.spent_values.add(old);
        if is_clone {
            return self.lose_track(pieces);
        }
        history.before_lives = false;
        if !pieces.is_empty() {
            history.replaced_logs.add(mem::take(pieces));
        }
        self.moved = false;
    }

    /// Brings back the original, and the log that is to be undone on it.
    fn restore(&mut self, pieces: &mut L, value: &mut T) -> Result<(), UndoError> {
        // It stays abandoned, so that an enclosing log learns that its own record is void.
        if self.abandoned {
            return Err(UndoError::new("`irreversible` was called"));
        }
        let original = match self
            .history
            .as_mut()
            .and_then(|history| history.original.take())
        {
            Some(Displaced::Saved(original)) => original,
            Some(Displaced::Claimed(original)) => original.take_back(),
            None => return Ok(()),
        };
        self.moved = false;
        self.discard(original.swapped_with(value));
        let history = self.history();
        mem::swap(&mut history.before, pieces);
        history.spent_logs.add(mem::take(&mut history.before));
        while let Some(log) = history.replaced_logs.pop() {
            history.spent_logs.add(log);
        }
        Ok(())
    }

    fn check(&self, pieces: &L, value: &T, check: Check<T, L>) -> Result<(), Violation> {
        let mut lost = L::default();
        if let Some(history) = self.original().filter(|history| history.before_lives) {
            lost.__learn(&history.before);
        }
        if self.moved {
            lost.__learn(pieces);
        } else {
            check(value, pieces)?;
        }
        check(value, &lost)
    }

    /// The caller goes on to absorb the pieces of `later`.
    pub fn absorb(&mut self, pieces: &mut L, later: Self) {
        if let Some(later) = later.history {
            let history = self.history();
            history.spent_values.absorb(later.spent_values);
            history.replaced_logs.absorb(later.replaced_logs);
            history.spent_logs.absorb(later.spent_logs);
            pieces.absorb(later.before);
            if let Some(original) = later.original {
                self.displace(pieces, original, later.before_lives);
            }
        }
        if later.abandoned {
            self.abandon(pieces);
        }
        self.moved |= later.moved;
    }
}
