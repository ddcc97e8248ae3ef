//! Calls a server.

use std::fmt::Display;
use std::net::IpAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ureq::Agent;
use ureq::http::Uri;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use crate::content::{decode, encode};
use crate::error::{Error, Result};
use crate::options::{Options, Token};
use crate::protocol::{Call, MEDIA_TYPE, ROUTE};

const TO_CONNECT: Duration = Duration::from_secs(30);
/// Longer than a server waits for its database.
const TO_ANSWER: Duration = Duration::from_secs(300);
const TO_TRANSFER: Duration = Duration::from_secs(3600);
const LARGEST_REPLY: u64 = 4 << 30;

pub(crate) struct Client {
    agent: Agent,
    url: String,
    token: Token,
}

impl Client {
    pub fn new(url: &str, options: &Options) -> Result<Self> {
        // Such a URL may hold a secret, so it is neither shown nor kept.
        let refusal = |cause| Error::bad_path("the URL", cause);
        let uri: Uri = url.parse().map_err(|_| refusal("it is malformed"))?;
        if !matches!(uri.scheme_str(), Some("http" | "https")) {
            return Err(refusal("it must begin with http:// or https://"));
        } else if url.contains(['?', '#'])
            || uri.authority().is_some_and(|it| it.as_str().contains('@'))
        {
            return Err(refusal("it must have no user, password, query or fragment"));
        }
        let token = options.token.clone().ok_or_else(|| Error::Token {
            place: url.to_owned(),
            cause: "a server needs its token, and none was given".to_owned(),
        })?;
        let roots = options.authorities.as_deref().map_or(Ok(RootCerts::WebPki), authorities)?;
        #[allow(deprecated, reason = "the provider with post-quantum keys is a long C build")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls =
            TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(roots);
        let mut config = Agent::config_builder()
            .tls_config(tls.build())
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(TO_CONNECT))
            .timeout_send_body(Some(TO_TRANSFER))
            .timeout_recv_response(Some(TO_ANSWER))
            .timeout_recv_body(Some(TO_TRANSFER));
        if uri.host().is_some_and(is_loopback) {
            config = config.proxy(None);
        }
        Ok(Self { agent: config.build().into(), url: url.to_owned(), token })
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn call<C: Call>(&self, call: &C) -> Result<C::Reply> {
        let place = self.url.clone();
        let request = self.agent.post(format!("{place}{ROUTE}{}", C::NAME));
        // The server can make a new connection wait for an idle one, so none is left open.
        let mut response = request
            .header("Connection", "close")
            .header("Authorization", self.token.header())
            .content_type(MEDIA_TYPE)
            .send(&encode(call)[..])
            .map_err(|error| self.failed(error))?;
        let is_ours = response.body().mime_type() == Some(MEDIA_TYPE);
        match response.status().as_u16() {
            200 if is_ours => {
                let body = response.body_mut().with_config().limit(LARGEST_REPLY).read_to_vec();
                decode(&body.map_err(|error| self.failed(error))?)
                    .map_err(|_| self.failed("the reply is cut short or garbled"))?
            }
            401 => Err(Error::Token { place, cause: "the server refused the token".to_owned() }),
            413 => Err(Error::TooLarge { place }),
            200 | 404 | 405 => Err(Error::not_found(format_args!(
                "{place}: no server of version 1 of Pleach's protocol answers here"
            ))),
            _ => Err(self.failed(format_args!("the server answered {}", response.status()))),
        }
    }

    fn failed(&self, cause: impl Display) -> Error {
        Error::Connection { place: self.url.clone(), cause: cause.to_string() }
    }
}

fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host == "localhost" || address.is_ok_and(|address| address.is_loopback())
}

fn authorities(file: &Path) -> Result<RootCerts> {
    let pem = std::fs::read(file).map_err(Error::io(file, "read"))?;
    let certificate = |item| match item {
        Ok(PemItem::Certificate(certificate)) => Some(certificate),
        _ => None,
    };
    let certificates: Vec<_> = parse_pem(&pem).filter_map(certificate).collect();
    if certificates.is_empty() {
        return Err(Error::not_found(format_args!(
            "{}: it has no PEM certificate",
            file.display()
        )));
    }
    Ok(RootCerts::new_with_certs(&certificates))
}
