//! Each pattern of the manual, failed at every point, with the assertion that its user cares about.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use unwound::testing::{Faults, check_failures};
use unwound::{Condvar, Mutex, Rollback, TxMutex, must_commit, transact_all};

#[track_caller]
fn survives(scenario: impl FnMut(&Faults)) {
    assert!(check_failures(scenario).unwrap() > 0);
}

#[test]
fn a_cache_stays_in_step_with_its_index() {
    survives(|faults| {
        let cache = TxMutex::<(HashMap<u64, String>, VecDeque<u64>)>::default();
        faults.during(|| {
            cache.update(|tx| {
                let (mut entries, mut oldest_first) = tx.fields();
                if entries.insert(7, "seven".into()).is_none() {
                    oldest_first.push_back(7);
                }
            })
        });
        let cache = cache.read().unwrap();
        assert!(cache.0.keys().eq(&cache.1));
    });
}

#[test]
fn a_pool_frees_the_slot_of_a_connect_that_fails() {
    survives(|faults| {
        let open = TxMutex::new(0_u32);
        faults.during(|| {
            drop(open.lease(
                |open| anyhow::Ok(()).inspect(|()| **open += 1),
                |open, _| **open -= 1,
            ))
        });
        assert!(open.is_poisoned() || *open.read().unwrap() == 0);
    });
}

#[test]
fn a_job_runs_once_or_is_still_queued() {
    survives(|faults| {
        let (jobs, added) = (TxMutex::new(VecDeque::from([Box::new(7)])), Condvar::new());
        let taken = faults.during(|| {
            let mut tx = jobs.begin_when(&added, |jobs| !jobs.is_empty()).unwrap();
            let claim = tx.edit().claim_front();
            tx.commit().unwrap();
            claim.unwrap().take().unwrap()
        });
        assert_eq!(taken.iter().count() + jobs.read().unwrap().len(), 1);
    });
}

#[test]
fn a_renamed_value_is_in_exactly_one_shard() {
    survives(|faults| {
        let shards = [HashMap::from([(1, 10)]), HashMap::new()].map(TxMutex::new);
        faults.during(|| {
            transact_all(&shards, |shards| {
                let value = *shards[0].remove(&1).unwrap();
                anyhow::Ok(_ = shards[1].insert(2, value))
            })
        });
        assert_eq!(
            shards
                .iter()
                .map(|shard| shard.read().unwrap().len())
                .sum::<usize>(),
            1
        );
    });
}

#[test]
fn memory_agrees_with_the_file_only_with_must_commit() {
    let save = |faults: &Faults, records: bool| {
        let (settings, mut file) = (TxMutex::new(String::new()), String::new());
        faults.during(|| {
            let mut tx = settings.begin().unwrap();
            tx.edit().push_str("retries = 3\n");
            let ready = tx.prepare().unwrap();
            records.then(|| must_commit(&ready));
            file.clone_from(&ready);
            ready.commit();
        });
        assert!(settings.is_poisoned() || *settings.read().unwrap() == file);
    };
    survives(|faults| save(faults, true));
    check_failures(|faults| save(faults, false)).unwrap_err();
}

#[test]
fn a_full_lobby_always_becomes_a_game() {
    #[derive(Rollback)]
    #[rollback(fields)]
    enum Game {
        Lobby { players: Vec<u32> },
        Playing { order: Vec<u32> },
    }
    survives(|faults| {
        let game = TxMutex::new(Game::Lobby { players: vec![1] });
        faults.during(|| {
            game.update(|game| {
                if let GameFields::Lobby { mut players } = game.fields() {
                    players.push(2);
                    let order = players.to_vec();
                    game.set(Game::Playing { order });
                }
            })
        });
        match &*game.read().unwrap() {
            Game::Lobby { players } => assert_eq!(players, &[1]),
            Game::Playing { order } => assert_eq!(order, &[1, 2]),
        }
    });
}

#[test]
fn a_state_machine_never_serves_its_placeholder() {
    #[derive(Rollback)]
    enum Link {
        Idle(Box<u8>),
        Busy(Box<u8>),
        Moving,
    }

    survives(|faults| {
        let link = TxMutex::new(Link::Idle(Box::new(1)));
        faults.during(|| {
            link.update(|tx| {
                let link = tx.irreversible();
                *link = match std::mem::replace(link, Link::Moving) {
                    Link::Idle(socket) => Link::Busy(socket),
                    other => other,
                };
            })
        });
        assert!(link.is_poisoned() || !matches!(*link.read().unwrap(), Link::Moving));
    });
}

#[test]
fn the_front_buffer_is_always_a_drawn_one() {
    survives(|faults| {
        let screen = TxMutex::new((0, [vec![1], Vec::new()]));
        faults.during(|| {
            screen.update(|tx| {
                let (mut front, mut buffers) = tx.fields();
                *front ^= 1;
                buffers.edit(*front).unwrap().push(255);
            })
        });
        let screen = screen.read().unwrap();
        assert_eq!(screen.1[screen.0].len(), 1);
    });
}

#[test]
fn a_listener_hears_only_of_a_commit() {
    survives(|faults| {
        let (value, heard) = (Arc::new(TxMutex::new(0)), Arc::new(AtomicUsize::new(0)));
        let (lock, ear) = (Arc::clone(&value), Arc::clone(&heard));
        faults.during(|| {
            value.update(|tx| {
                **tx += 1;
                tx.on_commit(move || ear.store(*lock.read().unwrap(), Relaxed));
            })
        });
        assert_eq!(heard.load(Relaxed), *value.read().unwrap());
    });
}

#[test]
fn a_failed_test_does_not_stop_the_next() {
    survives(|faults| {
        let serial = Mutex::new(());
        faults.during(|| drop(serial.lock()));
        assert!(serial.lock().is_ok());
    });
}

mod own_log {
    include!("../../../docs/examples/own_log.rs");

    #[test]
    fn the_bits_are_all_set_or_none() {
        main().unwrap();
        super::survives(|faults| {
            let pages = unwound::TxMutex::new(Bits(vec![0; 2]));
            faults.during(|| pages.update(|tx| [3, 100].map(|bit| tx.fields().set(bit, true))));
            let pages = pages.read().unwrap();
            assert_eq!(pages.get(3), pages.get(100));
        });
    }
}
