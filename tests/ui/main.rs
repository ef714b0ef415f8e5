//! Misuse that must not compile, and the messages that it gets.
//!
//! Each file in `rejected` has a twin in `accepted`, which differs only in the misuse, so that a case
//! cannot pass by failing for another reason. A file's messages are in the `.stderr` beside it.

#![cfg(all(feature = "derive", feature = "tokio", not(loom)))]

mod rustc;

use std::path::{Path, PathBuf};
use std::{env, fs};

use rustc::Rustc;

fn cases(folder: &str) -> impl Iterator<Item = PathBuf> {
    let files = fs::read_dir(Path::new("ui").join(folder)).unwrap();
    let paths = files.map(|file| file.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
}

/// Whether the case compiles. Its messages must be the expected ones, on the Rust that wrote those.
fn compiles(rustc: &Rustc, case: &Path) -> bool {
    let ((compiles, messages), expected) = (rustc.check(case), case.with_extension("stderr"));
    if env::var_os("UNWOUND_OVERWRITE").is_some() && !messages.is_empty() {
        fs::write(&expected, &messages).unwrap();
    }
    let expected = fs::read_to_string(expected).unwrap_or_default();
    assert!(
        messages == expected || !rustc.is_version("1.95"),
        "{} has other messages now:\n{messages}",
        case.display()
    );
    compiles
}

#[test]
fn misuse_is_rejected_and_its_twin_is_accepted() {
    let rustc = Rustc::find();
    for case in cases("rejected") {
        let twin = Path::new("ui/accepted").join(case.file_name().unwrap());
        assert!(twin.exists(), "{} has no twin", case.display());
        assert!(!compiles(&rustc, &case), "{} compiles", case.display());
    }
    for case in cases("accepted") {
        assert!(compiles(&rustc, &case), "{} fails", case.display());
    }
}
