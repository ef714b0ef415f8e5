use std::cell::Cell;
use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

use support::{boom, during_unwind, on_another_thread, panics, poison_of};
use unwound::guard::{MappedMutexGuard, MappedSection};
use unwound::{Cause, Error, Mutex, MutexGuard, Section, policy};

#[test]
fn a_guard_is_finished_by_a_normal_drop() {
    let lock = Mutex::new(0);
    *lock.lock().unwrap() = 1;
    assert_eq!(*lock.lock().unwrap(), 1);
}

#[test]
fn a_section_is_finished_only_by_finish() {
    let lock = Mutex::new(0);
    let mut section = lock.begin().unwrap();
    *section = 1;
    section.finish();
    drop(lock.begin().unwrap());
    *lock.begin().unwrap() = 2;
    assert_eq!(poison_of(lock.begin()).cause(), Cause::Abandoned);
}

#[test]
fn a_panic_after_a_write_poisons_in_every_form() {
    let forms: [fn(&Mutex<u8>); 3] = [
        |lock| write_and_panic(&mut lock.lock().unwrap()),
        |lock| write_and_panic(&mut lock.begin().unwrap()),
        |lock| lock.update(|value| write_and_panic(value)).unwrap(),
    ];
    for form in forms {
        let lock = Mutex::new(0);
        assert_eq!(panics(|| form(&lock)).message(), Some("boom"));
        assert_eq!(poison_of(lock.lock()).cause(), Cause::Panicked);
        assert_eq!(lock.into_inner().unwrap_err().into_inner(), 1);
    }
}

fn write_and_panic(value: &mut u8) {
    *value = 1;
    boom();
}

#[test]
fn update_resumes_the_same_payload() {
    let (lock, payload) = (Mutex::new(0), Arc::new(()));
    let panic = panics(|| lock.update(|_| std::panic::panic_any(Arc::clone(&payload))));
    assert!(Arc::ptr_eq(&panic.downcast().unwrap(), &payload));
}

#[test]
fn work_that_finishes_during_another_panic_does_not_poison() {
    let lock = Mutex::new(0);
    during_unwind(|| {
        *lock.lock().unwrap() += 1;
        lock.update(|value| **value += 1).unwrap();
        let mut section = lock.begin().unwrap();
        *section += 1;
        section.finish();
    });
    assert_eq!(*lock.lock().unwrap(), 3);
}

#[test]
fn work_that_fails_during_another_panic_poisons() {
    let (closure, section) = (Mutex::new(0), Mutex::new(0));
    during_unwind(|| {
        panics(|| closure.update(|value| write_and_panic(value)));
        *section.begin().unwrap() = 1;
    });
    assert_eq!(poison_of(closure.lock()).cause(), Cause::Panicked);
    assert_eq!(poison_of(section.lock()).cause(), Cause::Abandoned);
}

#[test]
fn strict_counts_a_write_through_a_shared_reference() {
    let lax = Mutex::new(Cell::new(0));
    let strict = Mutex::with_policy(Cell::new(0), policy::Strict);
    lax.begin().unwrap().set(1);
    strict.lock().unwrap().set(1);
    assert!(!lax.is_poisoned() && !strict.is_poisoned());
    strict.begin().unwrap().set(2);
    assert!(strict.is_poisoned());
}

#[test]
fn a_second_blocking_call_by_the_holder_is_an_error() {
    let lock = Mutex::new(0);
    let guard = lock.lock().unwrap();
    assert!(matches!(lock.lock(), Err(Error::AlreadyHeld)));
    assert!(matches!(lock.update(|_| ()), Err(Error::AlreadyHeld)));
    assert!(matches!(
        lock.try_lock_for(Duration::MAX),
        Err(Error::AlreadyHeld)
    ));
    assert!(matches!(
        lock.repair(|_, _| Ok(())),
        Err(Error::AlreadyHeld)
    ));
    assert!(matches!(lock.try_lock(), Err(Error::WouldBlock)));
    drop(guard);
    assert!(lock.try_lock_for(Duration::MAX).is_ok());
}

#[test]
fn try_and_timed_forms_give_up_on_a_held_lock() {
    let (lock, short) = (Mutex::new(0), Duration::from_millis(2));
    let guard = lock.lock().unwrap();
    on_another_thread(|| {
        assert!(matches!(lock.try_begin(), Err(Error::WouldBlock)));
        assert!(matches!(lock.try_update(|_| ()), Err(Error::WouldBlock)));
        assert!(matches!(lock.try_lock_for(short), Err(Error::TimedOut)));
        let deadline = Instant::now() + short;
        assert!(matches!(
            lock.try_begin_until(deadline),
            Err(Error::TimedOut)
        ));
        assert!(Instant::now() >= deadline);
    });
    drop(guard);
    assert!(lock.try_lock_until(Instant::now()).is_ok());
    lock.poison("broken");
    poison_of(lock.try_lock());
    poison_of(lock.try_update_for(short, |_| ()));
}

#[test]
fn a_mapped_guard_keeps_the_record() {
    let lock = Mutex::new((0, [0, 0]));
    let part: MappedMutexGuard<'_, _> = MutexGuard::map(lock.lock().unwrap(), |pair| &mut pair.1);
    *MappedMutexGuard::map(part, |array| &mut array[1]) = 5;
    let mut part: MappedSection<'_, _> = Section::map(lock.begin().unwrap(), |pair| &mut pair.0);
    *part = 1;
    assert!(matches!(lock.lock(), Err(Error::AlreadyHeld)));
    part.finish();
    assert_eq!(*lock.lock().unwrap(), (1, [0, 5]));

    let (section, line) = (lock.begin().unwrap(), line!());
    drop(Section::map(section, |pair| &mut pair.0));
    let report = poison_of(lock.lock());
    assert_eq!(report.entered_at().line(), line);
    assert_eq!(report.type_name(), "(i32, [i32; 2])");
}

#[test]
fn a_panic_while_mapping_poisons() {
    let lock = Mutex::new(vec![1]);
    panics(|| {
        MutexGuard::map(lock.lock().unwrap(), |list| {
            list.clear();
            &mut list[0]
        })
    });
    assert_eq!(poison_of(lock.lock()).cause(), Cause::Panicked);
}

#[test]
fn a_failed_try_map_returns_the_open_section() {
    let lock = Mutex::new(vec![1]);
    let mut section = Section::try_map(lock.begin().unwrap(), |list| list.get_mut(1)).unwrap_err();
    section.push(2);
    section.finish();
    assert_eq!(*lock.lock().unwrap(), [1, 2]);
}

#[test]
fn it_coerces_to_an_unsized_value() {
    let text: Arc<Mutex<dyn Display>> = Arc::new(Mutex::new(7));
    assert_eq!(text.lock().unwrap().to_string(), "7");
    let bytes: &Mutex<[u8], policy::Strict> = &Mutex::with_policy([1, 2], policy::Strict);
    bytes.update(|bytes| bytes.reverse()).unwrap();
    assert_eq!(format!("{:?}", bytes.lock().unwrap()), "[2, 1]");
}

#[test]
fn is_poisoned_and_debug_do_not_wait_for_the_holder() {
    let lock = Mutex::new(1);
    let _guard = lock.lock().unwrap();
    lock.poison("broken");
    let (poisoned, text) = on_another_thread(|| (lock.is_poisoned(), format!("{lock:?}")));
    assert!(poisoned);
    assert_eq!(text, "Mutex { data: <locked>, poisoned: true, .. }");
}
