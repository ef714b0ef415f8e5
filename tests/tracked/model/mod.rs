//! Random transactions on tracked state, against the same program on std's collections.
//!
//! The model undoes by putting back a clone. `UNWOUND_CASES` sets the number of cases, and `UNWOUND_SEED` the first.

mod touchy;

use std::panic::resume_unwind;

use fastrand::Rng;
use touchy::{ALIVE, Code, FUSE, Injected, safely};
use unwound::{Edit, Transaction, TxMutex};

#[allow(clippy::all, reason = "the program is written to serve both sides")]
mod plain {
    use std::collections::{
        btree_map::Entry as NestedTreeEntry, hash_map::Entry as NestedHashEntry,
    };

    type Flat<C> = C;
    type Nested<C> = C;

    macro_rules! state {
        ($(pub struct $name:ident { $($(#[snapshot])? $field:ident: $type:ty,)* })*) => {$(
            #[derive(Clone, Default)]
            pub struct $name { $($field: $type,)* }
        )*};
    }
    include!("program.rs");
}

#[allow(clippy::all, reason = "the program is written to serve both sides")]
mod tracked {
    use unwound::tracked::{Deep, Entry as NestedHashEntry, Entry as NestedTreeEntry, Tracked};

    type Flat<C> = Tracked<C>;
    type Nested<C> = Tracked<C, Deep>;

    macro_rules! state {
        ($(pub struct $name:ident { $($(#[$mode:ident])? $field:ident: $type:ty,)* })*) => {$(
            #[derive(Clone, Default, unwound::Rollback)]
            #[rollback(tracked)]
            pub struct $name { $($(#[rollback($mode)])? $field: $type,)* }
        )*};
    }
    include!("program.rs");
}

struct Case {
    rng: Rng,
    model: plain::State,
    /// False from a panic that was caught in the middle of a call, until that call is undone.
    is_in_step: bool,
    /// A key's code may panic in a rollback, and a destructor's panic may make std leak an open collection. Either
    /// poisons, so the state cannot be compared after it.
    may_poison: bool,
}

/// What a rollback must bring back.
type Saved = (plain::State, bool, [u64; 14]);

impl Case {
    fn save(&self, state: &tracked::State) -> Saved {
        safely(|| (self.model.clone(), self.is_in_step, state.digests()))
    }

    fn may_be_poisoned(&self) -> bool {
        self.may_poison && FUSE.get().is_none()
    }

    #[track_caller]
    fn go_back(&mut self, (model, is_in_step, digests): &Saved, state: &tracked::State) {
        safely(|| (self.model, self.is_in_step) = (model.clone(), *is_in_step));
        if *digests != state.digests() {
            assert!(
                self.may_be_poisoned(),
                "the rollback left {:?}",
                state.digests()
            );
            resume_unwind(Box::new(MustBePoisoned));
        }
    }

    fn call(&mut self, tx: &mut Edit<'_, tracked::State>) {
        let seed = self.rng.u64(..);
        let expected = safely(|| self.model.call(seed));
        match unwound::catch(|| tx.call(seed)) {
            Ok(results) if self.is_in_step => {
                assert_eq!((results, tx.digests()), (expected, self.model.digests()))
            }
            Ok(_) => {}
            Err(panic) => {
                let injected = panic
                    .downcast::<Injected>()
                    .unwrap_or_else(|other| other.resume());
                self.is_in_step = false;
                if self.rng.bool() {
                    resume_unwind(Box::new(injected));
                }
            }
        }
    }

    fn steps(&mut self, tx: &mut Edit<'_, tracked::State>, depth: u8) {
        for _ in 0..self.rng.u8(1..4) {
            if depth == 3 || self.rng.u8(..3) > 0 {
                self.call(tx);
                continue;
            }
            let (saved, succeeds) = (self.save(tx), self.rng.bool());
            let ended = unwound::catch(|| {
                tx.savepoint(|tx| (self.steps(tx, depth + 1), succeeds.then_some(()).ok_or(())).1)
            });
            if ended
                .unwrap_or_else(|panic| Err(only_injected(panic)))
                .is_err()
            {
                self.go_back(&saved, tx);
            }
            safely(|| drop(saved));
        }
    }

    fn transaction(&mut self, lock: &TxMutex<tracked::State>, is_committing: &mut bool) {
        let (mut tx, mut marks) = (lock.begin().unwrap(), Quietly(Vec::new()));
        let with_marks = self.rng.u8(..3) == 0;
        for _ in 0..if with_marks { self.rng.u8(2..14) } else { 1 } {
            let nth = self.rng.usize(..marks.0.len().max(1));
            match self.rng.u8(..6) {
                0..3 if with_marks => marks.0.push((Transaction::mark(&mut tx), self.save(&tx))),
                3 if nth < marks.0.len() => safely(|| drop(marks.0.remove(nth))),
                4 if nth < marks.0.len() => {
                    safely(|| marks.0.truncate(nth + 1));
                    Transaction::rollback_to(&mut tx, &marks.0[nth].0).unwrap();
                    self.go_back(&marks.0[nth].1, &tx);
                }
                _ => {}
            }
            self.steps(&mut tx.edit(), if with_marks { 2 } else { 0 });
        }
        if self.is_in_step && self.rng.bool() {
            *is_committing = true;
            _ = tx.commit();
        }
    }
}

/// The model's own values, whose destructors do not burn the fuse.
struct Quietly<T>(Vec<T>);

impl<T> Drop for Quietly<T> {
    fn drop(&mut self) {
        safely(|| self.0.clear());
    }
}

/// A rollback has left another state, which is right only if the lock ends up poisoned.
struct MustBePoisoned;

fn only_injected(panic: unwound::Panic) {
    panic
        .downcast::<Injected>()
        .map(drop)
        .unwrap_or_else(|other| other.resume());
}

fn run(seed: u64) {
    let (rng, model) = (Rng::with_seed(seed), plain::State::default());
    let mut case = Case {
        rng,
        model,
        is_in_step: true,
        may_poison: false,
    };
    let mut state = tracked::State::default();
    for seed in [(); 4].map(|()| case.rng.u64(..)) {
        assert_eq!(state.call(seed), case.model.call(seed));
    }
    let (lock, mut may_leak, mut must_leak) = (TxMutex::new(state), false, false);
    for _ in 0..3 {
        let saved = case.save(&lock.read().unwrap());
        let codes = [Code::Clone, Code::Drop, Code::Comparison, Code::Callback];
        let code = codes.get(case.rng.usize(..8)).copied();
        let longest = 1 << case.rng.u8(2..8);
        FUSE.set(code.map(|code| (code, case.rng.u32(..longest))));
        case.may_poison = matches!(code, Some(Code::Drop | Code::Comparison));
        let mut is_committing = false;
        let ended = unwound::catch(|| case.transaction(&lock, &mut is_committing));
        // std's hash table leaks its other entries when a destructor panics, and its tree does when a comparison does.
        may_leak |= case.may_be_poisoned();
        if lock.is_poisoned() {
            assert!(case.may_be_poisoned(), "{:?}", lock.read().err());
            must_leak = code == Some(Code::Drop);
            break;
        }
        // A key's code, or its destructor, may panic as the commit looks for the elements to check, which undoes the transaction.
        let may_be_undone = ended.is_err() && case.may_be_poisoned();
        (case.may_poison, _) = (false, FUSE.take());
        ended.unwrap_or_else(only_injected);
        let state = lock.read().unwrap();
        if is_committing && !(may_be_undone && state.digests() == saved.2) {
            assert_eq!(state.digests(), case.model.digests());
        } else {
            case.go_back(&saved, &state);
        }
    }
    FUSE.set(None);
    drop((lock, case));
    let alive = ALIVE.take();
    assert!(
        alive == 0 || (alive > 0 && may_leak),
        "{alive} values were not dropped"
    );
    assert!(alive > 0 || !must_leak, "poisoned with nothing leaked");
}

/// With no deadline, since it has one thread, and a long run takes minutes.
#[core::prelude::v1::test]
fn a_transaction_leaves_the_old_state_or_the_committed_one() {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, cases) = (number("UNWOUND_SEED", 0), number("UNWOUND_CASES", 1_000));
    for seed in first..first + cases {
        if let Err(panic) = unwound::catch(|| run(seed)) {
            panic!("with UNWOUND_SEED={seed}, it {panic}");
        }
    }
}
