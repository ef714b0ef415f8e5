//! Reports as `tracing` events.

use tracing::Level;

use super::panic::catch;
use super::record::{Cause, Outcome, Report};

/// Rolling back is the normal way to refuse a request. The other causes point at a fault.
fn is_routine(cause: Cause) -> bool {
    matches!(cause, Cause::Failed | Cause::Abandoned | Cause::Requested)
}

pub(super) fn wants_rollback(cause: Cause) -> bool {
    let enabled = || {
        if is_routine(cause) {
            tracing::event_enabled!(target: "unwound", Level::DEBUG)
        } else {
            tracing::event_enabled!(target: "unwound", Level::WARN)
        }
    };
    catch(enabled).unwrap_or(false)
}

pub(super) fn emit(report: &Report) {
    // `tracing` needs the level as a constant.
    macro_rules! event_at {
        ($level:ident) => {
            tracing::event!(
                target: "unwound",
                Level::$level,
                outcome = ?report.outcome(),
                cause = ?report.cause(),
                state = report.type_name(),
                entered_at = %report.entered_at(),
                thread = report.thread_name(),
                text = report.message(),
                panicked_at = report.panicked_at(),
                undo_error = report.undo_error(),
                "{report}",
            )
        };
    }
    match report.outcome() {
        Outcome::Poisoned | Outcome::Ignored => event_at!(ERROR),
        Outcome::Repaired => event_at!(INFO),
        Outcome::RolledBack if is_routine(report.cause()) => event_at!(DEBUG),
        Outcome::RolledBack => event_at!(WARN),
    }
}
