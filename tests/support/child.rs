//! Running part of a test in a process of its own.

use std::any::type_name;
use std::env;
use std::process::Command;

const VARIABLE: &str = "UNWOUND_TEST_CHILD";
/// What the child prints first, so that its parent knows that the test was found.
pub const STARTED: &str = "the child has started";

/// In the parent, the command that runs the calling test again. In that child, runs `f` instead.
///
/// `f` must be a closure written directly in the test, since its type gives the test's name.
pub fn child<F: FnOnce()>(f: F) -> Option<Command> {
    if env::var_os(VARIABLE).is_some() {
        println!("{STARTED}");
        f();
        return None;
    }
    let (_crate, path) = type_name::<F>().split_once("::").unwrap();
    assert!(path.ends_with("::{{closure}}"), "`{path}` names no test");
    let test = path.trim_end_matches("::{{closure}}");
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([test, "--exact", "--nocapture"]);
    command.env(VARIABLE, "1").env("RUST_BACKTRACE", "0");
    Some(command)
}
