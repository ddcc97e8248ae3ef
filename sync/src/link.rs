//! Where a store or a peer is, and calling it there.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::http::client::Client;
use crate::options::Options;
use crate::protocol::Call;

/// Where a store or a working copy is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Location {
    /// On this machine.
    Folder(PathBuf),
    /// Served at an `http` or `https` URL.
    Url(String),
}

/// A URL if it begins with a scheme, and else a folder.
impl<P: AsRef<Path>> From<P> for Location {
    fn from(place: P) -> Self {
        let has_scheme = |text: &&str| {
            let scheme = text.split_once("://").map_or("", |(scheme, _)| scheme);
            scheme.len() > 1 && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric())
        };
        match place.as_ref().to_str().filter(has_scheme) {
            Some(url) => Self::Url(url.trim_end_matches('/').to_owned()),
            None => Self::Folder(place.as_ref().to_owned()),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Folder(folder) => folder.display().fmt(formatter),
            Self::Url(url) => formatter.write_str(url),
        }
    }
}

pub(crate) enum Link {
    Folder(PathBuf, Options),
    Http(Client),
}

impl Link {
    pub fn to(location: &Location, options: &Options) -> Result<Self> {
        Ok(match location {
            Location::Folder(folder) => Self::Folder(folder.clone(), options.clone()),
            Location::Url(url) => Self::Http(Client::new(url, options)?),
        })
    }

    pub fn call<C: Call>(&self, call: C) -> Result<C::Reply> {
        match self {
            Self::Folder(folder, options) => call.answer(folder, options),
            Self::Http(client) => client.call(&call),
        }
        .map_err(|error: Error| error.at(self))
    }
}

impl fmt::Display for Link {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Folder(folder, _) => folder.display().fmt(formatter),
            Self::Http(client) => formatter.write_str(client.url()),
        }
    }
}
