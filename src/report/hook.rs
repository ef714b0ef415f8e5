//! The opt-in panic hook, which lets a guard learn about the panic that drops it.

use std::any::{Any, TypeId};
use std::backtrace::Backtrace;
use std::cell::Cell;
use std::panic::{self, PanicHookInfo};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Once};
use std::thread;

use super::payload::text_of;

static PANICS_SEEN: AtomicU32 = AtomicU32::new(0);

thread_local! {
    static LAST: Cell<Option<Arc<Sighting>>> = const { Cell::new(None) };
}

/// How many panics the hook had seen at some moment.
///
/// `resume_unwind` skips the hook, so the thread's last sighting may belong to a panic that is
/// long over. A section therefore accepts only sightings made after its own epoch.
#[derive(Clone, Copy)]
pub(crate) struct Epoch(u32);

impl Epoch {
    #[inline]
    pub(crate) fn now() -> Self {
        Self(PANICS_SEEN.load(Ordering::Relaxed))
    }
}

/// What the hook saw of one panic.
pub(super) struct Sighting {
    epoch: Epoch,
    payload_type: TypeId,
    pub(super) message: Option<String>,
    pub(super) location: Option<String>,
    pub(super) backtrace: Backtrace,
}

impl Sighting {
    pub(super) fn is_since(&self, epoch: Epoch) -> bool {
        self.epoch.0.wrapping_sub(epoch.0).cast_signed() >= 0
    }

    pub(super) fn matches(&self, payload: &(dyn Any + Send)) -> bool {
        self.payload_type == payload.type_id() && self.message.as_deref() == text_of(payload)
    }
}

pub(super) fn last_sighting() -> Option<Arc<Sighting>> {
    let last = LAST.try_with(Cell::take).ok()??;
    set_last_sighting(Some(Arc::clone(&last)));
    Some(last)
}

pub(super) fn set_last_sighting(sighting: Option<Arc<Sighting>>) {
    // A thread that is destroying its locals has nowhere to keep it.
    let _ = LAST.try_with(|last| last.set(sighting));
}

fn record(info: &PanicHookInfo<'_>) {
    set_last_sighting(Some(Arc::new(Sighting {
        epoch: Epoch(PANICS_SEEN.fetch_add(1, Ordering::Relaxed)),
        payload_type: info.payload().type_id(),
        message: text_of(info.payload()).map(str::to_owned),
        location: info.location().map(ToString::to_string),
        backtrace: Backtrace::capture(),
    })));
}

/// Lets reports carry a panic's location and backtrace, and for guards its text as well.
///
/// The hook calls the one that was set before it, so install it after any other. Later calls do
/// nothing, and so does a call from a panicking thread, where std forbids changing the hook.
///
/// A report never takes a panic from before its section began, or one that [`catch`] has caught.
/// One case cannot be told apart: if code inside a guard's section stops a panic with
/// [`catch_unwind`] and then starts a different one with [`resume_unwind`], which skips all hooks,
/// the report describes the first. Closure forms see the payload and are not misled.
///
/// ```
/// unwound::install_panic_hook();
///
/// let total = unwound::Mutex::new(0);
/// let _ = unwound::catch(|| {
///     let mut guard = total.lock().unwrap();
///     *guard += 1;
///     panic!("out of budget");
/// });
///
/// let error = total.lock().unwrap_err();
/// assert_eq!(error.report().unwrap().message(), Some("out of budget"));
/// ```
///
/// [`catch`]: crate::catch
/// [`catch_unwind`]: std::panic::catch_unwind
/// [`resume_unwind`]: std::panic::resume_unwind
pub fn install_panic_hook() {
    static INSTALL: Once = Once::new();
    if thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            record(info);
            previous(info);
        }));
    });
}
