//! Who is let in.
//!
//! Without a token the server is on loopback, and the danger is another site in the user's browser.
//! That site gives itself away by its `Origin` or, if it has pointed its own name at loopback, by
//! the `Host`. A token is never put in a cookie, so no other site can have it sent.

use axum::Router;
use axum::extract::{DefaultBodyLimit, Query, Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use slotmesh_sim::error::InputError;
use std::io;
use std::net::IpAddr;
use std::sync::Arc;

/// Of a request's body.
const BODY_BYTES: usize = 64 << 10;

/// The secret that every request must carry.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// Checks `text`, without the blanks around it.
    pub fn new(text: &str) -> Result<Self, InputError> {
        let text = text.trim();
        let fits_url = |c: char| c.is_ascii_alphanumeric() || "-._~+/=".contains(c);
        if !(16..=256).contains(&text.len()) || !text.chars().all(fits_url) {
            return Err(InputError::new(
                "a token is 16 to 256 letters, digits or -._~+/=; `openssl rand -hex 16` makes one",
            ));
        }
        Ok(Self(text.into()))
    }

    pub(super) fn generate() -> io::Result<Self> {
        secret().map(Self)
    }

    pub(super) fn query(&self) -> String {
        format!("?token={}", self.0)
    }

    fn is(&self, given: &str) -> bool {
        // A URL turns `+` into a blank. The hashes are compared in constant time.
        blake3::hash(given.replace(' ', "+").as_bytes()) == blake3::hash(self.0.as_bytes())
    }
}

impl std::fmt::Debug for Token {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Token(..)")
    }
}

/// 128 bits that nobody can guess, in hexadecimal.
pub(super) fn secret() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

pub(super) struct AccessControl {
    token: Option<Token>,
}

impl AccessControl {
    pub fn new(token: Option<Token>) -> Self {
        Self { token }
    }

    pub fn guard(self, router: Router) -> Router {
        let access = middleware::from_fn_with_state(Arc::new(self), pass);
        router.layer(DefaultBodyLimit::max(BODY_BYTES)).layer(access)
    }

    fn check(&self, request: &Request) -> Result<(), (StatusCode, &'static str)> {
        #[derive(serde::Deserialize)]
        struct Given {
            token: String,
        }

        let text = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or(""));
        let host = text("host").unwrap_or_default();
        let foreign = text("origin")
            .is_some_and(|origin| origin.split_once("://").is_none_or(|(_, from)| from != host));
        // Another site may link to the page, but not load anything from it.
        let embedded = matches!(text("sec-fetch-site"), Some("cross-site" | "same-site"))
            && text("sec-fetch-dest") != Some("document");
        if foreign || embedded {
            return Err((StatusCode::FORBIDDEN, "requests from other sites are refused"));
        }
        let Some(token) = &self.token else {
            let refusal = "open this page as localhost, or start the run with a token";
            return if is_loopback(host) { Ok(()) } else { Err((StatusCode::FORBIDDEN, refusal)) };
        };
        let bearer = text("authorization").and_then(|value| value.strip_prefix("Bearer "));
        let in_url = Query::<Given>::try_from_uri(request.uri()).ok().map(|given| given.0.token);
        if bearer.into_iter().chain(in_url.as_deref()).any(|given| token.is(given)) {
            return Ok(());
        }
        Err((
            StatusCode::UNAUTHORIZED,
            "this needs the run's token; add ?token=TOKEN to the address",
        ))
    }
}

/// With any port, since a tunnel may change it.
fn is_loopback(host: &str) -> bool {
    let Ok(authority) = host.parse::<Authority>() else { return false };
    let address = authority.host().trim_matches(['[', ']']).parse::<IpAddr>();
    authority.host().eq_ignore_ascii_case("localhost")
        || address.is_ok_and(|address| address.to_canonical().is_loopback())
}

async fn pass(State(access): State<Arc<AccessControl>>, request: Request, next: Next) -> Response {
    let mut response = match access.check(&request) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    let challenge = (response.status() == StatusCode::UNAUTHORIZED)
        .then_some((header::WWW_AUTHENTICATE, "Bearer"));
    let always = [
        (header::CACHE_CONTROL, "no-store"),
        // The address may hold the token.
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "DENY"),
    ];
    for (name, value) in always.into_iter().chain(challenge) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
