//! [`Tracked`] itself: a collection and its journal.

use std::any::type_name;
use std::mem;
use std::ops::{Deref, DerefMut};
use std::panic::Location;

use super::collection::{Collection, Deep, Mode, Shallow};
use super::journal::Journal;
use crate::report::whole_clones::note_whole_clone;

/// One of std's collections, whose changes a transaction can undo.
///
/// `C` is a `Vec`, `VecDeque`, `HashMap`, `HashSet`, `BTreeMap` or `BTreeSet`. Code that was written for `C`
/// compiles unchanged, and does the same. Inside a transaction, each method also saves what it needs to be undone.
///
/// ```
/// use std::collections::VecDeque;
/// use unwound::{TxMutex, tracked::Tracked};
///
/// let jobs = TxMutex::new(Tracked::new(VecDeque::from(["build", "test"])));
///
/// let mut tx = jobs.begin()?;
/// assert_eq!(tx.pop_front(), Some("build"));
/// tx.push_back("deploy");
/// drop(tx); // there was no commit
///
/// assert_eq!(*jobs.read()?, ["build", "test"]);
/// # Ok::<(), unwound::Error>(())
/// ```
///
/// # What is saved
///
/// - Adding an element saves its position, or a clone of its key.
/// - Removing one gives you the original, and saves a clone. `clear`, `truncate` and a sequence's `retain` save
///   the originals.
/// - A `&mut` to an element saves a clone of it. One that has a destructor, or is large, is cloned only once in a
///   transaction or savepoint, unless it moves. For large elements, see [`Deep`].
/// - Any method that is not on this page, such as `sort`, goes through `DerefMut`, and so does passing `&mut C`
///   to a function. That saves one clone of the whole collection. With the feature `testing`, `whole_clones`
///   finds those places.
///
/// `C` may also be a `String` or a `BinaryHeap`, which are simply cloned when they are first written.
///
/// Once the records are more than twice the size of the collection, it saves one whole clone and records no more.
/// The commit drops everything that was saved, and keeps up to 32 KiB of room for the next transaction. Outside a
/// transaction, nothing is saved.
///
/// Only a rollback needs `Clone` of the elements, so the methods have std's bounds and no more.
///
/// # Moving a collection
///
/// Assignment, `mem::take`, `mem::swap` and `into_iter` are undone like any other change. But if the collection is
/// still alive outside the state when the transaction fails, it cannot be put back, and the lock is poisoned.
///
/// # Differences from std
///
/// - A std collection becomes a `Tracked` one by `.into()`, and the reverse is [`into_inner`](Self::into_inner).
/// - A saved clone counts as an owner. So `Rc::try_unwrap` of a removed value fails until the commit.
/// - The iterators that give `&mut` have types of their own, and [`ExtractIf`](super::ExtractIf) is not `Send`.
/// - `Tracked` can be on the left of `==` with std's collection, but not on the right, and `<` needs it on both sides.
///   Write `*tracked`, or `&mut *tracked`, wherever std's own type is needed.
/// - A `Vec`'s `get_mut` and `IndexMut` take `usize` and the ranges, but not a generic `I: SliceIndex`.
/// - The type is invariant in `C`, and whatever it borrows must outlive it.
pub struct Tracked<C: Collection, M: Mode<C> = Shallow> {
    /// `None` only once it has been moved out of a `Tracked` that is being consumed.
    contents: Option<C>,
    /// `Some` from the first opening until the end of the last.
    pub(super) journal: Option<Box<Journal<C, M>>>,
    /// The journal of an earlier transaction, kept for its allocations.
    pub(super) idle: Option<Box<Journal<C, M>>>,
}

const THERE: &str = "the contents stay until the end";

impl<C: Collection> Tracked<C> {
    /// Wraps a collection.
    ///
    /// ```
    /// use unwound::{TxMutex, tracked::Tracked};
    ///
    /// static NAMES: TxMutex<Tracked<Vec<String>>> = TxMutex::new(Tracked::new(Vec::new()));
    /// NAMES.lock()?.push("first".to_owned());
    /// # Ok::<(), unwound::Error>(())
    /// ```
    pub const fn new(collection: C) -> Self {
        Self::wrap(collection)
    }
}

impl<C: Collection> Tracked<C, Deep>
where
    Deep: Mode<C>,
{
    /// Wraps a collection whose elements are tracked types. See [`Deep`].
    pub const fn deep(collection: C) -> Self {
        Self::wrap(collection)
    }
}

impl<C: Collection, M: Mode<C>> Tracked<C, M> {
    pub(super) const fn wrap(contents: C) -> Self {
        Self {
            contents: Some(contents),
            journal: None,
            idle: None,
        }
    }

    /// Unwraps the collection. Inside a transaction, that saves a clone of it.
    pub fn into_inner(mut self) -> C {
        let Some(journal) = self.journal.as_ref().filter(|journal| journal.is_needed()) else {
            return self.contents.take().expect(THERE);
        };
        // The clone stays with the journal, and goes home when `self` is dropped.
        let contents = self.contents.as_mut().expect(THERE);
        let clone = journal.clone_all(contents);
        mem::replace(contents, clone)
    }

    /// The collection and its journal, if it has one, with nothing saved.
    #[inline]
    pub(super) fn parts(&mut self) -> (&mut C, Option<&mut Journal<C, M>>) {
        (
            self.contents.as_mut().expect(THERE),
            self.journal.as_deref_mut(),
        )
    }

    /// The collection, and the journal if a change has to be recorded in it.
    #[inline]
    pub(super) fn for_change(&mut self) -> (&mut C, Option<&mut Journal<C, M>>) {
        self.for_write(false)
    }

    /// The same, for a method that gives out `&mut` to elements.
    #[inline]
    pub(super) fn for_lending(&mut self) -> (&mut C, Option<&mut Journal<C, M>>) {
        self.for_write(true)
    }

    #[inline(always)]
    fn for_write(&mut self, lends: bool) -> (&mut C, Option<&mut Journal<C, M>>) {
        let is_recording = match &self.journal {
            None => false,
            Some(journal) => journal.has_room() || (journal.calls.prepare)(self, lends),
        };
        let (contents, journal) = self.parts();
        (contents, journal.filter(|_| is_recording))
    }

    /// Sends the contents and the journal to the opening that will need them, if there is one.
    #[cold]
    fn go_home(&mut self) {
        if let Some(home) = self
            .journal
            .as_ref()
            .and_then(|journal| journal.innermost_home())
        {
            home.receive(Self {
                contents: self.contents.take(),
                journal: self.journal.take(),
                idle: None,
            });
        }
    }
}

impl<C: Collection, M: Mode<C>> Deref for Tracked<C, M> {
    type Target = C;

    #[inline]
    fn deref(&self) -> &C {
        self.contents.as_ref().expect(THERE)
    }
}

/// Inside a transaction, this saves a clone of the whole collection, once in each savepoint.
impl<C: Collection, M: Mode<C>> DerefMut for Tracked<C, M> {
    #[inline]
    #[track_caller]
    fn deref_mut(&mut self) -> &mut C {
        let (contents, journal) = self.for_lending();
        if let Some(journal) = journal {
            journal.save_whole(contents, true);
            note_whole_clone(Location::caller(), type_name::<C>(), contents.count());
        }
        contents
    }
}

/// A collection that is dropped during a transaction is kept until that ends, for its rollback.
impl<C: Collection, M: Mode<C>> Drop for Tracked<C, M> {
    #[inline]
    fn drop(&mut self) {
        if self.journal.is_some() {
            self.go_home();
        }
    }
}
