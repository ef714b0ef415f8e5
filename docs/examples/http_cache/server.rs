//! The routes and the start-up of the example.

use std::collections::HashMap;
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use axum::body::Bytes;
use axum::extract::rejection::BytesRejection;
use axum::extract::{DefaultBodyLimit, Path, Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde_json::{Value, json};
use tower_http::catch_panic::CatchPanicLayer;
use unwound::tokio::TxRwLock;
use unwound::{Cause, Report};

use crate::cache::{ByteCache, CacheError};

pub const CAPACITY: usize = 256 * 1024;
pub const MAX_BODY: usize = 64 * 1024;
const MAX_DELAY_MS: u64 = 10_000;
const STALL_LIMIT: Duration = Duration::from_secs(1);
const USAGE: &str = "usage: http_cache [PORT] [--fail-stop]; port 0, the default, picks a free one";

type Cache = State<Arc<TxRwLock<ByteCache>>>;

pub fn run(arguments: impl Iterator<Item = String>) -> anyhow::Result<()> {
    let mut port = 0;
    for argument in arguments {
        match argument.as_str() {
            "--fail-stop" => unwound::observe(stop_on_panic),
            other => port = (other.parse()).with_context(|| format!("`{other}`: {USAGE}"))?,
        }
    }
    let routes = Router::new()
        .route("/cache/{key}", get(read).put(put).delete(remove))
        .route("/stats", get(stats))
        .with_state(Arc::new(TxRwLock::new(ByteCache::new(CAPACITY))));
    serve(routes, port)
}

#[tokio::main]
pub async fn serve(routes: Router, port: u16) -> anyhow::Result<()> {
    tracing_subscriber::fmt().init();
    unwound::install_panic_hook();
    // A request that awaits mid-update keeps all the others waiting. This names both lines.
    unwound::on_stall(STALL_LIMIT, |stall| tracing::warn!("{stall}"))?;
    let app = routes
        .layer(DefaultBodyLimit::max(MAX_BODY))
        .layer(CatchPanicLayer::custom(|_| internal_error()));
    let listener = (tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await)
        .with_context(|| format!("cannot listen on port {port}"))?;
    println!("listening on {}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}

/// A transaction that panics is rolled back and does not poison, so `policy::Abort` would never
/// act. The observer hears of every panic that followed a write.
fn stop_on_panic(report: &Report) {
    if report.cause() == Cause::Panicked {
        eprintln!("fail-stop: {report}");
        std::process::exit(1);
    }
}

pub async fn put(
    State(cache): Cache,
    Path(key): Path<String>,
    Query(options): Query<HashMap<String, u64>>,
    body: Result<Bytes, BytesRejection>,
) -> Result<Response, CacheError> {
    let data = match body {
        Ok(body) => Vec::from(body),
        Err(rejection) => return Ok(error(rejection.status(), "the body is too large or broken")),
    };
    let delay = options.get("delay_ms").copied();
    let update = cache.transact(async |cache| {
        if key == "burn" || delay.is_some() {
            cache.reserve(&key, data.len())?;
            misbehave(&key, delay).await;
            cache.store(&key, data);
        } else {
            cache.put(&key, data)?;
        }
        Ok(StatusCode::NO_CONTENT.into_response())
    });
    update.await
}

/// Runs when the bytes are counted but not yet stored.
pub async fn misbehave(key: &str, delay_ms: Option<u64>) {
    assert!(key != "burn", "the key `burn` always panics");
    if let Some(delay_ms) = delay_ms {
        tracing::info!("waiting mid-update for {key}");
        tokio::time::sleep(Duration::from_millis(delay_ms.min(MAX_DELAY_MS))).await;
    }
}

async fn read(State(cache): Cache, Path(key): Path<String>) -> Result<Response, CacheError> {
    let data = cache.read().await?.get(&key).map(<[u8]>::to_vec);
    Ok(data.map_or_else(not_found, IntoResponse::into_response))
}

async fn remove(State(cache): Cache, Path(key): Path<String>) -> Result<Response, CacheError> {
    let found = cache.update(async |cache| cache.remove(&key)).await?;
    Ok(if found {
        StatusCode::NO_CONTENT.into_response()
    } else {
        not_found()
    })
}

async fn stats(State(cache): Cache) -> Result<Json<Value>, CacheError> {
    Ok(describe(&*cache.read().await?))
}

pub fn describe(cache: &ByteCache) -> Json<Value> {
    Json(json!({
        "recorded_size": cache.size,
        "true_size": cache.true_size(),
        "entries": cache.entries.len(),
        "evictions": cache.evictions,
    }))
}

impl IntoResponse for CacheError {
    fn into_response(self) -> Response {
        match self {
            Self::TooLarge => error(StatusCode::PAYLOAD_TOO_LARGE, &self.to_string()),
            Self::Lock(cause) => {
                tracing::error!("{cause}");
                internal_error()
            }
        }
    }
}

fn error(status: StatusCode, text: &str) -> Response {
    (status, Json(json!({ "error": text }))).into_response()
}

fn not_found() -> Response {
    error(StatusCode::NOT_FOUND, "no such key")
}

/// The report names source lines and types, so it goes to the log and not to the client.
fn internal_error() -> Response {
    error(StatusCode::INTERNAL_SERVER_ERROR, "internal error")
}
