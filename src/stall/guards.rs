//! Finding the guards of blocking locks that are held for long, by sampling the threads' records.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::raw::{Access, GuardId, all_guards};
use crate::report::{Stall, StallKind, ThreadLabel};

/// When each guard of the last sample was first seen. `None` once it has been reported.
#[derive(Default)]
pub(super) struct Guards(BTreeMap<GuardId, Option<Instant>>);

impl Guards {
    /// Takes a sample, and returns one stall that has not been reported.
    pub(super) fn next_stall(&mut self, limit: Duration) -> Option<Stall> {
        // In this order, a guard was held for the whole time that is counted.
        let (before, guards, after) = (Instant::now(), all_guards(), Instant::now());
        let (earlier, mut stall) = (std::mem::take(&mut self.0), None);
        for (id, entry, thread) in guards {
            if entry.access == Access::Poll {
                continue;
            }
            let mut since = earlier.get(&id).copied().unwrap_or(Some(after));
            if stall.is_none()
                && let Some(start) = since.take_if(|start| before.duration_since(*start) > limit)
            {
                stall = Some(Stall {
                    entered_at: entry.at,
                    duration: before.duration_since(start),
                    kind: StallKind::Held(ThreadLabel::of(thread.as_ref())),
                });
            }
            self.0.insert(id, since);
        }
        stall
    }
}
