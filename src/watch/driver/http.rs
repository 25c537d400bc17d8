//! Serves the HTML report, `/metrics`, `/healthz` and `/violations`. It only reads, and from the state, so it
//! cannot hold up the core.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result};
use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue, X_CONTENT_TYPE_OPTIONS};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tracing::{info, warn};

use super::health::Health;
use crate::check::{Record, Report, Skip};
use crate::finding::Verdict;
use crate::report::json::JsonRecord;
use crate::report::{Summary, html};
use crate::sync::lock;
use crate::watch::state::SavedState;
use crate::watch::store::Database;

const MOST_CONNECTIONS: usize = 256;
const HEADER_TIMEOUT: Duration = Duration::from_secs(5);
const CONNECTION_TIMEOUT: Duration = Duration::from_secs(60);
const TEXT: &str = "text/plain; charset=utf-8";

struct Site {
    /// Locked while it is read, so that many requests at once cost the memory of one.
    state: Mutex<PathBuf>,
    health: Arc<Health>,
}

/// Starts serving, and returns the address, which has the real port if 0 was asked for.
pub(super) async fn listen(address: SocketAddr, state: PathBuf, health: Arc<Health>) -> Result<SocketAddr> {
    let listener = TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))?;
    let address = listener.local_addr()?;
    info!("listening on http://{address}");
    if !address.ip().is_loopback() {
        warn!("whoever can reach {address} can read the names of the failing files");
    }
    tokio::spawn(accept(listener, Arc::new(Site { state: Mutex::new(state), health })));
    Ok(address)
}

async fn accept(listener: TcpListener, site: Arc<Site>) {
    let slots = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    while let Ok(slot) = Arc::clone(&slots).acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of descriptors, most likely; trying again at once would spin.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let site = Arc::clone(&site);
        tokio::spawn(async move {
            let service = service_fn(|request| respond(Arc::clone(&site), request));
            let mut server = http1::Builder::new();
            server
                .timer(TokioTimer::new())
                .header_read_timeout(HEADER_TIMEOUT)
                .keep_alive(false)
                .half_close(true);
            let connection = server.serve_connection(TokioIo::new(stream), service);
            let _clients_fault = tokio::time::timeout(CONNECTION_TIMEOUT, connection).await;
            drop(slot);
        });
    }
}

async fn respond(
    site: Arc<Site>,
    request: Request<Incoming>,
) -> std::result::Result<Response<Full<Bytes>>, Infallible> {
    let read = async |page: fn(&Site) -> Result<Vec<u8>>, kind| match tokio::task::spawn_blocking({
        let site = Arc::clone(&site);
        move || page(&site)
    })
    .await
    {
        Ok(Ok(body)) => (StatusCode::OK, kind, body),
        _ => (StatusCode::SERVICE_UNAVAILABLE, TEXT, "the state cannot be read\n".into()),
    };
    let readings = site.health.read();
    let (status, kind, body) = match request.uri().path() {
        _ if !matches!(*request.method(), Method::GET | Method::HEAD) => {
            (StatusCode::METHOD_NOT_ALLOWED, TEXT, "read-only\n".into())
        }
        "/healthz" => match readings.stall().or((!readings.core.is_ready).then_some("starting")) {
            Some(reason) => (StatusCode::SERVICE_UNAVAILABLE, TEXT, format!("{reason}\n").into()),
            None => (StatusCode::OK, TEXT, "ok\n".into()),
        },
        "/" => read(Site::page, "text/html; charset=utf-8").await,
        "/metrics" => read(Site::metrics, "text/plain; version=0.0.4; charset=utf-8").await,
        "/violations" => read(Site::violations, "application/json").await,
        _ => (StatusCode::NOT_FOUND, TEXT, "there are /, /metrics, /healthz and /violations\n".into()),
    };
    let mut response = Response::new(Full::from(body));
    *response.status_mut() = status;
    let headers = [(CONTENT_TYPE, kind), (X_CONTENT_TYPE_OPTIONS, "nosniff"), (ALLOW, "GET, HEAD")];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    Ok(response)
}

impl Site {
    fn metrics(&self) -> Result<Vec<u8>> {
        let count = || {
            let state = lock(&self.state);
            let database = Database::open(&state, false)?;
            let (roots, mut files) = (database.roots()?, BTreeMap::new());
            database.each_verdict(&mut |path, format, verdict| {
                if let Some(verdict) = verdict.filter(|_| roots.split(&path).is_some()) {
                    *files.entry((format, verdict)).or_default() += 1;
                }
            })?;
            anyhow::Ok(files)
        };
        Ok(self.health.read().render(count().ok().as_ref()).into_bytes())
    }

    fn violations(&self) -> Result<Vec<u8>> {
        let state = lock(&self.state);
        let violations = violations(&Database::open(&state, false)?)?;
        let records: Vec<JsonRecord<'_>> =
            violations.iter().map(|record| JsonRecord::new(&record.path, &record.report)).collect();
        let mut body = Vec::new();
        crate::json::write(&mut body, &records)?;
        Ok(body)
    }

    fn page(&self) -> Result<Vec<u8>> {
        let state = lock(&self.state);
        let database = Database::open(&state, false)?;
        let warning =
            (!database.is_scanned()?).then_some("The first scan has not ended, so files are missing.");
        let (roots, mut summary) = (database.roots()?, Summary::default());
        database.each_verdict(&mut |path, format, verdict| match verdict {
            _ if roots.split(&path).is_none() => {}
            None => summary.skip(Skip::UnknownFormat),
            Some(Verdict::Valid) => summary.add(&Report { format, ..Report::default() }),
            Some(_) => {}
        })?;
        Ok(html::page(&violations(&database)?, summary, warning)?)
    }
}

fn violations(database: &Database) -> Result<Vec<Record>> {
    let (roots, mut violations) = (database.roots()?, database.violations()?);
    violations.retain(|(path, _)| roots.split(path).is_some());
    let split = violations.into_iter().flat_map(|(path, report)| report.split(roots.typed(&path)));
    let mut records: Vec<Record> = split.map(|(path, report)| Record::new(path, report)).collect();
    records.retain(|record| !record.report.findings.is_empty());
    records.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(records)
}
