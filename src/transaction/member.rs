//! One lock's part in a transaction.

use std::any::type_name;
use std::mem::ManuallyDrop;

use super::group::{AnyMember, Group};
use crate::poison::{Flag, Hold, Origin};
use crate::rollback::sets::Editor;
use crate::rollback::{
    Commit, Edit, Log, Marks, Rollback, Round, Status, UndoError, Violation, Watch,
};
use crate::rollback::{check_written, new_edit, undo_catching};

const OPEN: &str = "a transaction has its lock and its log until it ends";

/// The drop glue of a log and a status costs more than a small transaction. So it has none: the end
/// of the transaction drops them, and only if the status says that something is owned.
pub struct Member<T: Rollback, H> {
    /// `None` once unlocked.
    hold: Option<H>,
    /// `None` once dropped, which is after the unlock.
    log: ManuallyDrop<Option<T::Log>>,
    status: ManuallyDrop<Status>,
    marks: ManuallyDrop<Option<Box<Marks<T>>>>,
    pub(crate) origin: Origin,
}

impl<T: Rollback, H: Hold<Target = T>> Member<T, H> {
    #[inline(always)]
    pub(crate) fn new(hold: H, origin: Origin) -> Self {
        Self {
            hold: Some(hold),
            log: ManuallyDrop::new(Some(T::Log::default())),
            status: ManuallyDrop::new(Status::new(origin.wrote, Watch::of_lock_call(origin.at()))),
            marks: ManuallyDrop::new(None),
            origin,
        }
    }

    #[inline]
    pub(crate) fn value(&self) -> &T {
        self.hold.as_ref().expect(OPEN)
    }

    /// For any form but a `Transaction`, which alone can have marks.
    #[inline]
    pub(crate) fn edit(&mut self) -> Edit<'_, T> {
        self.root_and_marks().0
    }

    /// The `Edit` of the transaction's own log, and the marks that stand between it and the writes.
    #[inline]
    pub(super) fn root_and_marks(&mut self) -> (Edit<'_, T>, &mut Option<Box<Marks<T>>>) {
        // Not `zip`, which is inlined too late for the compiler to leave out a log that is never read.
        let hold = self.hold.as_mut().expect(OPEN);
        let log = self.log.as_mut().expect(OPEN);
        let root = new_edit(
            self.status.scope(),
            &mut **hold,
            log,
            T::__POISONS_WHEN_LENT,
        );
        (root, &mut self.marks)
    }
}

impl<T: Rollback, H: Hold<Target = T>> Editor for Member<T, H> {
    type Value = T;
    type Log = T::Log;
    type Owned<E> = E;
    type Lent<E> = E;

    fn edits(&mut self) -> Edit<'_, T> {
        self.edit()
    }
}

impl<T: Rollback, H: Hold<Target = T>> Group for Member<T, H> {
    fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember)) {
        // Only the end of a transaction comes this way.
        if self.marks.is_some() {
            let (root, marks) = self.root_and_marks();
            Marks::keep_all(marks, root);
        }
        step(self);
    }

    fn any_status(&self) -> Option<&Status> {
        (self.marks.as_ref()).map_or(Some(&self.status), |marks| marks.status())
    }

    #[inline]
    fn is_open(&self) -> bool {
        self.hold.is_some()
    }

    #[inline]
    fn may_be_refused(&mut self) -> bool {
        if const { T::__CHECKED && T::Log::__TRACKS } {
            return self.log.as_ref().is_some_and(Log::__may_refuse) || self.status.is_suspect();
        }
        T::__CHECKED || self.status.is_suspect()
    }

    #[inline]
    fn owns_something(&mut self) -> bool {
        T::Log::__FOREIGN || self.status.owns_something()
    }

    /// Always inlined, or the steps that it rules out would keep an unused log from being optimised away.
    #[inline(always)]
    fn tracks() -> bool {
        T::Log::__TRACKS
    }

    #[inline]
    fn commit_tracked(&mut self, commit: &mut Commit) {
        if const { T::Log::__TRACKS } {
            let (value, log, _) = Edit::parts(self.edit());
            log.__commit(value, commit);
        }
    }

    #[inline]
    fn unlock(&mut self) {
        drop(self.hold.take());
    }

    #[inline(never)]
    fn drop_only_log(&mut self) -> bool {
        let is_all = !self.status.needs_release();
        if is_all {
            self.drop_log();
        }
        is_all
    }
}

impl<T: Rollback, H: Hold<Target = T>> AnyMember for Member<T, H> {
    fn origin(&self) -> Origin {
        self.origin
    }

    fn state_name(&self) -> &'static str {
        type_name::<T>()
    }

    fn flag(&self) -> Option<&Flag> {
        self.hold.as_ref().map(H::flag)
    }

    fn status(&mut self) -> &mut Status {
        &mut self.status
    }

    #[cfg(feature = "tokio")]
    fn news(&mut self) -> Option<&mut crate::report::News> {
        H::__news(self.hold.as_mut()?, crate::poison::Seal)
    }

    fn verify(&mut self) -> Result<(), Violation> {
        if !self.may_be_refused() {
            return Ok(());
        }
        self.status.verify()?;
        if self.status.is_exposed() {
            self.value().check()?;
        }
        check_written(self.value(), self.log.as_ref().expect(OPEN))
    }

    fn has_written(&self) -> bool {
        self.log.as_ref().is_some_and(|log| !log.is_empty())
    }

    fn restore(&mut self, round: &mut Round) {
        self.status.restore(round);
        if const { T::Log::__TRACKS } {
            let (value, log, _) = Edit::parts(self.edit());
            log.__restore(value, round);
        }
    }

    fn undo(&mut self) -> Result<(), UndoError> {
        let (hold, log) = (self.hold.as_mut().zip(self.log.as_mut())).expect(OPEN);
        undo_catching(log, &mut **hold)
    }

    #[inline(never)]
    fn drop_log(&mut self) {
        *self.log = None;
    }
}
