//! Serves a ward's roster over HTTP, on the loopback address: `cargo run -p ward-service`.
//!
//! ```text
//! curl localhost:8080/roster
//! curl localhost:8080/sick --json '{"nurse":"Ann","day":3}'
//! curl localhost:8080/next-day -X POST
//! curl localhost:8080/worked --json '{"nurse":"Bob","day":0,"shift":"night"}'
//! curl 'localhost:8080/why-not?nurse=Ann&day=3&shift=day'
//! curl localhost:8080/stop -X POST
//! ```

mod model;
mod ward;

use axum::extract::{Json, Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use clap::Parser;
use serde::Serialize;
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use tokio::net::TcpListener;
use tokio::sync::Notify;
use ward::{Cell, Result, Ward};

/// Serves a ward's roster over HTTP, on the loopback address.
#[derive(Parser)]
struct Options {
    /// Keeps the ward from one run to the next
    #[arg(default_value = "ward.json")]
    file: PathBuf,
    /// With 0, the system picks one
    #[arg(long, default_value_t = 8080)]
    port: u16,
}

fn main() -> ExitCode {
    run(Options::parse()).map(|()| ExitCode::SUCCESS).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run(Options { file, port }: Options) -> Result<()> {
    let ward = Arc::new(Ward::open(file)?);
    // To drop the runtime waits for the work of clients that have hung up.
    tokio::runtime::Runtime::new()?.block_on(serve(ward.clone(), port))?;
    Arc::into_inner(ward).ok_or("the ward is still in use")?.close()
}

/// Returns after Ctrl-C or a request to stop, once all others have their answers.
async fn serve(ward: Arc<Ward>, port: u16) -> Result<()> {
    let stop = Arc::new(Notify::new());
    let stopper = stop.clone();
    let routes = axum::Router::new()
        .route("/roster", get(|ward| answer(ward, Ward::roster)))
        .route("/next-day", post(|ward| answer(ward, Ward::begin_next_day)))
        .route(
            "/sick",
            post(|ward, Json::<Cell>(cell)| answer(ward, move |it| it.call_in_sick(&cell))),
        )
        .route("/worked", post(|ward, Json::<Cell>(cell)| answer(ward, move |it| it.record(&cell))))
        .route(
            "/why-not",
            get(|ward, Query::<Cell>(cell)| answer(ward, move |it| it.why_not(&cell))),
        )
        .route("/stop", post(async move || stopper.notify_one()));
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    println!("http://{}", listener.local_addr()?);
    let stopped = async move {
        tokio::select! { () = stop.notified() => {}, _ = tokio::signal::ctrl_c() => {} }
    };
    Ok(axum::serve(listener, routes.with_state(ward)).with_graceful_shutdown(stopped).await?)
}

/// A solve blocks, so it runs beside the threads that serve the connections.
async fn answer<T: Serialize + Send + 'static>(
    State(ward): State<Arc<Ward>>,
    ask: impl FnOnce(&Ward) -> Result<T> + Send + 'static,
) -> Response {
    match tokio::task::spawn_blocking(move || ask(&ward)).await {
        Ok(Ok(answer)) => Json(answer).into_response(),
        Ok(Err(refusal)) => (StatusCode::UNPROCESSABLE_ENTITY, refusal.to_string()).into_response(),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
