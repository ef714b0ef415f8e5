//! The byte cache behind an HTTP server, where panics and hang-ups land in the middle of updates.
//!
//! `cargo run --example http_cache --features tokio,tracing -- [PORT] [--fail-stop]`
//!
//! | Request | Effect |
//! |---|---|
//! | `PUT /cache/KEY` | stores the body; the key `burn` panics mid-update |
//! | `PUT /cache/KEY?delay_ms=N` | the same, but awaits mid-update, for at most 10 s. A request that waits 1 s for it is logged as a stall |
//! | `GET /cache/KEY`, `DELETE /cache/KEY` | reads or removes it |
//! | `GET /stats` | the recorded size and the true size |

#[path = "../cache/mod.rs"]
mod cache;
mod server;

fn main() -> anyhow::Result<()> {
    server::run(std::env::args().skip(1))
}
