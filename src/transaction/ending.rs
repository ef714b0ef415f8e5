//! The steps of ending a transaction. Each is done for all its locks before the next begins.
//!
//! Nothing here is generic, so it is compiled once and not for each of the user's types.

use std::panic::resume_unwind;

use smallvec::SmallVec;

use super::group::Group;
use super::group_undo::GroupUndo;
use crate::Error;
use crate::poison::Origin;
use crate::report::{
    Cause, Failure, Outcome, Panic, Payload, Report, Step, attempt, catch, contain,
};
use crate::report::{reach, repeat_despite_panics};
use crate::rollback::{Hooks, Round};

/// Drops what the closure returned, if nobody will get it, since a tracked collection may be in there.
pub(super) type DropResult<'a> = &'a mut dyn FnMut();

/// Runs the checks. If one refuses or panics, the transaction is rolled back.
pub(super) fn verify(group: &mut dyn Group, drop_result: DropResult<'_>) -> Result<(), Error> {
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
        resume(group, payload, drop_result);
    }
    refusal.map_or(Ok(()), |(origin, state, why)| {
        Err(refuse(group, origin, state, &why, drop_result))
    })
}

#[cold]
fn refuse(
    group: &mut dyn Group,
    origin: Origin,
    state: &'static str,
    why: &str,
    drop_result: DropResult<'_>,
) -> Error {
    let failure = Failure::Other(Cause::Violated, Some(why));
    match roll_back(group, failure, drop_result) {
        Some(damage) if damage.outcome() == Outcome::Poisoned => Error::Poisoned(damage),
        damage => Error::Violated(damage.unwrap_or_else(|| origin.rolled_back(state, failure))),
    }
}

/// Rolls back for a panic that was caught, and lets it go on.
#[cold]
pub(super) fn resume(group: &mut dyn Group, payload: Payload, drop_result: DropResult<'_>) -> ! {
    roll_back(group, Failure::Caught(&payload), drop_result);
    resume_unwind(payload)
}

/// Rolls back and unwinds, if `testing::check_failures` has chosen this point.
pub(super) fn fail_if_planned(group: &mut dyn Group, step: Step, drop_result: DropResult<'_>) {
    if let Some(Err(payload)) = any_origin(group).map(|origin| reach(step, origin.at())) {
        resume(group, payload, drop_result);
    }
}

/// Rolls back a transaction that is dropped while it is open.
#[cold]
pub(super) fn abandon(group: &mut dyn Group) {
    if let Some(origin) = any_origin(group) {
        roll_back(group, origin.dropped(), &mut || ());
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
pub(super) fn roll_back(
    group: &mut dyn Group,
    failure: Failure<'_>,
    drop_result: DropResult<'_>,
) -> Option<Report> {
    let (mut may_fail, mut writers) = (Ok(()), SmallVec::<[bool; 8]>::new());
    group.for_each(&mut |member| {
        // `must_commit` on any lock binds them all. A `rollback()` says that nothing has happened.
        if failure.cause() != Cause::Requested && may_fail.is_ok() {
            may_fail = member.status().may_fail();
        }
        writers.push(catch(|| member.has_written()).unwrap_or(true));
    });
    Round::run(&mut |round| {
        if round.drops_undelivered {
            contain(&mut *drop_result);
        }
        group.for_each(&mut |member| member.restore(round));
    });
    let (mut undoing, mut writers) = (GroupUndo::new(failure), writers.iter());
    group.for_each(&mut |member| {
        undoing.undo(member, writers.next() == Some(&true), may_fail.clone())
    });
    group.unlock();
    let damage = undoing.announce();
    if matches!(failure, Failure::Caught(_)) {
        contain(|| clear_up(group));
    } else {
        clear_up(group);
    }
    damage
}

/// Clears up after a commit in which a saved clone's destructor panicked, and lets that panic go on.
#[cold]
pub(super) fn clear_up_and_resume(group: &mut dyn Group, panic: Panic) -> ! {
    contain(|| clear_up(group));
    panic.resume()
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
