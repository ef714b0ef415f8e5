//! Several threads on one lock, beside parking_lot: flat out, and with a little work to do.

use std::hint::black_box;
use std::sync::Barrier;
use std::thread;
use std::time::Instant;

use unwound::{Mutex, RwLock, TxMutex};

use crate::state::{CALLERS, State, four_callers, locked};
use crate::work::{Contender, Work};

/// A lock, and how many steps of work go inside each section. Twice as many go between two.
type Job<'a, L> = (&'a L, u32);

#[inline(always)]
fn work(steps: u32) {
    /// One copy for all contenders, since a tight loop's speed depends on its alignment.
    #[inline(never)]
    fn spin(steps: u32) {
        (0..steps).for_each(|step| _ = black_box(step));
    }

    if steps > 0 {
        spin(steps);
    }
}

four_callers! {
    fn add(job: Job<'_, Mutex<State>>) {
        work(2 * job.1);
        let mut state = job.0.lock().unwrap();
        field!(state) += 1;
        work(job.1);
    }
    fn add_in_transaction(job: Job<'_, TxMutex<State>>) {
        work(2 * job.1);
        let done = job.0.update(|tx| {
            *field!(tx.fields()) += 1;
            work(job.1);
        });
        done.unwrap();
    }
    fn add_bare(job: Job<'_, parking_lot::Mutex<State>>) {
        work(2 * job.1);
        let mut state = job.0.lock();
        field!(state) += 1;
        work(job.1);
    }
    fn read(job: Job<'_, RwLock<State>>) {
        work(2 * job.1);
        let state = job.0.read().unwrap();
        black_box(field!(state));
        work(job.1);
    }
    fn read_bare(job: Job<'_, parking_lot::RwLock<State>>) {
        work(2 * job.1);
        let state = job.0.read();
        black_box(field!(state));
        work(job.1);
    }
}

/// The time is from the first thread's start to the last one's end, for each operation of any.
fn contended<L: From<State> + Sync + 'static>(
    name: &'static str,
    (threads, steps): (u64, u32),
    callers: impl Fn(Job<'_, L>) + Sync + 'static,
) -> Contender {
    let (lock, ready) = (locked(), Barrier::new(threads as usize));
    let repeat = move |count| {
        let run = || {
            ready.wait();
            let start = Instant::now();
            (0..count).for_each(|_| callers(black_box((&lock.0, steps))));
            (start, Instant::now())
        };
        let (starts, ends): (Vec<_>, Vec<_>) = thread::scope(|scope| {
            let all: Vec<_> = (0..threads).map(|_| scope.spawn(run)).collect();
            all.into_iter().map(|one| one.join().unwrap()).unzip()
        });
        *ends.iter().max().unwrap() - *starts.iter().min().unwrap()
    };
    Contender::batch(name, repeat).operations(CALLERS * threads)
}

pub fn works() -> Vec<Work> {
    let mut works = Vec::new();
    for load in [(2, 0), (2, 30), (8, 0), (8, 30)] {
        let mut row = |what: &str, contenders: fn((u64, u32)) -> [Contender; 2]| {
            let with_work = if load.1 > 0 { ", with work" } else { "" };
            let name = format!("{what}, {} threads{with_work}", load.0);
            let work = Work::new(name, move || contenders(load).into()).counted(None);
            works.push(if load == (2, 0) {
                work
            } else {
                work.uncharted()
            });
        };
        row("`lock`", |load| {
            [
                contended("", load, add),
                contended("parking_lot", load, add_bare),
            ]
        });
        row("transaction", |load| {
            [
                contended("", load, add_in_transaction),
                contended("parking_lot", load, add_bare),
            ]
        });
        row("`read`", |load| {
            [
                contended("", load, read),
                contended("parking_lot", load, read_bare),
            ]
        });
    }
    works
}
