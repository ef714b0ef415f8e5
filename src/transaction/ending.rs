//! The steps of ending a transaction. Each is done for all its locks before the next begins.
//!
//! Nothing here is generic, so it is compiled once and not for each of the user's types.

use std::panic::resume_unwind;

use super::group::Group;
use super::group_undo::GroupUndo;
use crate::Error;
use crate::poison::Origin;
use crate::report::{Cause, Failure, Outcome, Payload, Report, Step, attempt, contain};
use crate::report::{reach, repeat_despite_panics};
use crate::rollback::Hooks;

/// Runs the checks. If one refuses or panics, the transaction is rolled back.
pub(super) fn verify(group: &mut dyn Group) -> Result<(), Error> {
    let mut refusal = None;
    let checked = attempt(|| {
        group.for_each(&mut |member| {
            if refusal.is_none()
                && let Err(why) = member.verify()
            {
                refusal = Some((member.origin(), member.state_name(), why.to_string()));
            }
        });
    });
    if let Err(payload) = checked {
        resume(group, payload);
    }
    refusal.map_or(Ok(()), |(origin, state, why)| {
        Err(refuse(group, origin, state, &why))
    })
}

#[cold]
fn refuse(group: &mut dyn Group, origin: Origin, state: &'static str, why: &str) -> Error {
    let failure = Failure::Other(Cause::Violated, Some(why));
    match roll_back(group, failure) {
        Some(damage) if damage.outcome() == Outcome::Poisoned => Error::Poisoned(damage),
        damage => Error::Violated(damage.unwrap_or_else(|| origin.rolled_back(state, failure))),
    }
}

/// Rolls back for a panic that was caught, and lets it go on.
#[cold]
pub(super) fn resume(group: &mut dyn Group, payload: Payload) -> ! {
    roll_back(group, Failure::Caught(&payload));
    resume_unwind(payload)
}

/// Rolls back and unwinds, if `testing::check_failures` has chosen this point.
pub(super) fn fail_if_planned(group: &mut dyn Group, step: Step) {
    if let Some(Err(payload)) = any_origin(group).map(|origin| reach(step, origin.at())) {
        resume(group, payload);
    }
}

/// Rolls back a transaction that is dropped while it is open.
#[cold]
pub(super) fn abandon(group: &mut dyn Group) {
    if let Some(origin) = any_origin(group) {
        roll_back(group, origin.dropped());
    }
}

/// The locks of one transaction were all entered by one call.
fn any_origin(group: &mut dyn Group) -> Option<Origin> {
    let mut origin = None;
    group.for_each(&mut |member| origin = Some(member.origin()));
    origin
}

/// Restores each state or poisons its lock, and unlocks. Returns the report of a state that
/// could not be restored.
#[cold]
pub(super) fn roll_back(group: &mut dyn Group, failure: Failure<'_>) -> Option<Report> {
    // `must_commit` on any lock binds them all. A `rollback()` says that nothing has happened.
    let mut may_fail = Ok(());
    if failure.cause() != Cause::Requested {
        group.for_each(&mut |member| may_fail = may_fail.clone().and(member.status().may_fail()));
    }
    let mut undoing = GroupUndo::new(failure);
    group.for_each(&mut |member| undoing.undo(member, may_fail.clone()));
    group.unlock();
    let damage = undoing.announce();
    if matches!(failure, Failure::Caught(_)) {
        contain(|| clear_up(group));
    } else {
        clear_up(group);
    }
    damage
}

/// After the unlock: honours the claims, drops the displaced values, and runs the hooks. Of their
/// panics, only the first goes on.
pub(super) fn clear_up(group: &mut dyn Group) {
    let mut hooks = Hooks::default();
    group.for_each(&mut |member| member.status().release(&mut hooks));
    let mut hooks = hooks.into_steps();
    repeat_despite_panics(&mut || {
        group.for_each(&mut |member| member.drop_log());
        hooks.by_ref().for_each(|hook| hook());
        false
    });
}
