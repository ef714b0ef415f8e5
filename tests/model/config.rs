//! How the property tests run.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub fn for_all<S: Strategy>(strategy: S, test: impl Fn(S::Value)) {
    for_many(Config::default().cases, strategy, test);
}

/// Seeded, so that CI is repeatable. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override it.
pub fn for_many<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let mut config = Config {
        failure_persistence: None,
        ..Config::default()
    };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

/// Catches a panic that is expected, such as an index out of range, without printing it.
pub fn quietly<R>(f: impl FnOnce() -> R) -> Result<R, unwound::Panic> {
    thread_local!(static QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !QUIET.get() {
                print(info);
            }
        }));
    });
    let was_quiet = QUIET.replace(true);
    let result = unwound::catch(f);
    QUIET.set(was_quiet);
    result
}
