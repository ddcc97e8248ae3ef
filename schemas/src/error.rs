//! What can be wrong with a schema, and the name that was probably meant.

use crate::source::Place;

/// A fault in a schema or a configuration file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct SchemaError {
    place: Place,
    cause: String,
    hint: Option<String>,
}

impl SchemaError {
    pub(crate) fn new(place: Place, cause: impl Into<String>) -> Self {
        Self { place, cause: cause.into(), hint: None }
    }

    pub(crate) fn unknown(place: Place, error: UnknownName) -> Self {
        Self::new(place, error.to_string()).with_hint(error.hint)
    }

    pub(crate) fn with_hint(self, hint: impl Into<Option<String>>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    /// Where the fault is.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// What the fault is.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// How it might be mended.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }
}

/// A name that no schema, level or key has.
#[derive(Clone, Debug, thiserror::Error)]
#[error("unknown {sort} `{name}`")]
pub struct UnknownName {
    sort: &'static str,
    name: String,
    hint: Option<String>,
}

impl UnknownName {
    pub(crate) fn new<'k>(
        sort: &'static str,
        name: &str,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Self {
        let mut known: Vec<&str> = known.into_iter().collect();
        known.sort_unstable();
        known.dedup();
        let hint = did_you_mean(name, known.iter().copied())
            .or_else(|| (!known.is_empty()).then(|| format!("use one of: {}", known.join(", "))));
        Self { sort, name: name.to_owned(), hint }
    }

    /// The name that was probably meant, or else all that there are.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }
}

/// Suggests the known name that is a few keystrokes from `name`, if one is.
pub(crate) fn did_you_mean<'k>(
    name: &str,
    known: impl IntoIterator<Item = &'k str>,
) -> Option<String> {
    let name = name.to_lowercase();
    let (distance, nearest) = known
        .into_iter()
        .map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known))
        .min()?;
    (distance <= name.chars().count().div_ceil(3)).then(|| format!("did you mean `{nearest}`?"))
}
