//! The [`tutorial`], and the [`guarantees`] with their limits.
//!
//! This module exists only in the reference. The rest of the manual is in the folder `docs` of the source.

// A page's links to other pages are defined again here, since the first definition is the one that counts.

#[cfg(any(not(doctest), all(feature = "testing", feature = "tokio")))]
#[doc = "Moves a small program over from std, step by step.

[manual]: crate
[fields]: crate::Edit
"]
#[doc = include_str!("../docs/tutorial.md")]
pub mod tutorial {}

#[doc = "What each kind of failure does, and what the crate cannot do.

[deadlocks]: crate::Error::Deadlock
[effects]: crate::must_commit
[attributes]: derive@crate::Rollback#attributes"]
#[cfg_attr(feature = "tokio", doc = "[async]: crate::tokio#limits")]
#[doc = ""]
#[doc = include_str!("../docs/guarantees.md")]
pub mod guarantees {}

/// Runs the Rust snippets of the pages that the reference does not include.
macro_rules! doctests {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

doctests! {
    readme: "../README.md",
    architecture: "../docs/architecture.md",
    choosing: "../docs/choosing.md",
    deadlocks: "../docs/deadlocks.md",
    effects: "../docs/effects.md",
    fields: "../docs/fields.md",
    migration: "../docs/migration.md",
    patterns: "../docs/patterns.md",
    performance: "../docs/performance.md",
    poison: "../docs/poison.md",
    transactions: "../docs/transactions.md",
}

#[cfg(feature = "testing")]
doctests! {
    testing: "../docs/testing.md",
}
