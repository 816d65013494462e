//! Asks a server for one URL, through redirects and proxies.
//!
//! Redirects are followed here and not by ureq, since each step has its own proxy and escapes.

use std::collections::HashMap;
use std::io::Read;
use std::time::{Duration, SystemTime};

use indicatif::{ProgressBar, ProgressStyle};
use ureq::config::Config;
use ureq::http::{Response, StatusCode};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::typestate::WithoutBody;
use ureq::{Body, Proxy, ProxyProtocol, RequestBuilder};

use super::address::{Address, basic_authorization};
use super::cache::Record;
use super::{forward, freshness, proxy};

const MAX_MEGABYTES: u64 = 256;
const MAX_REDIRECTS: usize = 10;

/// How long to wait for a server, unless `ODDC_TIMEOUT` says otherwise.
const DEFAULT_TIMEOUT_SECONDS: u32 = 30;

/// The longest wait for a server when an old copy is at hand.
const BRIEF_TIMEOUT_SECONDS: u32 = 3;

/// How many times the timeout a whole download may take.
const TIMEOUTS_PER_DOWNLOAD: u32 = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Patience {
    /// The user needs the file, or has asked for it.
    Full,
    /// A rule needs the file. Rules may ask one server for thousands, so it is waited for once.
    Once,
    /// An old copy will do.
    Brief,
}

pub(super) enum Answer {
    New(Download),
    /// The old copy is still right, and this is its new record.
    Unchanged(Record),
}

pub(super) struct Download {
    pub(super) body: Vec<u8>,
    pub(super) record: Record,
    /// False if the server forbids caches to keep it.
    pub(super) may_store: bool,
}

#[derive(Default)]
pub(super) struct Client {
    /// Loaded for the first request that needs them.
    trust: Option<Trust>,
    /// Why an origin has not answered, or has broken off. A schema of many files must not wait
    /// for each of them.
    unreachable: HashMap<String, String>,
}

/// The certificates that vouch for servers.
struct Trust {
    roots: RootCerts,
    /// Why some could not be read.
    failure: Option<String>,
}

impl Client {
    /// Gets `address`, unless it is as `old` describes. An error is the reason, in a few words.
    pub(super) fn get(
        &mut self,
        address: &Address,
        old: Option<&Record>,
        patience: Patience,
    ) -> Result<Answer, String> {
        let no_validators = Record::default();
        let mut current = address.clone();

        for _ in 0..=MAX_REDIRECTS {
            // Validators mean something only for the URL that gave them.
            let old = match old {
                Some(old) if old.final_url(address) != current.to_string() => Some(&no_validators),
                _ => old,
            };
            let response = self.send(&current, old, patience)?;

            if !matches!(response.status().as_u16(), 301..=303 | 307 | 308) {
                let was_sending = response.status().is_success();
                let outcome = answer(response, address, &current, old);

                if was_sending && let Err(why) = &outcome {
                    self.unreachable.insert(current.origin(), why.clone());
                }
                return outcome;
            }

            let location = response.headers().get("location");
            let location = location.ok_or("a redirect does not say where to")?;
            current = current
                .redirected(location.as_bytes())
                .map_err(|why| format!("a redirect cannot be followed: {why}"))?;
        }
        Err(format!("there are more than {MAX_REDIRECTS} redirects"))
    }

    /// Sends one request, and receives the head of the response.
    fn send(
        &mut self,
        address: &Address,
        old: Option<&Record>,
        patience: Patience,
    ) -> Result<Response<Body>, String> {
        if patience != Patience::Full
            && let Some(why) = self.unreachable.get(&address.origin())
        {
            return Err(why.clone());
        }

        let variable = |name: &str| Some(std::env::var_os(name)?.to_string_lossy().into_owned());
        let chosen = proxy::choose(address, variable)?;
        let proxy = chosen.as_ref().map(|chosen| &chosen.proxy);

        self.call(address, old, proxy, patience).map_err(|error| {
            let mut why = self.describe(&error);
            if let Some(chosen) = &chosen {
                why += &format!(", with the proxy in {}", chosen.variable);
            }

            self.unreachable.insert(address.origin(), why.clone());
            why
        })
    }

    fn call(
        &mut self,
        address: &Address,
        old: Option<&Record>,
        proxy: Option<&Proxy>,
        patience: Patience,
    ) -> Result<Response<Body>, ureq::Error> {
        let url = address.escaped();
        let protocol = proxy.map(Proxy::protocol);
        let needs_tls = address.is_https() || protocol == Some(ProxyProtocol::Https);

        if let Some(proxy) = proxy
            && matches!(protocol, Some(ProxyProtocol::Http | ProxyProtocol::Https))
            && !address.is_https()
        {
            let mut request = forward::agent(self.config(None, needs_tls, patience))
                .get(forward::url_at(proxy, &url))
                .header("Host", address.authority());
            if let Some(user) = proxy.username() {
                let login = basic_authorization(user, proxy.password().unwrap_or_default());
                request = request.header("Proxy-Authorization", login);
            }

            // A proxy that does not know this kind of request may still make tunnels.
            let response = with_headers(request, address, old).call()?;
            if !matches!(response.status().as_u16(), 405 | 501) {
                return Ok(response);
            }
        }

        let agent = self.config(proxy, needs_tls, patience).new_agent();
        with_headers(agent.get(url), address, old).call()
    }

    fn config(&mut self, proxy: Option<&Proxy>, needs_tls: bool, patience: Patience) -> Config {
        let chosen = std::env::var("ODDC_TIMEOUT").ok();
        let seconds = chosen.and_then(|seconds| seconds.parse().ok());
        let seconds = seconds.unwrap_or(DEFAULT_TIMEOUT_SECONDS);

        let timeout = Duration::from_secs(u64::from(match patience {
            Patience::Full | Patience::Once => seconds,
            Patience::Brief => seconds.min(BRIEF_TIMEOUT_SECONDS),
        }));

        let mut tls = TlsConfig::builder();
        if needs_tls {
            tls = tls.root_certs(self.trust.get_or_insert_with(Trust::load).roots.clone());
        }

        Config::builder()
            .user_agent(concat!("oddc/", env!("CARGO_PKG_VERSION")))
            .proxy(proxy.cloned())
            .tls_config(tls.build())
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_resolve(Some(timeout))
            .timeout_connect(Some(timeout))
            .timeout_recv_response(Some(timeout))
            .timeout_per_read(Some(timeout))
            .timeout_global(Some(timeout * TIMEOUTS_PER_DOWNLOAD))
            .build()
    }

    fn describe(&self, error: &ureq::Error) -> String {
        let mut why = match error {
            ureq::Error::Io(error) => error.to_string(),
            ureq::Error::Timeout(_) => "no answer came before the timeout".to_owned(),
            other => other.to_string(),
        };

        if why.contains("UnknownIssuer") {
            why = "no trusted authority has signed the certificate; \
                   name the file of its authority in SSL_CERT_FILE"
                .to_owned();
            if let Some(failure) = self.trust.as_ref().and_then(|trust| trust.failure.as_ref()) {
                why += &format!("; {failure}");
            }
        }
        why
    }
}

impl Trust {
    /// The system's certificates, or those in `SSL_CERT_FILE` and `SSL_CERT_DIR`. Mozilla's are
    /// added, since a container may have none, and Windows fetches most only when a browser asks.
    fn load() -> Self {
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, which public schemas do not need"
        )]
        let provider = rustls::crypto::ring::default_provider();
        // This fails only if it is done already.
        let _ = provider.install_default();

        let system = rustls_native_certs::load_native_certs();
        let mozilla = webpki_root_certs::TLS_SERVER_ROOT_CERTS;
        let all = system.certs.iter().chain(mozilla);

        Self {
            roots: all.map(|der| Certificate::from_der(der).to_owned()).into(),
            failure: system.errors.first().map(ToString::to_string),
        }
    }
}

fn with_headers(
    mut request: RequestBuilder<WithoutBody>,
    address: &Address,
    old: Option<&Record>,
) -> RequestBuilder<WithoutBody> {
    if let Some(login) = address.authorization() {
        request = request.header("Authorization", login);
    }
    let Some(old) = old else {
        return request;
    };

    if let Some(etag) = &old.etag {
        request = request.header("If-None-Match", etag);
    }
    if let Some(date) = &old.last_modified {
        request = request.header("If-Modified-Since", date);
    }

    // A proxy must not answer from its own cache, which may be as old as ours.
    request.header("Cache-Control", "max-age=0")
}

/// Reads the response from `reached`, to which the request for `asked` has led.
fn answer(
    response: Response<Body>,
    asked: &Address,
    reached: &Address,
    old: Option<&Record>,
) -> Result<Answer, String> {
    let (head, body) = response.into_parts();
    let header = |name: &str| Some(head.headers.get(name)?.to_str().ok()?.to_owned());

    let now = SystemTime::now();
    let checked = freshness::seconds_since_1970(now);
    let lifetime = freshness::lifetime(&head.headers, now);

    // RFC 9111, 4.3.4: what a 304 does not repeat stays as it was.
    if head.status == StatusCode::NOT_MODIFIED
        && let Some(old) = old.filter(|old| old.etag.is_some() || old.last_modified.is_some())
    {
        return Ok(Answer::Unchanged(Record {
            checked,
            lifetime: lifetime.unwrap_or(old.lifetime),
            ..old.clone()
        }));
    }

    match head.status.as_u16() {
        200 | 203 => {}
        407 => return Err(format!("the proxy answered {}", head.status)),
        _ => return Err(refusal(head.status)),
    }

    let record = Record {
        redirected_to: Some(reached.to_string()).filter(|url| *url != asked.to_string()),
        etag: header("etag"),
        last_modified: header("last-modified"),
        checked,
        lifetime: lifetime.unwrap_or(0),
        checksum: None,
    };
    Ok(Answer::New(Download {
        body: read_body(body, asked)?,
        record,
        may_store: freshness::may_store(&head.headers),
    }))
}

fn refusal(status: StatusCode) -> String {
    format!("the server answered {status}")
}

/// Whether the reason for a failure is that the server has no such file.
pub(super) fn is_missing(why: &str) -> bool {
    let statuses = [StatusCode::NOT_FOUND, StatusCode::GONE];
    statuses
        .into_iter()
        .any(|status| why.contains(&refusal(status)))
}

fn read_body(body: Body, address: &Address) -> Result<Vec<u8>, String> {
    const MAX_BYTES: u64 = MAX_MEGABYTES << 20;

    let too_large = || format!("the file has more than {MAX_MEGABYTES} MB");
    let length = body.content_length();
    if length.is_some_and(|length| length > MAX_BYTES) {
        return Err(too_large());
    }

    let template = match length {
        Some(_) => "downloading {msg} {bytes}/{total_bytes}",
        None => "downloading {msg} {bytes}",
    };
    let style = ProgressStyle::with_template(template).map_err(|error| error.to_string())?;
    let progress = ProgressBar::new(length.unwrap_or(0))
        .with_style(style)
        .with_message(address.escaped());

    // The limit counts the bytes after decompression.
    let mut bytes = Vec::new();
    let mut reader = progress.wrap_read(body.into_reader()).take(MAX_BYTES + 1);
    let read = reader.read_to_end(&mut bytes);
    progress.finish_and_clear();

    match read {
        Ok(count) if count as u64 > MAX_BYTES => Err(too_large()),
        Ok(_) => Ok(bytes),
        Err(error) => Err(format!("the file was cut short: {error}")),
    }
}
