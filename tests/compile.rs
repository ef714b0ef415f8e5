//! Misuse that must not compile. Each file in `ui/rejected` has a twin in `ui/accepted`, which
//! differs only in the misuse, so that a case cannot pass by failing for another reason.

#![cfg(all(feature = "derive", feature = "tokio", not(loom)))]

#[test]
#[rustversion::attr(
    not(stable(1.95)),
    ignore = "the expected messages are those of Rust 1.95"
)]
fn misuse_is_rejected_and_its_twin_is_accepted() {
    let cases = trybuild::TestCases::new();
    for name in [
        "attributes",
        "cell",
        "enum_view",
        "escape",
        "no_log",
        "not_clone",
        "only_clone",
        "through_shared",
        "unlogged",
        "wrong_lock",
    ] {
        cases.compile_fail(format!("tests/ui/rejected/{name}.rs"));
        cases.pass(format!("tests/ui/accepted/{name}.rs"));
    }
}
