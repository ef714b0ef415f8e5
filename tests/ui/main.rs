//! Misuse that must not compile. Each file in `rejected` has a twin in `accepted`, which
//! differs only in the misuse, so that a case cannot pass by failing for another reason.

#![cfg(not(loom))]

#[test]
#[rustversion::attr(
    not(stable(1.95)),
    ignore = "the expected messages are those of Rust 1.95"
)]
fn misuse_is_rejected_and_its_twin_is_accepted() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("rejected/*.rs");
    cases.compile_fail("accepted/main.rs");
}

#[test]
fn each_misuse_has_a_twin() {
    let twins = include_str!("accepted/main.rs");
    for case in std::fs::read_dir("rejected").unwrap() {
        let case = case.unwrap().path();
        let name = case.file_stem().unwrap().display();
        assert!(twins.contains(&format!("mod {name};")), "{name} has none");
    }
}
