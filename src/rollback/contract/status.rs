//! The part of a transaction's record that belongs to no single log.
//!
//! A log can be set aside, as by `set` or `to_mut`, and is then never undone. So whatever must
//! learn how the transaction ended is listed here instead: claims, hooks, and writes that poison.
//! Each savepoint has a status of its own, which its parent takes over.

use std::panic::Location;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crossbeam_utils::atomic::AtomicCell;

use super::claim::Fate;
use super::{Hooks, Round, UndoError, Violation, Watch};
use crate::rollback::machinery::append;

pub(in crate::rollback) const POISON_FIELD: &str =
    "a `#[rollback(poison)]` field was written, or a `shared` one was used";

/// Edits may be shared between threads, hence the atomics. The end has `&mut`, and so needs none.
#[derive(Default)]
// With the flags first, a guard that is moved keeps them in registers. Behind a cell's padding,
// they are copied through the stack, and the load stalls.
#[repr(C)]
pub struct Status {
    /// Whether a log, or this, owns something. If not, neither needs to be dropped.
    pub(super) owns: AtomicBool,
    /// Whether the commit has something to verify that the state's type does not show.
    pub(super) suspect: AtomicBool,
    /// Whether a user's log gave out an unlogged `&mut`, which it cannot note itself.
    pub(super) exposed: AtomicBool,
    pub(super) wrote_poison_field: AtomicBool,
    strict: bool,
    /// How many savepoints enclose this one, as far as it matters.
    pub(super) depth: u8,
    /// Whether the call of `must_commit` is a lease's own, for its give-back.
    gives_back: AtomicBool,
    pub(super) irreversible: FirstCall,
    must_commit: FirstCall,
    obligations: OnceLock<Box<Mutex<Obligations>>>,
    pub(super) watch: Watch,
}

/// The line of the first call of some function, if there has been one.
#[derive(Default)]
pub(super) struct FirstCall(AtomicCell<Option<&'static Location<'static>>>);

impl FirstCall {
    #[inline]
    pub(super) fn note(&self, at: &'static Location<'static>) {
        self.0.store(self.0.load().or(Some(at)));
    }

    fn absorb(&self, later: &Self) {
        later.0.load().inspect(|at| self.note(at));
    }
}

/// What has to be settled when the scope ends, whatever becomes of its logs.
#[derive(Default)]
pub(super) struct Obligations {
    pub(super) torn: Option<UndoError>,
    /// One for this scope's claims, and one for those of each savepoint that succeeded.
    pub(super) fates: Vec<Arc<Fate>>,
    pub(super) hooks: Hooks,
}

impl Status {
    #[inline]
    pub(crate) fn new(strict: bool, watch: Watch) -> Self {
        Self {
            strict,
            watch,
            ..Self::default()
        }
    }

    /// The status of a savepoint in this scope.
    pub(super) fn nested(&self) -> Self {
        Self {
            depth: self.depth.saturating_add(1),
            ..Self::new(self.strict, self.watch.clone())
        }
    }

    #[cold]
    pub(super) fn obligations(&self) -> MutexGuard<'_, Obligations> {
        self.owns.store(true, Relaxed);
        self.suspect.store(true, Relaxed);
        let obligations = self.obligations.get_or_init(Box::default);
        obligations.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn obligations_if_any(&mut self) -> Option<&mut Obligations> {
        let obligations = self.obligations.get_mut()?.get_mut();
        Some(obligations.unwrap_or_else(PoisonError::into_inner))
    }

    #[inline]
    pub(crate) fn owns_something(&mut self) -> bool {
        *self.owns.get_mut()
    }

    #[inline]
    pub(crate) fn is_suspect(&mut self) -> bool {
        *self.suspect.get_mut()
    }

    #[inline]
    pub(crate) fn is_exposed(&mut self) -> bool {
        *self.exposed.get_mut()
    }

    /// Whether anything here forbids the commit.
    pub(crate) fn verify(&mut self) -> Result<(), Violation> {
        let why = match self.obligations_if_any() {
            Some(obligations) if obligations.torn.is_some() => "an earlier change failed half way",
            Some(obligations) if obligations.fates.iter().any(|fate| fate.is_given_up()) => {
                "a claim was asked for its value before the commit, and then dropped; \
                 return the claim, and call `take` after the commit"
            }
            _ => return Ok(()),
        };
        Err(Violation::new(why))
    }

    /// The scope's part in a round of its rollback. A missing collection may be in a commit hook, which will not run.
    pub(crate) fn restore(&mut self, round: &mut Round) {
        if round.drops_undelivered
            && let Some(obligations) = self.obligations_if_any()
        {
            round.has_progressed |= obligations.hooks.drop_commit_hooks();
        }
    }

    /// Notes that the scope has failed, and how its logs were `undone`. The error is the best reason
    /// why the state may not be whole.
    pub(crate) fn fail(&mut self, undone: Result<(), UndoError>) -> Result<(), UndoError> {
        // Undoing moves discarded values into the logs.
        *self.owns.get_mut() = true;
        if let Some(obligations) = self.obligations_if_any() {
            obligations.fates.drain(..).for_each(|fate| fate.void());
            obligations.hooks.fail();
            obligations.torn.take().map_or(Ok(()), Err)?;
        }
        if let Some(at) = self.irreversible.0.load() {
            return Err(UndoError::new(format!("`irreversible` was called at {at}")));
        }
        undone?;
        if *self.wrote_poison_field.get_mut() {
            return Err(UndoError::new(POISON_FIELD));
        }
        if self.strict {
            return Err(UndoError::new("`Strict` allows for unlogged writes"));
        }
        Ok(())
    }

    /// Notes that the scope records something that has happened, so that its failure must poison.
    pub(crate) fn must_commit(&self, at: &'static Location<'static>) {
        self.must_commit.note(at);
    }

    /// Says that the scope gives back a lease, for the report of its failure.
    pub(crate) fn note_give_back(&self) {
        self.gives_back.store(true, Relaxed);
    }

    /// Whether the state is still true to the world once the scope's writes have been undone.
    pub(crate) fn may_fail(&self) -> Result<(), UndoError> {
        match self.must_commit.0.load() {
            None => Ok(()),
            Some(_) if self.gives_back.load(Relaxed) => {
                Err(UndoError::new("a lease has not been given back"))
            }
            Some(at) => Err(UndoError::new(format!(
                "`must_commit` was called at {at}, for something that happened outside the state"
            ))),
        }
    }

    /// Takes over from a savepoint that has ended.
    pub(super) fn absorb(&self, later: &mut Self) {
        if later.is_suspect() {
            self.suspect.store(true, Relaxed);
        }
        if *later.wrote_poison_field.get_mut() {
            self.wrote_poison_field.store(true, Relaxed);
        }
        self.irreversible.absorb(&later.irreversible);
        self.must_commit.absorb(&later.must_commit);
        if let Some(later) = later.obligations_if_any() {
            let mut obligations = self.obligations();
            obligations.torn = obligations.torn.take().or(later.torn.take());
            append(&mut obligations.fates, &mut later.fates);
            obligations.hooks.absorb(&mut later.hooks);
        }
    }

    /// Whether [`release`](Self::release) has anything to do.
    #[inline]
    pub(crate) fn needs_release(&mut self) -> bool {
        self.obligations.get_mut().is_some()
    }

    /// After the unlock: hands the claims that still stand their values, and gives up the hooks.
    /// The status then owns nothing.
    pub(crate) fn release(&mut self, hooks: &mut Hooks) {
        if let Some(obligations) = self.obligations.take() {
            let mut obligations = obligations
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner);
            obligations.fates.iter().for_each(|fate| fate.honour());
            hooks.absorb(&mut obligations.hooks);
        }
    }
}
