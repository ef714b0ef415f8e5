//! The calls on async locks that are waiting, which are listed only while somebody watches.

use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::panic::Location;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::poison::Occupant;
use crate::report::{Stall, StallKind};

static IS_LISTING: AtomicBool = AtomicBool::new(false);

struct Waits {
    next: NonZeroU64,
    /// Those that have not been reported.
    by_number: BTreeMap<NonZeroU64, (Instant, &'static Location<'static>, StallKind)>,
}

fn waits() -> MutexGuard<'static, Waits> {
    static WAITS: Mutex<Waits> = Mutex::new(Waits {
        next: NonZeroU64::MIN,
        by_number: BTreeMap::new(),
    });
    WAITS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn begin_listing() {
    IS_LISTING.store(true, Relaxed);
}

/// A call's place on the list, until it is dropped.
pub(crate) struct ListedWait(NonZeroU64);

impl ListedWait {
    /// Lists a call that is pending, if somebody watches and it is not `listed` yet.
    #[cold]
    pub(crate) fn list(
        listed: &mut Option<Self>,
        at: &'static Location<'static>,
        state: &'static str,
        occupant: &Occupant,
    ) {
        if listed.is_none() && IS_LISTING.load(Relaxed) {
            let holder = occupant.entered_at();
            let wait = (Instant::now(), at, StallKind::Waiting { state, holder });
            let mut waits = waits();
            let number = waits.next;
            waits.next = number.saturating_add(1);
            waits.by_number.insert(number, wait);
            *listed = Some(Self(number));
        }
    }
}

impl Drop for ListedWait {
    #[cold]
    fn drop(&mut self) {
        waits().by_number.remove(&self.0);
    }
}

/// Takes the oldest call off the list, if it has waited for longer than `limit`.
pub(super) fn next_stall(limit: Duration) -> Option<Stall> {
    let mut waits = waits();
    let oldest = waits.by_number.first_entry()?;
    let duration = Some(oldest.get().0.elapsed()).filter(|&waited| waited > limit)?;
    let (_, entered_at, kind) = oldest.remove();
    Some(Stall {
        entered_at,
        duration,
        kind,
    })
}
