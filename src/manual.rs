//! Runs the Rust snippets of the pages that the reference does not include.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    architecture: "../docs/architecture.md",
    choosing: "../docs/choosing.md",
    deadlocks: "../docs/deadlocks.md",
    effects: "../docs/effects.md",
    fields: "../docs/fields.md",
    guarantees: "../docs/guarantees.md",
    migration: "../docs/migration.md",
    patterns: "../docs/patterns.md",
    performance: "../docs/performance.md",
    poison: "../docs/poison.md",
    transactions: "../docs/transactions.md",
}

#[cfg(feature = "testing")]
pages! {
    testing: "../docs/testing.md",
}

#[cfg(all(feature = "testing", feature = "tokio"))]
pages! {
    tutorial: "../docs/tutorial.md",
}
