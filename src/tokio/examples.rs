//! The examples in the docs of the methods that the async locks share.

/// The "Examples" section of a method, written for the lock that is named.
macro_rules! example {
    (@on $lock:ident, $code:literal) => {
        concat!(
            "\n# Examples\n\n```\n",
            "# #[tokio::main(flavor = \"current_thread\")] async fn main() -> anyhow::Result<()> {\n",
            "# use {std::time::Duration, tokio::time::{sleep, timeout}};\n",
            "use unwound::tokio::", stringify!($lock), ";\n\n",
            "let lock = ", stringify!($lock), $code, "\n# Ok(()) }\n```"
        )
    };
    (transact, $lock:ident) => {
        example!(@on $lock, r"::new(unwound::tracked::Tracked::new(vec![1]));
let slow = lock.transact(async |numbers| {
    numbers.push(2);
    sleep(Duration::from_secs(60)).await; // the timeout drops the future here
    anyhow::Ok(())
});
assert!(timeout(Duration::from_millis(1), slow).await.is_err());
assert_eq!(*lock.read().await?, [1]);")
    };
    (update, $lock:ident) => {
        example!(@on $lock, r"::new(vec![1]);
let len = lock.update(async |numbers| {
    numbers.push(2);
    numbers.len()
}).await?;
assert_eq!(len, 2);")
    };
    (begin a transaction, $lock:ident) => {
        example!(@on $lock, r"::new(unwound::tracked::Tracked::new(vec![1]));
let mut tx = lock.begin().await?;
tx.push(2);
tx.commit()?;

let mut tx = lock.begin().await?;
tx.push(3);
drop(tx); // as a `?`, a panic or a cancellation would
assert_eq!(*lock.read().await?, [1, 2]);")
    };
    (begin a section, $lock:ident) => {
        example!(@on $lock, r"::new(vec![1]);
let mut numbers = lock.begin().await?;
numbers.push(2);
numbers.finish();
assert!(!lock.is_poisoned());

let mut numbers = lock.begin().await?;
numbers.push(3);
drop(numbers); // as a `?`, a panic or a cancellation would
assert!(lock.is_poisoned());")
    };
    (read, $lock:ident) => {
        example!(@on $lock, r"::new(vec![1, 2]);
assert_eq!(lock.read().await?.len(), 2);")
    };
    (repair, $lock:ident) => {
        example!(@on $lock, r#"::new(vec![1]);
# async fn load_from_the_database() -> anyhow::Result<Vec<i32>> { Ok(vec![1, 2]) }
lock.poison("the cache is out of date");
lock.repair(async |numbers, _report| {
    *numbers = load_from_the_database().await?;
    anyhow::Ok(())
}).await?;
assert_eq!(*lock.read().await?, [1, 2]);"#)
    };
}
pub(super) use example;
