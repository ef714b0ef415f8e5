//! The example's put behind tokio's own mutex, to show that the test can see drift.

use std::collections::HashMap;
use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::routing::{get, put};
use tokio::sync::Mutex;

use crate::cache::{ByteCache, CacheError};
use crate::server;

type Cache = State<Arc<Mutex<ByteCache>>>;

async fn store(
    State(cache): Cache,
    Path(key): Path<String>,
    Query(options): Query<HashMap<String, u64>>,
    body: Bytes,
) -> Result<StatusCode, CacheError> {
    let mut cache = cache.lock().await;
    cache.reserve(&key, body.len())?;
    server::misbehave(&key, options.get("delay_ms").copied()).await;
    cache.store(&key, body.into());
    Ok(StatusCode::NO_CONTENT)
}

pub fn serve(port: u16) {
    let stats = async |State(cache): Cache| server::describe(&*cache.lock().await);
    let routes = Router::new()
        .route("/cache/{key}", put(store))
        .route("/stats", get(stats))
        .with_state(Arc::new(Mutex::new(ByteCache::new(server::CAPACITY))));
    server::serve(routes, port).unwrap();
}
