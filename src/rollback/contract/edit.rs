//! [`Edit`], and what it offers whatever its log.

use std::fmt;
use std::ops::Deref;
use std::panic::Location;
use std::sync::atomic::Ordering::Relaxed;

use super::hooks::Run;
use super::{Log, Rollback, Scope, Status, View};

/// A value inside a transaction, paired with its undo log. It is the only way to write.
///
/// Reads go through `Deref`. For [tracked](crate::tracked) state, so do writes: it acts as a `&mut T`.
///
/// Other state is written through methods. This page has those of every `Edit`. The rest depend on the value,
/// and [each kind has a page](crate::rollback#the-types-that-are-rollback) with its methods and their costs.
///
/// A displaced value moves into the log, so `insert`, `remove` and `pop` lend it out as `&V`. It is
/// dropped after the unlock. To own it instead, see [`Claim`](super::Claim).
///
/// ```
/// use std::collections::HashMap;
/// use unwound::{Edit, Rollback, TxMutex};
///
/// #[derive(Default, Rollback)]
/// struct Index { words: usize, lines: HashMap<String, Vec<u32>> }
///
/// fn add(index: &mut Edit<'_, Index>, word: &str, line: u32) {
///     let mut index = index.fields();
///     *index.words += 1;
///     index.lines.entry(word.to_owned()).edit_or_default().push(line);
/// }
///
/// let index = TxMutex::new(Index::default());
/// index.update(|tx| add(tx, "whole", 7))?;
/// assert_eq!(index.read()?.lines["whole"], [7]);
/// # Ok::<(), unwound::Error>(())
/// ```
pub struct Edit<'a, T, L = <T as Rollback>::Log> {
    pub(in crate::rollback) value: &'a mut T,
    pub(in crate::rollback) log: &'a mut L,
    pub(in crate::rollback) scope: Scope<'a>,
}

/// Names the `Edit` of one kind of state, and gives it a page in the reference.
///
/// rustdoc lists an alias's methods on the page of the type behind it, so to rustdoc it is a struct.
macro_rules! edit_page {
    (
        $(#[$meta:meta])*
        $name:ident<$life:lifetime $(, $param:ident $(= $default:ty)?)* $(; const $len:ident)?>
            = $edit:ty;
    ) => {
        $(#[$meta])*
        #[cfg(not(doc))]
        pub type $name<$life $(, $param $(= $default)?)* $(, const $len: usize)?> = $edit;

        $(#[$meta])*
        ///
        #[doc = concat!("This is a type alias of `", stringify!($edit), "`,")]
        /// so it has the methods of [`Edit`](crate::Edit) too.
        #[cfg(doc)]
        pub struct $name<$life $(, $param $(= $default)?)* $(, const $len: usize)?>(
            std::marker::PhantomData<&$life mut ($($param,)*)>,
        );
    };
}
pub(in crate::rollback) use edit_page;

impl<'a, T, L: View<Value = T>> Edit<'a, T, L> {
    /// One `Edit` for each field of a derived struct, of a tuple, or of the present variant of an enum with
    /// `#[rollback(fields)]`. They borrow the fields separately, so you can use several at once.
    ///
    /// For a container with a log of your own, this is its [`View`].
    #[inline]
    pub fn fields(&mut self) -> L::Fields<'_> {
        self.log.view(self.value, self.scope)
    }

    /// Like [`fields`](Self::fields), for as long as the `Edit` could have lived. With `into_edit` on a
    /// collection, it lets one statement or a loop go down several levels.
    ///
    /// ```
    /// use unwound::{Edit, Error, Rollback};
    ///
    /// #[derive(Default, Rollback)]
    /// struct Tree { visits: u32, children: Vec<Tree> }
    ///
    /// let mut tree = Tree { visits: 0, children: vec![Tree::default()] };
    /// let mut tx = unwound::begin(&mut tree);
    /// let mut next = Some(tx.edit());
    /// while let Some(node) = next {
    ///     let mut node = Edit::into_fields(node);
    ///     *node.visits += 1;
    ///     next = node.children.into_edit(0);
    /// }
    /// tx.commit()?;
    /// assert_eq!(tree.children[0].visits, 1);
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn into_fields(this: Self) -> L::Fields<'a> {
        this.log.view(this.value, this.scope)
    }
}

impl<'a, T, L: Log<T>> Edit<'a, T, L> {
    #[inline]
    pub(crate) fn reborrow(&mut self) -> Edit<'_, T, L> {
        self.scope.edit(self.value, self.log)
    }

    /// Gives a plain `&mut` whose writes cannot be undone. O(1), for any value.
    ///
    /// This is the way in for existing `&mut self` methods, for `mem::take` and `mem::swap`, and for
    /// moving a value that is not `Clone`. A commit is as usual, and runs the value's whole check.
    /// If the transaction or savepoint fails after this call, everything outside this value is still
    /// undone, and the lock is poisoned, with a report that names this call's line.
    ///
    /// ```
    /// let names = unwound::TxMutex::new(vec!["b", "a"]);
    /// names.update(|tx| tx.irreversible().sort())?;
    ///
    /// let mut tx = names.begin()?;
    /// tx.edit().irreversible().clear();
    /// drop(tx);
    /// assert!(names.is_poisoned());
    /// # Ok::<(), unwound::Error>(())
    /// ```
    #[inline]
    #[track_caller]
    pub fn irreversible(&mut self) -> &mut T {
        self.reborrow().into_irreversible()
    }

    #[inline]
    #[track_caller]
    pub(crate) fn into_irreversible(self) -> &'a mut T {
        let at = Location::caller();
        self.scope.before_write();
        self.scope.status.irreversible.note(at);
        if !self.log.__abandon() {
            self.scope.exposed.store(true, Relaxed);
            self.scope.note_check();
        }
        self.value
    }
}

impl<'a, T, L> Edit<'a, T, L> {
    /// Calls `hook` once after the unlock, if the transaction commits.
    ///
    /// Commit hooks run in the order given, on the thread that commits. Those of a failed savepoint
    /// never run. A hook may take the same lock, and may [`take`](super::Claim::take) a claim. Its
    /// panic does not stop the other hooks, and goes on after the last.
    ///
    /// The hooks of two transactions may overtake each other. For an effect that must come in commit
    /// order, or must succeed for the commit to stand, use [`prepare`](crate::Transaction::prepare).
    ///
    /// ```
    /// let (events, heard) = std::sync::mpsc::channel();
    /// let jobs = unwound::TxMutex::new(Vec::new());
    /// jobs.update(|tx| {
    ///     tx.push("job");
    ///     tx.on_commit(move || events.send("added").unwrap());
    /// })?;
    /// assert_eq!(heard.recv(), Ok("added"));
    /// # Ok::<(), unwound::Error>(())
    /// ```
    pub fn on_commit(&self, hook: impl FnOnce() + Send + 'static) {
        (self.scope.status.obligations().hooks).add(Run::OnCommit, Box::new(hook));
    }

    /// Calls `hook` once after the unlock, if the transaction fails, or the savepoint that this
    /// `Edit` belongs to.
    ///
    /// Rollback hooks run in reverse order, and before any commit hook. They run when the lock is
    /// poisoned too. A hook's panic is treated as in [`on_commit`](Self::on_commit), except that it
    /// gives way to a panic that is under way.
    pub fn on_rollback(&self, hook: impl FnOnce() + Send + 'static) {
        (self.scope.status.obligations().hooks).add(Run::OnRollback, Box::new(hook));
    }

    pub(crate) fn status(this: &Self) -> &'a Status {
        this.scope.status
    }

    /// The value, the log and the scope, for a log that is defined outside this module.
    #[inline]
    pub(crate) fn parts(this: Self) -> (&'a mut T, &'a mut L, Scope<'a>) {
        (this.value, this.log, this.scope)
    }

    /// Stops writing, and keeps the reference for as long as the `Edit` could have lived.
    #[inline]
    #[must_use]
    pub fn into_ref(this: Self) -> &'a T {
        this.value
    }
}

impl<T, L> Deref for Edit<'_, T, L> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.value
    }
}

impl<T: fmt::Debug, L> fmt::Debug for Edit<'_, T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<T: fmt::Display, L> fmt::Display for Edit<'_, T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}
