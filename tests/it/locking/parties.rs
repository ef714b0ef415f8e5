//! Threads that each take a lock, meet, and then wait for another.

use std::sync::Barrier;
use std::thread;

use unwound::Error;

/// Takes a lock, calls its argument to meet the other threads, and then waits for another.
pub type Party<'a> = &'a (dyn Fn(&dyn Fn()) -> Result<(), Error> + Sync);

pub fn errors_of(parties: &[Party<'_>]) -> Vec<Error> {
    let all_hold = Barrier::new(parties.len());
    thread::scope(|scope| {
        let spawn = |nth: usize| {
            let (thread, party) = (
                thread::Builder::new().name(format!("party {nth}")),
                parties[nth],
            );
            thread
                .spawn_scoped(scope, || party(&|| _ = all_hold.wait()))
                .unwrap()
        };
        let threads = Vec::from_iter((0..parties.len()).map(spawn));
        threads
            .into_iter()
            .filter_map(|thread| thread.join().unwrap().err())
            .collect()
    })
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
pub(super) use holding;
