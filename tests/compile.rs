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
    cases.compile_fail("tests/ui/rejected/*.rs");
    cases.compile_fail("tests/ui/accepted/main.rs");
}

#[test]
fn each_misuse_has_a_twin() {
    let twins = include_str!("ui/accepted/main.rs");
    for case in std::fs::read_dir("tests/ui/rejected").unwrap() {
        let case = case.unwrap().path();
        let name = case.file_stem().unwrap().display();
        assert!(twins.contains(&format!("mod {name};")), "{name} has none");
    }
}
