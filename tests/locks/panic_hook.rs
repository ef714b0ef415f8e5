use std::panic::{self, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use support::{OnDrop, assert_mentions, boom, during_unwind, isolated, panics, poison_of};
use unwound::{Mutex, Report, install_panic_hook};

/// The report of a guard that `f` unwinds through.
fn report_of(f: impl FnOnce()) -> Report {
    let lock = Mutex::new(0);
    panics(|| {
        let mut guard = lock.lock().unwrap();
        *guard = 1;
        f();
    });
    poison_of(lock.lock())
}

#[test]
fn it_gives_a_guard_the_text_and_chains_the_previous_hook_once() {
    isolated(|| {
        static PREVIOUS: AtomicUsize = AtomicUsize::new(0);
        panic::set_hook(Box::new(|_| _ = PREVIOUS.fetch_add(1, Relaxed)));
        during_unwind(install_panic_hook);
        let report = report_of(boom);
        assert!(report.message().is_none() && report.backtrace().is_none());

        install_panic_hook();
        install_panic_hook();
        let (report, line) = (report_of(|| panic!("here")), line!());
        assert_eq!(report.message(), Some("here"));
        assert_mentions(report.panicked_at(), &[&format!("panic_hook.rs:{line}:")]);
        assert!(report.backtrace().is_some());
        assert_eq!(PREVIOUS.load(Relaxed), 3);
    });
}

#[test]
fn an_older_panic_is_never_attached() {
    isolated(|| {
        install_panic_hook();
        let silent = || resume_unwind(Box::new(()));
        panic::catch_unwind(boom).unwrap_err();
        assert_eq!(report_of(silent).message(), None);
        let caught_inside = report_of(|| _ = (panics(boom), silent()));
        assert_eq!(caught_inside.panicked_at(), None);

        let lock = Mutex::new(0);
        let after_boom =
            || panic::catch_unwind(boom).unwrap_or_else(|_| resume_unwind(Box::new("other")));
        panics(|| lock.update(|value| (**value = 1, after_boom())));
        let report = poison_of(lock.lock());
        assert_eq!(
            (report.message(), report.panicked_at()),
            (Some("other"), None)
        );
    });
}

#[test]
fn a_panic_keeps_its_text_through_resume_and_through_another_that_is_caught() {
    isolated(|| {
        install_panic_hook();
        assert_eq!(report_of(|| panics(boom).resume()).message(), Some("boom"));
        let interrupted = report_of(|| {
            let _destructor = OnDrop(|| drop(panics(|| panic!("other"))));
            boom();
        });
        assert_eq!(interrupted.message(), Some("boom"));
    });
}
