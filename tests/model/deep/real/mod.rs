//! Running a program on the library.

pub mod enums;
mod holders;
mod label;
mod maps;
mod sequences;
pub mod structs;

use std::any::Any;
use std::{mem, slice};

use unwound::policy::Policy;
use unwound::rollback::Claim;
use unwound::{Edit, Error, Mark, Rollback, Transaction, TxMutex};

use super::program::{EMPTY, New, Op, Plain, Step, wrap};
use super::tree::{Factory, Node, Shape};
use super::{Ending, Outcome};
use crate::ending::{Exit, Form, Leaving, succeeds};
pub use holders::Twins;
pub use label::Label;
#[cfg(feature = "indexmap")]
pub use maps::Indexed;

/// A type that can be anywhere in the state.
pub trait Part: Rollback<Log: Send> + Clone + Send + Sync + 'static {
    fn shape() -> Shape;
    fn build(node: &Node) -> Self;
    fn seen(&self) -> Node;
    /// Takes a handle on a child, inserting `or_new` if need be, and runs `steps` on it.
    fn enter(
        tx: &mut Edit<'_, Self>,
        run: &mut Run<'_>,
        at: u8,
        or_new: Option<New>,
        steps: &[Step],
    );
    /// The same, by giving up the handle.
    fn enter_for_good(mut tx: Edit<'_, Self>, run: &mut Run<'_>, at: u8, steps: &[Step]) {
        Self::enter(&mut tx, run, at, None, steps);
    }
    fn op(tx: &mut Edit<'_, Self>, run: &mut Run<'_>, op: &Op);
    /// Does what is particular to this type. Call it through [`Run::plain`].
    fn plain(&mut self, run: &mut Run<'_>, plain: &Plain);
}

/// The arms of [`Part::op`] that all types share. A bound cannot say that an `Edit` has `set`.
macro_rules! whole_or {
    ($tx:ident, $run:ident, $op:ident, $own:pat => $body:expr) => {
        match $op {
            Op::Set(new) => $tx.set($run.make(*new)),
            Op::ClaimReplace(new) => {
                let claim = $tx.claim_replace($run.make(*new));
                $run.hold([claim]);
            }
            Op::Irreversible(plain) => {
                $run.irreversible += 1;
                $run.plain($tx.irreversible(), plain);
            }
            Op::ToMut(plain) => $run.plain($tx.to_mut(), plain),
            $own => $body,
            _ => unreachable!("{:?} is for another type", $op),
        }
    };
}
use whole_or;

/// One transaction.
pub struct Run<'f> {
    factory: &'f mut Factory,
    /// Each calls `take` on a claim that is held.
    claims: Vec<Box<dyn FnMut() -> Option<Node>>>,
    trace: Vec<Node>,
    /// How often `irreversible` was called, and whether a savepoint has failed after it.
    irreversible: usize,
    halted: bool,
    in_hand: Option<Box<dyn Any>>,
}

impl<'f> Run<'f> {
    pub fn new(factory: &'f mut Factory) -> Self {
        Self {
            factory,
            claims: Vec::new(),
            trace: Vec::new(),
            irreversible: 0,
            halted: false,
            in_hand: None,
        }
    }

    /// Leaves the lock healthy, for the next transaction.
    pub fn transact<T: Part, P: Policy<T>>(
        mut self,
        lock: &TxMutex<T, P>,
        form: Form,
        (steps, exit): (&[Step], Exit),
    ) -> Outcome {
        let mut ending = Ending::Left;
        succeeds(|| {
            let result = if form == Form::Guard && steps.len() % 2 == 1 {
                let mut tx = lock.begin()?;
                self.steps_with_marks(&mut tx, steps, &mut Vec::new());
                exit.take().and_then(|()| tx.commit())
            } else {
                form.run(lock, |tx| {
                    self.steps(tx, steps);
                    exit.take()
                })
            };
            ending = match result {
                Ok(()) => Ending::Committed,
                Err(Error::Violated(_)) => Ending::Violated,
                Err(Error::Poisoned(_)) => Ending::Poisoned,
                Err(_) => Ending::Left,
            };
            result
        });
        let poisoned = lock.is_poisoned();
        lock.clear_poison();
        Outcome {
            trace: self.trace,
            ending,
            poisoned,
            is_last: self.irreversible > 0 && ending != Ending::Committed,
            claims: self.claims.iter_mut().map(|take| take()).collect(),
            state: lock.read().unwrap().seen(),
        }
    }

    /// Runs `steps` on a handle that nothing else needs.
    fn descend<T: Part>(&mut self, mut tx: Edit<'_, T>, steps: &[Step]) {
        match steps {
            [Step::Enter(at, steps)] if self.takes_other_way() => {
                T::enter_for_good(tx, self, *at, steps)
            }
            _ => self.steps(&mut tx, steps),
        }
    }

    /// Chooses between two calls that must do the same.
    fn takes_other_way(&self) -> bool {
        self.trace.len() % 2 == 1
    }

    /// Like `steps`, with marks in place of the outer savepoints.
    fn steps_with_marks<T: Part>(
        &mut self,
        tx: &mut Transaction<'_, T>,
        steps: &[Step],
        kept: &mut Vec<Mark>,
    ) {
        for step in steps {
            let Step::Savepoint(inner, exit) = step else {
                self.steps(&mut tx.edit(), slice::from_ref(step));
                if self.halted { break } else { continue }
            };
            let (mark, irreversible, earlier) =
                (Transaction::mark(tx), self.irreversible, kept.len());
            self.steps_with_marks(tx, inner, kept);
            if *exit != Exit::Commit {
                Transaction::rollback_to(tx, &mark).unwrap();
                for void in kept.drain(earlier..) {
                    assert_eq!(Transaction::rollback_to(tx, &void), Err(Error::InvalidMark));
                }
                self.halted |= self.irreversible > irreversible;
            }
            kept.extend(self.takes_other_way().then_some(mark));
            if self.halted {
                break;
            }
            self.trace.push(T::seen(tx));
        }
    }

    fn steps<T: Part>(&mut self, tx: &mut Edit<'_, T>, steps: &[Step]) {
        for step in steps {
            match step {
                Step::Enter(at, steps) => T::enter(tx, self, *at, None, steps),
                Step::EnterEntry(at, new, steps) => T::enter(tx, self, *at, Some(*new), steps),
                Step::Exchange(a, b) => {
                    self.steps(tx, &Step::of_exchange(*a, *b));
                    self.in_hand = None;
                }
                Step::Savepoint(steps, exit) => self.savepoint(tx, steps, *exit),
                Step::Catch(steps) => _ = panics(|| self.steps(tx, steps)),
                Step::Panic => panic_now(),
                Step::AskClaim => {
                    let early = self.claims.last_mut().and_then(|take| take());
                    assert!(early.is_none(), "a claim yielded inside its transaction");
                }
                Step::DropClaim => drop(self.claims.pop()),
                Step::Do(op) => T::op(tx, self, op),
            }
            if self.halted {
                break;
            }
            if let Step::Do(_) | Step::Savepoint(..) = step {
                self.trace.push(T::seen(tx));
            }
        }
    }

    /// Catches the panic of `exit`, but not that of a step.
    fn savepoint<T: Part>(&mut self, tx: &mut Edit<'_, T>, steps: &[Step], exit: Exit) {
        let (mut reached_exit, irreversible) = (false, self.irreversible);
        let kept = succeeds(|| {
            tx.savepoint(|tx| {
                self.steps(tx, steps);
                reached_exit = true;
                exit.take()
            })
        });
        self.halted |= !kept && self.irreversible > irreversible;
        if !reached_exit {
            panic_now();
        }
        assert_eq!(kept, exit == Exit::Commit);
    }

    fn make<T: Part>(&mut self, new: New) -> T {
        T::build(&self.factory.make(&T::shape(), new))
    }

    fn hold<T: Part>(&mut self, claims: impl IntoIterator<Item = Claim<T>>) {
        self.hold_with(claims, T::seen);
    }

    fn hold_pairs<T: Part>(&mut self, claims: impl IntoIterator<Item = Claim<(u8, T)>>) {
        self.hold_with(claims, |(_, value)| value.seen());
    }

    fn hold_with<T: 'static>(
        &mut self,
        claims: impl IntoIterator<Item = Claim<T>>,
        seen: fn(&T) -> Node,
    ) {
        for mut claim in claims {
            self.claims
                .push(Box::new(move || claim.take().as_ref().map(seen)));
        }
    }

    fn plain<T: Part>(&mut self, value: &mut T, plain: &Plain) {
        match plain {
            Plain::Nothing => {}
            Plain::Assign(new) => *value = self.make(*new),
            Plain::Exchange => {
                let held = self.in_hand.take().map(|held| *held.downcast().unwrap());
                let new = held.unwrap_or_else(|| self.make(EMPTY));
                self.in_hand = Some(Box::new(mem::replace(value, new)));
            }
            _ => value.plain(self, plain),
        }
    }

    /// [`Part::plain`] for the elements of any collection. Returns the position of one it removed.
    fn rearrange<T: Part>(&mut self, items: &mut Vec<T>, plain: &Plain) -> Option<usize> {
        if let Plain::Remove(index) = plain {
            return wrap(*index, items.len()).inspect(|&at| drop(items.remove(at)));
        }
        self.reorder(items, plain);
        None
    }

    /// The same for elements whose number is fixed.
    fn reorder<T: Part>(&mut self, items: &mut [T], plain: &Plain) {
        let len = items.len();
        match plain {
            Plain::Inside(index, plain) => {
                if let Some(at) = wrap(*index, len) {
                    self.plain(&mut items[at], plain);
                }
            }
            Plain::Reverse => items.reverse(),
            Plain::Rotate => items.rotate_left(len.min(1)),
            _ => unreachable!("{plain:?} is not for a collection"),
        }
    }
}

/// A value for a call that is going to fail. It takes no label from the transaction's factory.
fn doomed<T: Part>(new: New) -> T {
    T::build(&Factory::default().make(&T::shape(), new))
}

fn panic_now() -> ! {
    std::panic::resume_unwind(Box::new(Leaving))
}

fn panics(f: impl FnOnce()) -> bool {
    !succeeds(|| {
        f();
        Ok(())
    })
}

/// The items, and then a panic.
fn then_panic<T>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    items.chain(std::iter::from_fn(|| panic_now()))
}

/// A predicate that rejects `count` elements, and then panics.
fn reject(mut count: u8) -> impl FnMut() -> bool {
    move || {
        count = count.checked_sub(1).unwrap_or_else(|| panic_now());
        false
    }
}
