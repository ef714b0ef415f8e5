//! The `http_cache` example, in a process of its own, over loopback sockets.

#![cfg(all(feature = "derive", feature = "tokio", feature = "tracing", not(loom)))]

#[macro_use]
extern crate test_with_deadline;

#[path = "../../docs/examples/cache/mod.rs"]
mod cache;
#[path = "../../docs/examples/http_cache/server.rs"]
mod server;

mod client;
mod control;
#[cfg(feature = "testing")]
mod failures;

use std::collections::HashMap;
use std::thread;
use std::time::Instant;

use client::{PATIENCE, Server};
use server::MAX_BODY;
use support::child::child;

const CLIENTS: usize = 8;

fn start_example(arguments: &[&str]) {
    server::run(arguments.iter().map(ToString::to_string)).unwrap();
}

/// Of every ten requests, one panics and one hangs up, both mid-update. Returns what each key
/// should hold. Clients use separate keys, which together fit in the cache.
fn run_client(server: &Server, client: usize, requests: usize) -> HashMap<String, Option<Vec<u8>>> {
    let (mut rng, mut expected) = (fastrand::Rng::with_seed(client as u64), HashMap::new());
    let (start, mut connection) = (Instant::now(), server.connect());
    for n in 0..requests {
        assert!(start.elapsed() < 2 * PATIENCE, "the server has stalled");
        let key = format!("{client}-{}", rng.u8(..40));
        let body = vec![rng.u8(..); rng.usize(1..32)];
        let known = expected.entry(key.clone()).or_insert(None);
        let path = format!("/cache/{key}");
        match n % 10 {
            0 => assert_eq!(connection.request("PUT", "/cache/burn", &body).0, 500),
            1 => server.hang_up_mid_update(&key, &body),
            2 => {
                let status = connection.request("DELETE", &path, b"").0;
                assert_eq!(status == 204, known.take().is_some());
            }
            3 | 4 => assert_eq!(connection.get(&key), *known),
            _ => {
                assert_eq!(connection.request("PUT", &path, &body).0, 204);
                *known = Some(body);
            }
        }
    }
    expected
}

#[test]
fn ten_thousand_requests_with_panics_and_hang_ups_leave_no_drift() {
    let Some(command) = child(|| start_example(&["0"])) else {
        return;
    };
    let server = &Server::start(command);
    let expected: HashMap<_, _> = thread::scope(|scope| {
        let spawn = |client| scope.spawn(move || run_client(server, client, 10_000 / CLIENTS));
        let clients: Vec<_> = (0..CLIENTS).map(spawn).collect();
        clients
            .into_iter()
            .flat_map(|client| client.join().unwrap())
            .collect()
    });

    let mut connection = server.connect();
    for (key, value) in &expected {
        assert_eq!(connection.get(key), *value, "{key}");
    }
    let (stats, bytes) = (
        server.stats(),
        expected.values().flatten().map(Vec::len).sum::<usize>(),
    );
    assert_eq!(
        [&stats["recorded_size"], &stats["true_size"]],
        [bytes, bytes]
    );
    // Only a rollback that undid something is logged, so each of these landed after a write.
    server.wait_for_lines("outcome=RolledBack cause=Cancelled", 1_000);
    server.wait_for_lines("outcome=RolledBack cause=Panicked", 1_000);
}

#[test]
fn the_control_on_tokios_mutex_drifts_after_either_failure() {
    let Some(command) = child(|| control::serve(0)) else {
        return;
    };
    let server = Server::start(command);
    assert_eq!(server.request("PUT", "/cache/kept", b"1").0, 204);
    assert_eq!(server.drift(), 0);
    assert_eq!(server.request("PUT", "/cache/burn", b"123").0, 500);
    assert_eq!(server.drift(), 3);
    server.hang_up_mid_update("slow", b"1234");
    assert_eq!(server.drift(), 7);
}

#[test]
fn errors_reach_the_client_without_internals() {
    let Some(command) = child(|| start_example(&[])) else {
        return;
    };
    let server = Server::start(command);
    let burnt = server.request("PUT", "/cache/burn", b"123");
    assert_eq!(burnt, (500, br#"{"error":"internal error"}"#.to_vec()));
    server.wait_for_lines("the key `burn` always panics", 1);
    assert_eq!(
        server
            .request("PUT", "/cache/big", &vec![0; MAX_BODY + 1])
            .0,
        413
    );
    assert_eq!(server.request("PUT", "/cache/x?delay_ms=soon", b"1").0, 400);
    assert_eq!(server.request("PUT", "/cache/slow?delay_ms=1", b"1").0, 204);
    assert_eq!(
        (server.connect().get("slow"), server.drift()),
        (Some(b"1".to_vec()), 0)
    );
}

#[test]
fn an_eviction_is_undone_with_its_put() {
    let Some(command) = child(|| start_example(&[])) else {
        return;
    };
    let (server, body) = (Server::start(command), vec![7; MAX_BODY]);
    let put = |key: &str| server.request("PUT", &format!("/cache/{key}"), &body).0;
    assert_eq!(
        ["a", "b", "c", "d", "burn"].map(put),
        [204, 204, 204, 204, 500]
    );
    server.hang_up_mid_update("e", &body);
    assert!(server.connect().get("a").is_some());
    assert_eq!(put("e"), 204);
    assert_eq!((server.connect().get("a"), server.drift()), (None, 0));
}

#[test]
fn a_request_that_waits_behind_a_slow_one_is_logged_as_a_stall() {
    let Some(command) = child(|| start_example(&[])) else {
        return;
    };
    let server = Server::start(command);
    let (mut slow, mut waiting) = (server.connect(), server.connect());
    slow.send("PUT", "/cache/slow?delay_ms=10000", b"1");
    server.wait_for_lines("waiting mid-update", 1);
    waiting.send("GET", "/stats", b"");
    server.wait_for_lines("has waited for at least", 1);
}

#[test]
fn fail_stop_ends_the_process_at_the_first_panic() {
    let Some(command) = child(|| start_example(&["0", "--fail-stop"])) else {
        return;
    };
    let mut server = Server::start(command);
    server.hang_up_mid_update("slow", b"1");
    assert_eq!(server.drift(), 0);
    let mut connection = server.connect();
    connection.send("PUT", "/cache/burn", b"1");
    server.wait_for_lines("cause=Panicked", 1);
    assert_eq!(server.exit_code(), Some(1));
}

#[test]
fn a_bad_argument_gets_the_usage() {
    let error = server::run(["--port".to_owned()].into_iter()).unwrap_err();
    assert!(error.to_string().contains("usage: http_cache"));
}
