//! Reports as `tracing` events.

use std::ops::Deref;

use tracing::Level;

use super::contents::{Cause, Outcome, Report};

/// Rolling back is the normal way to refuse a request. The other causes point at a fault.
fn is_routine(cause: Cause) -> bool {
    matches!(cause, Cause::Failed | Cause::Abandoned | Cause::Requested)
}

/// Derefs `report` only if the event is wanted. Nothing but the event itself can tell:
/// `event_enabled!` knows neither its fields nor the fallback to `log`.
pub(super) fn emit(outcome: Outcome, cause: Cause, report: &impl Deref<Target = Report>) {
    // `tracing` needs the level as a constant.
    macro_rules! event_at {
        ($level:ident) => {
            tracing::event!(
                target: "unwound",
                Level::$level,
                ?outcome,
                ?cause,
                state = report.type_name(),
                entered_at = %report.entered_at(),
                thread = report.thread_name(),
                text = report.message(),
                panicked_at = report.panicked_at(),
                undo_error = report.undo_error(),
                "{}",
                **report,
            )
        };
    }
    match outcome {
        Outcome::Poisoned | Outcome::Ignored => event_at!(ERROR),
        Outcome::Repaired => event_at!(INFO),
        Outcome::RolledBack if is_routine(cause) => event_at!(DEBUG),
        Outcome::RolledBack => event_at!(WARN),
    }
}
