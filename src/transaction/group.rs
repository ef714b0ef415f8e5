//! The locks of one transaction: a single `Member`, a `Vec` of them, or a tuple of those.

use crate::poison::{Flag, Origin};
use crate::rollback::sets::for_each_tuple;
use crate::rollback::{Commit, Round, Status, UndoError, Violation};

/// One lock's part in a transaction, whatever its state and its lock. These are all the code that ending a transaction
/// needs for each type.
pub trait AnyMember {
    fn origin(&self) -> Origin;

    fn state_name(&self) -> &'static str;

    /// `None` once unlocked.
    fn flag(&self) -> Option<&Flag>;

    fn status(&mut self) -> &mut Status;

    /// What the hold announces when it has unlocked, if it is one that can.
    #[cfg(feature = "tokio")]
    fn news(&mut self) -> Option<&mut crate::report::News>;

    /// Whether the writes may be committed. Runs the user's checks, and so may panic.
    fn verify(&mut self) -> Result<(), Violation>;

    /// May panic, with a log of the user's.
    fn has_written(&self) -> bool;

    /// One round of the rollback of tracked state. Never panics.
    fn restore(&mut self, round: &mut Round);

    /// Never panics.
    fn undo(&mut self) -> Result<(), UndoError>;

    /// Does nothing the second time, even if the first panicked.
    fn drop_log(&mut self);
}

/// A plain commit needs only the methods that are inlined. Every other end goes through `for_each`.
pub trait Group {
    fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember));

    /// That of any one lock, unless there is none.
    fn any_status(&self) -> Option<&Status>;

    /// Whether it has not ended, and has any lock.
    fn is_open(&self) -> bool
    where
        Self: Sized;

    /// Whether the commit has anything to verify.
    fn may_be_refused(&mut self) -> bool
    where
        Self: Sized;

    /// Whether anything is left to do after the unlock.
    fn owns_something(&mut self) -> bool
    where
        Self: Sized;

    /// Whether any of the state is tracked.
    fn tracks() -> bool
    where
        Self: Sized;

    /// One pass of the commit of tracked state. Never panics.
    fn commit_tracked(&mut self, commit: &mut Commit)
    where
        Self: Sized;

    fn unlock(&mut self);

    /// Drops the log, if that of one lock is all there is to clear up, and says whether it was.
    #[inline]
    fn drop_only_log(&mut self) -> bool
    where
        Self: Sized,
    {
        false
    }
}

impl<G: Group> Group for Vec<G> {
    fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember)) {
        for group in self {
            group.for_each(step);
        }
    }

    fn any_status(&self) -> Option<&Status> {
        self.first()?.any_status()
    }

    fn is_open(&self) -> bool {
        self.first().is_some_and(G::is_open)
    }

    fn may_be_refused(&mut self) -> bool {
        self.iter_mut().any(G::may_be_refused)
    }

    fn owns_something(&mut self) -> bool {
        self.iter_mut().any(G::owns_something)
    }

    fn tracks() -> bool {
        G::tracks()
    }

    fn commit_tracked(&mut self, commit: &mut Commit) {
        for group in self {
            group.commit_tracked(commit);
        }
    }

    fn unlock(&mut self) {
        self.iter_mut().for_each(G::unlock);
    }
}

macro_rules! tuple_group {
    ($($n:tt $group:ident $_life:lifetime),*) => {
        impl<$($group: Group),*> Group for ($($group,)*) {
            fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember)) {
                $(self.$n.for_each(step);)*
            }

            fn any_status(&self) -> Option<&Status> {
                None$(.or(self.$n.any_status()))*
            }

            #[inline]
            fn is_open(&self) -> bool {
                $(self.$n.is_open())||*
            }

            #[inline]
            fn may_be_refused(&mut self) -> bool {
                $(self.$n.may_be_refused())||*
            }

            #[inline]
            fn owns_something(&mut self) -> bool {
                $(self.$n.owns_something())||*
            }

            #[inline]
            fn tracks() -> bool {
                $($group::tracks())||*
            }

            #[inline]
            fn commit_tracked(&mut self, commit: &mut Commit) {
                $(self.$n.commit_tracked(commit);)*
            }

            #[inline]
            fn unlock(&mut self) {
                $(self.$n.unlock();)*
            }
        }
    };
}
for_each_tuple!(tuple_group);
