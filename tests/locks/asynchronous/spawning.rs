//! Every form is `Send`, with no help from the user.

use std::collections::HashMap;
use std::sync::Arc;

use tokio::task::{JoinSet, yield_now};
use unwound::tokio::{Mutex, RwLock, TxMutex, TxRwLock, transact_all};
use unwound::{Error, Rollback};

#[derive(Default, Rollback)]
struct State {
    names: HashMap<String, Vec<&'static str>>,
    count: usize,
}

/// Spawns each block with its own clone of `$lock`, and waits for them all.
macro_rules! spawn_all {
    ($lock:ident: $($body:block)*) => {
        let mut tasks = JoinSet::<Result<(), Error>>::new();
        $({
            let $lock = Arc::clone(&$lock);
            tasks.spawn(async move { $body });
        })*
        tasks.join_all().await.into_iter().for_each(Result::unwrap);
    };
}

#[tokio::test(flavor = "multi_thread")]
#[deadline]
async fn sections() {
    macro_rules! check {
        ($($lock:ident),*) => {$(
            let lock = Arc::new($lock::<State>::default());
            spawn_all! { lock:
                {
                    let local = String::from("borrowed");
                    lock.update(async |state| {
                        yield_now().await;
                        state.count += local.len();
                    }).await
                }
                {
                    let mut state = lock.begin().await?;
                    yield_now().await;
                    state.count += 1;
                    state.finish();
                    lock.repair(async |_, _| Ok(yield_now().await)).await
                }
                {
                    let state = lock.read_owned().await?;
                    yield_now().await;
                    Ok(assert!(state.names.is_empty()))
                }
            }
            assert_eq!(lock.read().await.unwrap().count, 9);
        )*};
    }
    check!(Mutex, RwLock);
}

#[tokio::test(flavor = "multi_thread")]
#[deadline]
async fn transactions() {
    let locks = Arc::new((TxMutex::<State>::default(), TxRwLock::<State>::default()));
    spawn_all! { locks:
        {
            let key = "borrowed";
            locks.0.transact(async |tx| {
                let mut state = tx.fields();
                let mut names = state.names.entry(key.to_owned()).edit_or_default();
                yield_now().await;
                names.push(key);
                *state.count += 1;
                Ok(())
            }).await
        }
        {
            let mut tx = locks.1.begin().await?;
            *tx.fields().count += 1;
            yield_now().await;
            tx.commit()
        }
        {
            transact_all((&locks.1, &locks.0), async |(a, b)| {
                *a.fields().count += 1;
                yield_now().await;
                *b.fields().count += 1;
                Ok(())
            }).await
        }
        {
            transact_all(&[&locks.0], async |all| {
                yield_now().await;
                *all[0].fields().count += 1;
                Ok(())
            }).await
        }
    }
    assert_eq!(locks.0.read().await.unwrap().count, 3);
    assert_eq!(locks.1.read().await.unwrap().count, 2);
}

#[tokio::test(flavor = "multi_thread")]
#[deadline]
async fn guards_over_a_type_that_names_a_lifetime() {
    let lock = Arc::new(Mutex::new(
        Vec::<Box<dyn Fn() -> &'static str + Send>>::new(),
    ));
    spawn_all! { lock:
        {
            let mut list = lock.begin().await?;
            yield_now().await;
            list.push(Box::new(|| "borrowed"));
            list.finish();
            Ok(())
        }
        {
            let mut list = lock.begin_owned().await?;
            yield_now().await;
            list.push(Box::new(|| "owned"));
            list.finish();
            Ok(())
        }
    }
    assert_eq!(lock.read().await.unwrap().len(), 2);
}
