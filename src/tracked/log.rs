//! [`Track`], and the log that ties a tracked type to a transaction.

use std::mem;
use std::ops::DerefMut;

use super::opening::{Open, Opening};
use super::ticket::refuse_if;
use crate::report::contain;
use crate::rollback::{Commit, Each, Edit, Log, Rollback, Round, UndoError, Verdict};

/// A tracked type: a [`Tracked`](super::Tracked) collection, or a struct with `#[rollback(tracked)]`.
///
/// Its [`Edit`], and the guards of `begin` and `lock`, give a plain `&mut` to it. Use this trait in bounds. It
/// cannot be implemented by hand. A `Box` of a tracked type can be a field or a `Deep` element,
/// but is not `Track` itself.
///
/// ```
/// use unwound::tracked::{Track, Tracked};
///
/// /// Says what `change` would return, and leaves `state` as it is.
/// fn dry_run<T: Track, R>(state: &mut T, change: impl FnOnce(&mut T) -> R) -> R {
///     change(&mut unwound::begin(state))
/// }
///
/// let mut jobs = Tracked::new(vec!["build", "test"]);
/// assert_eq!(dry_run(&mut jobs, |jobs| jobs.pop()), Some("test"));
/// assert_eq!(jobs.len(), 2);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tracked type",
    note = "a tracked type is a `Tracked<..>` collection, or a struct with `#[derive(Rollback)]` and `#[rollback(tracked)]`"
)]
pub trait Track: Open + Rollback<Log = TrackedLog<Self>> {}

/// The log of a tracked type. The records of its changes are in its collections.
pub struct TrackedLog<T: Open> {
    opening: Option<T::__Opening>,
    undone: Option<Box<Undone<T>>>,
}

/// What rollbacks have left.
struct Undone<T: Open> {
    error: Option<UndoError>,
    /// Openings that hold discarded values, and wait to be dropped after the unlock.
    spent: Vec<T::__Opening>,
}

default_by_fields! { TrackedLog<T: Open> { opening, undone } }
default_by_fields! { Undone<T: Open> { error, spent } }
debug_by_name!(impl[T: Open] TrackedLog<T>);

/// Gives a plain `&mut`, and opens the value if this transaction or savepoint has not.
#[inline]
pub(crate) fn open<'a, T: Open>(edit: Edit<'a, T, TrackedLog<T>>) -> &'a mut T {
    let (value, log, scope) = Edit::parts(edit);
    scope.before_write();
    if log.opening.is_none() {
        if const { T::__Opening::OWNS } {
            scope.note_owner();
        }
        log.opening.get_or_insert_with(|| T::__Opening::open(value));
        if const { T::__Opening::POISONS } {
            scope.note_poison_field();
        }
    }
    value
}

/// For [tracked](crate::tracked) state. The first call in a transaction or savepoint opens it.
impl<T: Open> DerefMut for Edit<'_, T, TrackedLog<T>> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        open(self.reborrow())
    }
}

impl<T: Open> TrackedLog<T> {
    /// `Rollback::__CHECKED`. A collection can refuse the commit even with no check of the user's.
    pub const CHECKED: bool = T::__Opening::HAS_CHECKS || T::__Opening::HAS_COLLECTIONS;

    /// `Rollback::check_changes`.
    pub fn check(&self, value: &T) -> Verdict {
        (self.opening.as_ref()).map_or(Ok(()), |opening| T::__Opening::check(Some(opening), value))
    }

    fn is_torn(&self) -> bool {
        self.opening.as_ref().is_some_and(Opening::is_torn)
    }
}

impl<T: Open> Log<T> for TrackedLog<T> {
    const __FOREIGN: bool = false;
    const __POISONS: bool = T::__Opening::POISONS;
    const __TRACKS: bool = true;

    #[inline]
    fn is_empty(&self) -> bool {
        self.opening.is_none()
    }

    /// The transaction has run its rounds, unless this log is inside one that does not pass them on.
    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        let mut has_discards = false;
        let pass = &mut |round: &mut Round| {
            self.__restore(value, round);
            has_discards = round.has_discards;
        };
        Round::run(pass);
        if let Some(opening) = self.opening.take().filter(|_| has_discards) {
            self.undone.get_or_insert_default().spent.push(opening);
        }
        let error = self.undone.as_mut().and_then(|undone| undone.error.take());
        error.map_or(Ok(()), Err)
    }

    fn absorb(&mut self, mut later: Self) {
        self.__absorb(&mut later);
    }

    fn __absorb(&mut self, later: &mut Self) {
        if self.opening.is_none() {
            mem::swap(&mut self.opening, &mut later.opening);
        } else if later.opening.is_some() {
            // Each collection notices by itself, and gives the savepoint's records to its parent.
            contain(|| later.opening = None);
        }
        if let Some(mut later) = later.undone.take() {
            let spent = &mut self.undone.get_or_insert_default().spent;
            if later.spent.len() > spent.len() {
                mem::swap(spent, &mut later.spent);
            }
            spent.append(&mut later.spent);
        }
    }

    #[inline]
    fn __may_refuse(&self) -> bool {
        self.opening.as_ref().is_some_and(Opening::may_refuse)
    }

    #[inline]
    fn __commit(&mut self, value: &mut T, commit: &mut Commit) {
        if let Some(opening) = &mut self.opening {
            T::__Opening::commit(Some(opening), value, commit);
        }
    }

    fn __restore(&mut self, value: &mut T, round: &mut Round) {
        if round.drops_discards
            && let Some(undone) = &mut self.undone
            && !undone.spent.is_empty()
        {
            round.drop_early(mem::take(&mut undone.spent));
        }
        if let Some(opening) = &mut self.opening {
            opening.restore(value, round);
        }
        if let Some(error) = round.error.take() {
            self.undone
                .get_or_insert_default()
                .error
                .get_or_insert(error);
        }
        round.field = "";
    }

    fn __check_all(logs: &[&Self], _: Each<'_, T>) -> Verdict {
        refuse_if(logs.iter().any(|log| log.is_torn()))
    }
}
