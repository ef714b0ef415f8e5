//! Threads that each take a lock, meet, and then wait for another.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::thread;

use support::OnDrop;
use support::threads::{Watch, until};
use unwound::Error;

/// Takes a lock, calls its argument to meet the other threads, and then waits for another.
pub type Party<'a> = &'a (dyn Fn(&dyn Fn()) -> Result<(), Error> + Sync);

/// What the parties know of one another.
#[derive(Default)]
struct Progress {
    /// How many meetings it has come to. One that has ended counts as present at all of them.
    meetings: AtomicUsize,
    watch: OnceLock<Watch>,
}

thread_local!(static ALL: OnceCell<Arc<[Progress]>> = const { OnceCell::new() });

/// Runs each party on a thread of its own.
pub fn errors_of(parties: &[Party<'_>]) -> Vec<Error> {
    let all = &Arc::from_iter(parties.iter().map(|_| Progress::default()));
    thread::scope(|scope| {
        let spawn = |nth: usize| {
            let thread = thread::Builder::new().name(format!("party {nth}"));
            let run = move || take_part(parties[nth], &all[nth], all);
            thread.spawn_scoped(scope, run).unwrap()
        };
        let threads = Vec::from_iter((0..parties.len()).map(spawn));
        threads
            .into_iter()
            .filter_map(|thread| thread.join().unwrap().err())
            .collect()
    })
}

fn take_part(party: Party<'_>, own: &Progress, all: &Arc<[Progress]>) -> Result<(), Error> {
    ALL.with(|cell| _ = cell.set(Arc::clone(all)));
    own.watch.set(Watch::this_thread()).unwrap();
    let _at_the_end = OnDrop(|| own.meetings.store(usize::MAX, SeqCst));
    party(&|| {
        let before = own.meetings.fetch_add(1, SeqCst);
        until(|| all.iter().all(|other| other.meetings.load(SeqCst) > before));
    })
}

/// A watch on the party at this position. Only another party may call it.
pub fn party(nth: usize) -> Watch {
    ALL.with(|all| all.get().unwrap()[nth].watch.wait().clone())
}

#[track_caller]
pub fn one_is_refused(parties: &[Party<'_>]) -> Error {
    match &errors_of(parties)[..] {
        [error @ Error::Deadlock(_)] => error.clone(),
        errors => panic!("expected one deadlock, found {errors:?}"),
    }
}

/// A party that takes `$first`, and then `$second`.
macro_rules! holding {
    ($first:expr, $second:expr) => {
        &|meet| {
            let _first = $first?;
            meet();
            $second.map(drop)
        }
    };
}
pub(crate) use holding;
