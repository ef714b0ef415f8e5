//! The log of a set or a heap: which members came and went, with no positions.

use crate::rollback::contract::{Escrow, absorb_by_reference};
use crate::rollback::machinery::{HeapList, LOGGED, List, Saved, SmallList};
use crate::rollback::{Claim, Log, Scope, UndoError};

/// A collection that has a [`MemberLog`].
pub trait Members<T> {
    fn undo(&mut self, log: &mut MemberLog<T>) -> Result<(), UndoError>;
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    /// The log has a clone of the member.
    Inserted,
    Removed,
    Claimed,
}

pub struct MemberLog<T> {
    pub(super) changes: SmallList<Change>,
    pub(super) values: List<T, 17>,
    claims: HeapList<Escrow<T>>,
    /// What a rollback discarded.
    pub(super) spent: HeapList<T>,
}

default_by_fields! { MemberLog<T> { changes, values, claims, spent } }

impl<T> MemberLog<T> {
    #[inline]
    pub(super) fn inserted(&mut self, clone: T, scope: Scope<'_>) {
        self.changes.push(Change::Inserted, scope);
        self.values.push(clone, scope);
    }

    #[inline]
    pub(super) fn removed(&mut self, member: T, scope: Scope<'_>) -> &T {
        self.changes.push(Change::Removed, scope);
        self.values.push(member, scope)
    }

    pub(super) fn claimed(&mut self, member: T, scope: Scope<'_>) -> Claim<T> {
        self.changes.push(Change::Claimed, scope);
        let escrow = Escrow::new(Saved::new(member), scope);
        self.claims.push(escrow, scope).claim()
    }

    /// Takes the last change out of the log, with its member or clone.
    pub(super) fn pop(&mut self) -> Option<(Change, T)> {
        let change = self.changes.pop()?;
        let value = match change {
            Change::Claimed => self.claims.pop().expect(LOGGED).take_back().into_inner(),
            _ => self.values.pop().expect(LOGGED),
        };
        Some((change, value))
    }
}

impl<C: Members<T>, T> Log<C> for MemberLog<T> {
    const __FOREIGN: bool = false;

    absorb_by_reference!(C);

    #[inline]
    fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    fn undo(&mut self, members: &mut C) -> Result<(), UndoError> {
        members.undo(self)
    }

    fn __absorb(&mut self, later: &mut Self) {
        self.changes.absorb(&mut later.changes);
        self.values.absorb(&mut later.values);
        self.claims.absorb(&mut later.claims);
        self.spent.absorb_unordered(&mut later.spent);
    }
}
