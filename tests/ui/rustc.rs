//! Checking one file against the library that cargo has just built.
//!
//! trybuild does this job, but first builds the library and all its dependencies a second time.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

pub struct Rustc {
    library: PathBuf,
}

fn command() -> Command {
    Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
}

impl Rustc {
    /// Cargo keeps a build of the library for each set of features. The newest that has ours is up to date,
    /// since cargo has just made sure that the one in this test is.
    pub fn find() -> Self {
        let files = fs::read_dir(env::current_exe().unwrap().parent().unwrap()).unwrap();
        let mut builds = Vec::from_iter(files.flatten().filter(|file| {
            let name = file.file_name().to_string_lossy().into_owned();
            name.starts_with("libunwound-") && name.ends_with(".rlib")
        }));
        builds.sort_by_key(|file| file.metadata().unwrap().modified().unwrap());
        let mut all = builds.iter().map(|file| Self {
            library: file.path(),
        });
        // This case needs both of our features.
        all.rfind(|rustc| rustc.check(Path::new("ui/accepted/features.rs")).0)
            .expect("no build of the library has the features `derive` and `tokio`")
    }

    pub fn is_version(&self, version: &str) -> bool {
        let output = command().arg("--version").output().unwrap();
        output
            .stdout
            .starts_with(format!("rustc {version}.").as_bytes())
    }

    /// Whether `file` compiles, and its messages.
    pub fn check(&self, file: &Path) -> (bool, String) {
        let output = command()
            .args([
                "--edition=2024",
                "--emit=metadata",
                "-Adead_code",
                "--diagnostic-width=500",
            ])
            .args(["--out-dir", env!("CARGO_TARGET_TMPDIR")])
            .arg(format!(
                "-Ldependency={}",
                self.library.parent().unwrap().display()
            ))
            .arg(format!("--extern=unwound={}", self.library.display()))
            .arg(file)
            .output()
            .unwrap();
        (
            output.status.success(),
            stable_part(&String::from_utf8_lossy(&output.stderr)),
        )
    }
}

/// Leaves out what changes with the library's code and features: quotations from other files than the
/// case, and lists of the types that implement a trait.
fn stable_part(messages: &str) -> String {
    let (mut kept, mut is_skipping) = (String::new(), false);
    for line in messages.lines() {
        let text = line.trim_start();
        if let Some(file) = text.strip_prefix("--> ").or(text.strip_prefix("::: ")) {
            is_skipping = !file.starts_with("ui/");
        } else if text.starts_with('=') || line.starts_with(char::is_alphabetic) || text.is_empty()
        {
            is_skipping = text.contains("following other types") || text.contains("written to '");
        }
        // The library has a comment that is there for rustc to quote.
        if !is_skipping || text.contains("/* ") {
            // The margin is as wide as the largest line number, in whichever file.
            kept.extend([text.trim_start_matches(char::is_numeric).trim_start(), "\n"]);
        }
    }
    kept
}
