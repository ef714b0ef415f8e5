//! The examples in the docs of the methods that the blocking locks share.

/// The "Examples" section of a method, written for the lock that is named.
macro_rules! example {
    (@on $lock:ident, $code:literal) => {
        concat!(
            "\n# Examples\n\n```\nuse unwound::", stringify!($lock), ";\n\n",
            "let lock = ", stringify!($lock), $code, "\n# anyhow::Ok(())\n```"
        )
    };
    (transact, $lock:ident) => {
        example!(@on $lock, r#"::new(unwound::tracked::Tracked::new(vec![1]));
let result = lock.transact(|numbers| {
    numbers.push(2);
    numbers.push("three".parse()?); // fails, so the first push is undone
    anyhow::Ok(())
});
assert!(result.is_err());
assert_eq!(*lock.read()?, [1]);"#)
    };
    (update a transaction, $lock:ident) => {
        example!(@on $lock, r"::new(unwound::tracked::Tracked::new(vec![1]));
let len = lock.update(|numbers| {
    numbers.push(2); // only a panic would undo this
    numbers.len()
})?;
assert_eq!(len, 2);")
    };
    (begin a transaction, $lock:ident) => {
        example!(@on $lock, r"::new(unwound::tracked::Tracked::new(vec![1]));
let mut tx = lock.begin()?;
tx.push(2);
tx.commit()?;

let mut tx = lock.begin()?;
tx.push(3);
drop(tx); // as a `?` or a panic would
assert_eq!(*lock.read()?, [1, 2]);")
    };
    (update a section, $lock:ident) => {
        example!(@on $lock, r#"::new(vec![1]);
lock.update(|numbers| numbers.push(2))?;
assert!(!lock.is_poisoned());

let panicked = unwound::catch(|| lock.update(|numbers| {
    numbers.clear();
    panic!("half way");
}));
assert!(panicked.is_err() && lock.is_poisoned());"#)
    };
    (begin a section, $lock:ident) => {
        example!(@on $lock, r"::new(vec![1]);
let mut numbers = lock.begin()?;
numbers.push(2);
numbers.finish();
assert!(!lock.is_poisoned());

let mut numbers = lock.begin()?;
numbers.push(3);
drop(numbers); // as a `?` or a panic would
assert!(lock.is_poisoned());")
    };
    (read, $lock:ident) => {
        example!(@on $lock, r"::new(vec![1, 2]);
let (first, second) = (lock.read()?, lock.read()?);
assert_eq!(first.len() + second.len(), 4);")
    };
    (repair, $lock:ident) => {
        example!(@on $lock, r#"::new(vec![1]);
lock.poison("the cache is out of date");
lock.repair(|numbers, report| {
    eprintln!("emptying the cache, because {report}");
    numbers.clear();
    anyhow::Ok(())
})?;
assert!(!lock.is_poisoned());"#)
    };
}
pub(super) use example;
