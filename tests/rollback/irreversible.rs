//! `irreversible`: a plain `&mut`, at the price of poison on failure.

use std::fs::File;
use std::mem;

use support::{Even, assert_mentions, boom, fail, panics, poison_of, violation_of};
use unwound::rollback::{Log, UndoError, Violation};
use unwound::{Error, Rollback, TxMutex};

#[derive(Rollback)]
#[allow(deprecated, reason = "the file is only moved")]
enum Phase {
    Idle(File),
    Busy(File),
    Moving,
}

#[derive(Rollback)]
struct Machine {
    steps: u32,
    phase: Phase,
}

#[test]
fn a_state_machine_moves_a_file_and_a_failure_half_way_poisons() {
    let file = File::open(std::env::current_exe().unwrap()).unwrap();
    let machine = TxMutex::new(Machine {
        steps: 0,
        phase: Phase::Idle(file),
    });
    let line = line!() + 5;
    let step = |half_way: fn()| {
        machine.update(|tx| {
            let mut machine = tx.fields();
            *machine.steps += 1;
            let phase = machine.phase.irreversible();
            let old = mem::replace(phase, Phase::Moving);
            half_way();
            *phase = match old {
                Phase::Idle(file) => Phase::Busy(file),
                Phase::Busy(file) => Phase::Idle(file),
                Phase::Moving => unreachable!(),
            };
        })
    };
    step(|| ()).unwrap();
    assert!(matches!(machine.read().unwrap().phase, Phase::Busy(_)));
    panics(|| step(boom));
    let at = format!("`irreversible` was called at {}:{line}:", file!());
    assert_mentions(poison_of(machine.read()).undo_error(), &[&at]);
    assert_eq!(machine.lock_ignoring_poison().unwrap().steps, 1);
}

#[test]
fn the_values_own_log_is_not_applied_to_what_it_has_become() {
    let lock = TxMutex::new((vec![1, 2, 3], String::from("kept"), 0));
    let failed = lock.transact(|tx| {
        let (mut list, mut text, mut count) = tx.fields();
        *count = 1;
        list.swap(0, 2);
        text.push('!');
        tx.savepoint(|tx| {
            let (mut list, mut text, _) = tx.fields();
            list.irreversible().truncate(1);
            *text.irreversible() = "é".into();
            Ok::<_, Error>(())
        })?;
        fail()
    });
    assert_mentions(poison_of(lock.read()).undo_error(), &["`irreversible`"]);
    assert!(failed.is_err());
    assert_eq!(
        lock.into_inner().unwrap_err().into_inner(),
        (vec![3], "é".into(), 0)
    );
}

#[test]
fn a_failed_savepoint_that_used_it_loses_the_transaction() {
    let lock = TxMutex::new(0);
    poison_of(lock.update(|tx| tx.savepoint(|tx| fail().inspect_err(|_| *tx.irreversible() = 1))));
    lock.clear_poison();
    let earlier_does_not_count = lock.update(|tx| {
        *tx.irreversible() = 2;
        tx.savepoint(|tx| fail().inspect_err(|_| **tx = 3))
            .unwrap_err();
    });
    earlier_does_not_count.unwrap();
    assert_eq!(*lock.read().unwrap(), 2);
}

#[test]
fn a_guard_gives_it_for_the_whole_state() {
    let lock = TxMutex::new(vec![2, 1]);
    lock.lock().unwrap().irreversible().sort_unstable();
    assert_eq!(*lock.read().unwrap(), [1, 2]);
    let at = format!("{}:{}:", file!(), line!() + 1);
    lock.begin().unwrap().irreversible().clear();
    assert_mentions(poison_of(lock.read()).undo_error(), &[&at]);
}

/// Has a user's log, which knows nothing of `irreversible`.
struct Foreign(u8);

#[derive(Default)]
struct NoLog;

impl Rollback for Foreign {
    type Log = NoLog;

    fn check(&self) -> Result<(), Violation> {
        (self.0 == 0)
            .then_some(())
            .ok_or(Violation::new("not zero"))
    }
}

impl Log<Foreign> for NoLog {
    fn is_empty(&self) -> bool {
        true
    }

    fn undo(&mut self, _: &mut Foreign) -> Result<(), UndoError> {
        Ok(())
    }

    fn absorb(&mut self, _: Self) {}
}

#[test]
fn the_commit_runs_the_whole_check_whatever_the_log() {
    #[derive(Rollback)]
    struct State {
        even: Even,
        foreign: Foreign,
        list: Vec<Foreign>,
    }

    let writes: [fn(&mut unwound::Edit<'_, State>, u8); 5] = [
        |tx, n| tx.irreversible().even.0 = n.into(),
        |tx, n| tx.fields().even.irreversible().0 = n.into(),
        |tx, n| tx.fields().foreign.irreversible().0 = n,
        |tx, n| tx.fields().list.edit(0).unwrap().irreversible().0 = n,
        |tx, n| {
            let mut list = tx.fields().list;
            _ = list.edit(0);
            let saved = list.savepoint(|list| {
                list.edit(0).unwrap().irreversible().0 = n;
                Ok::<_, ()>(())
            });
            saved.unwrap();
        },
    ];
    for write in writes {
        let state = State {
            even: Even(0),
            foreign: Foreign(0),
            list: vec![Foreign(0)],
        };
        let lock = TxMutex::with_policy(state, unwound::policy::Ignore);
        lock.update(|tx| write(tx, 0)).unwrap();
        violation_of(lock.update(|tx| write(tx, 1)));
    }
}

#[test]
fn on_a_poison_or_skip_field_it_poisons_too_and_runs_the_check() {
    #[derive(Default, Rollback)]
    #[rollback(check = Self::is_quiet)]
    struct Line {
        #[rollback(poison)]
        sent: u32,
        #[rollback(skip)]
        tries: u32,
    }

    impl Line {
        fn is_quiet(&self) -> Result<(), &'static str> {
            (self.sent == 0).then_some(()).ok_or("it has sent")
        }
    }

    let lock = TxMutex::new(Line::default());
    assert!(
        lock.update(|tx| *tx.fields().sent.irreversible() += 1)
            .is_err()
    );
    assert!(lock.is_poisoned());

    let lock = TxMutex::new(Line::default());
    *lock.begin().unwrap().fields().tries.irreversible() += 1;
    assert!(lock.is_poisoned());
}
