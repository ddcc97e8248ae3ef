//! Logs as files: a versioned JSON form that turns one stored document into another, byte for byte.
//!
//! ```
//! use pleach_documents::logs::{LogFile, Stored};
//! use pleach_documents::{Limits, Schema};
//!
//! let (schema, limits) = (Schema::builtin("xml")?, Limits::default());
//! let old = Stored::decode("a.xml", b"<a>one</a>", &schema, &limits)?;
//! let new = Stored::decode("a.xml", b"\xEF\xBB\xBF<a>two</a>", &schema, &limits)?;
//! let json = LogFile::diff(&old, &new)?.to_json(Some(&old))?;
//!
//! let log = LogFile::parse(json.as_bytes())?;
//! assert_eq!(log.patch(&old)?, b"\xEF\xBB\xBF<a>two</a>");
//! assert_eq!(log.reversed()?.patch(&new)?, b"<a>one</a>");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod json;
mod patch;
mod stored;

pub use error::LogFileError;
use json::{Entry, Filed};
use pleach_core::ops::{Fingerprint, LogError, OpLog, Site, Step, Union};
use pleach_xml::Encoding;
pub use stored::Stored;

/// A log, with how its base and its result are stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LogFile {
    content: Content,
    /// The encodings of the base and of the result, if they are known.
    encodings: Option<[Encoding; 2]>,
    site: Option<Site>,
    /// The logs that an automatic merge made this one from.
    parts: Vec<LogFile>,
}

/// Operations keep the order of the file, so that an error can name them by their number.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Content {
    /// Operations over positions of the base.
    Nodes { base: Fingerprint, result: Fingerprint, nodes: Vec<Filed> },
    /// Edits one after another.
    Steps(Vec<Entry>),
}

impl LogFile {
    /// A file for `log`. It leaves the encoding of a document as it finds it.
    pub fn new(log: &OpLog) -> Self {
        let operations: Vec<Entry> = log.operations().map(Entry::from).collect();
        let nodes = (!log.is_empty()).then_some(Filed { path: None, operations });
        let (base, result, nodes) = (log.base(), log.result(), nodes.into_iter().collect());
        let content = Content::Nodes { base, result, nodes };
        Self { content, encodings: None, site: None, parts: Vec::new() }
    }

    /// The log that the engine's diff finds from `old` to `new`.
    pub fn diff(old: &Stored<'_>, new: &Stored<'_>) -> Result<Self, LogFileError> {
        let (base, side) = old.read_with(new)?;
        // A blank text reads as the empty document, which does not have its white space.
        let log = match base.text() == old.text() && side.text() == new.text() {
            true => OpLog::diff(&base, &side, old.schema()),
            false => OpLog::between(old.text(), new.text()),
        };
        Ok(Self { encodings: Some([old.encoding(), new.encoding()]), ..Self::new(&log?) })
    }

    /// Reads a log file, in any encoding that an editor may have saved it in.
    pub fn parse(bytes: &[u8]) -> Result<Self, LogFileError> {
        json::parse(bytes)
    }

    /// The file's text. With the `base` at hand, it is in normal form, and each operation is filed
    /// under the path of its node.
    pub fn to_json(&self, base: Option<&Stored<'_>>) -> Result<String, LogFileError> {
        let Some(base) = base else { return Ok(json::write(self)) };
        let log = self.log(Some(base))?;
        let document = base.read()?;
        if document.text() != base.text() {
            return Ok(json::write(&self.with_log(&log)));
        }
        let nodes = log.by_node(&document, base.schema())?.into_iter().map(|node| Filed {
            path: Some(node.path),
            operations: node.operations.into_iter().map(Entry::from).collect(),
        });
        let content =
            Content::Nodes { base: log.base(), result: log.result(), nodes: nodes.collect() };
        let (encodings, site, parts) = (self.encodings, self.site, self.parts.clone());
        Ok(json::write(&Self { content, encodings, site, parts }))
    }

    /// Its operations in normal form, checked against `base` if that is given. A log of steps
    /// needs it.
    pub fn log(&self, base: Option<&Stored<'_>>) -> Result<OpLog, LogFileError> {
        self.log_of(base.map(Stored::text))
    }

    /// The same without the operation at `index`, counted from 0 in the order of the file. The
    /// others keep their meaning.
    pub fn without(&self, base: &Stored<'_>, index: usize) -> Result<Self, LogFileError> {
        self.log(Some(base))?;
        let count = self.entries().count();
        if index >= count {
            return Err(LogFileError::NoSuchOperation { number: index + 1, count });
        }
        let log = if let Content::Steps(entries) = &self.content {
            let steps: Vec<Step<'_>> = entries.iter().map(Entry::step).collect();
            let (mut text, mut logs) = (base.text().to_owned(), Vec::new());
            for steps in [&steps[..index], &steps[index..=index], &steps[index + 1..]] {
                let log = OpLog::normalize(&text, steps)?;
                text = log.apply(&text)?;
                logs.push(log);
            }
            let undo = pleach_core::ops::undo(base.text(), &logs, 1)?;
            // Composition would keep a deletion and the insertion that undoes it.
            return Self::diff(base, &base.with_text(undo.apply(&text)?));
        } else {
            let mut operations: Vec<_> =
                self.entries().map(|(_, entry)| entry.operation()).collect();
            operations.remove(index);
            OpLog::new(base.text(), &operations)?
        };
        Ok(Self { parts: Vec::new(), ..self.with_log(&log) })
    }

    /// The log that turns the result back into the base.
    pub fn reversed(&self) -> Result<Self, LogFileError> {
        let encodings = self.encodings.map(|[base, result]| [result, base]);
        Ok(Self { encodings, site: self.site, ..Self::new(&self.log(None)?.invert()) })
    }

    /// The log that does this one and then `next`. Neither may be a log of steps.
    pub fn then(&self, next: &Self) -> Result<Self, LogFileError> {
        let log = self.log(None)?.compose(&next.log(None)?)?;
        let (first, last) = (self.encodings.or(next.encodings), next.encodings.or(self.encodings));
        let encodings = first.zip(last).map(|([base, _], [_, result])| [base, result]);
        let site = self.site.filter(|site| next.site == Some(*site));
        Ok(Self { encodings, site, ..Self::new(&log) })
    }

    /// The same file with other operations.
    #[must_use]
    pub fn with_log(&self, log: &OpLog) -> Self {
        Self {
            encodings: self.encodings,
            site: self.site,
            parts: self.parts.clone(),
            ..Self::new(log)
        }
    }

    /// The same operations, as a log from a document stored like `base` to one like `result`.
    #[must_use]
    pub fn stored_like(self, base: &Stored<'_>, result: &Stored<'_>) -> Self {
        Self { encodings: Some([base.encoding(), result.encoding()]), ..self }
    }

    /// The logs of `base` that it stands for in a merge that never conflicts: its parts, or itself.
    pub fn union(&self, base: &Stored<'_>) -> Result<Union, LogFileError> {
        if self.parts.is_empty() {
            return Ok(Union::of(self.site.unwrap_or(Site(0)), self.log(Some(base))?));
        }
        self.parts.iter().try_fold(Union::default(), |all, part| Ok(all.merge(part.union(base)?)))
    }

    /// Records that it was combined from `union`, so that merging it again is associative.
    #[must_use]
    pub fn combined_from(self, union: &Union) -> Self {
        let part = |(site, log)| Self { site: Some(site), ..Self::new(log) };
        Self { parts: union.parts().map(part).collect(), site: None, ..self }
    }

    fn log_of(&self, text: Option<&str>) -> Result<OpLog, LogFileError> {
        self.as_promised(self.as_written(text)?)
    }

    /// `log`, if it gives the result that the file promises.
    fn as_promised(&self, log: OpLog) -> Result<OpLog, LogFileError> {
        match self.content {
            Content::Nodes { result, .. } if result != log.result() => {
                Err(LogError::OtherResult.into())
            }
            _ => Ok(log),
        }
    }

    /// The log of the file's operations, whatever their result.
    fn as_written(&self, text: Option<&str>) -> Result<OpLog, LogFileError> {
        let log = match &self.content {
            Content::Steps(entries) => {
                let steps: Vec<Step<'_>> = entries.iter().map(Entry::step).collect();
                OpLog::normalize(text.ok_or(LogFileError::NeedsBase)?, &steps)
            }
            Content::Nodes { base, result, .. } => {
                let operations: Vec<_> =
                    self.entries().map(|(_, entry)| entry.operation()).collect();
                let Some(text) = text else {
                    return OpLog::from_parts(*base, *result, &operations)
                        .map_err(|it| self.named(it));
                };
                let (log, found) = (OpLog::new(text, &operations), Fingerprint::of(text));
                if found != *base {
                    let misfit = log.err().map(|error| Box::new(self.named(error)));
                    return Err(LogFileError::OtherBase { expected: *base, found, misfit });
                }
                log
            }
        };
        log.map_err(|error| self.named(error))
    }

    /// Every operation in the order of the file, with the path that it is filed under.
    fn entries(&self) -> impl Iterator<Item = (Option<&str>, &Entry)> {
        let (nodes, steps) = match &self.content {
            Content::Nodes { nodes, .. } => (&nodes[..], &[][..]),
            Content::Steps(steps) => (&[][..], &steps[..]),
        };
        let filed = nodes
            .iter()
            .flat_map(|node| node.operations.iter().map(|it| (node.path.as_deref(), it)));
        filed.chain(steps.iter().map(|step| (None, step)))
    }

    /// `operation 3 (delete at byte 17 in /a/b)`.
    fn name_of(&self, index: usize) -> String {
        let place = |path| format!(" in {path}");
        match self.entries().nth(index) {
            Some((path, it)) => {
                format!("operation {} ({it}{})", index + 1, path.map(place).unwrap_or_default())
            }
            None => format!("operation {}", index + 1),
        }
    }

    fn named(&self, error: LogError) -> LogFileError {
        match error {
            LogError::Operation { index, fault } => {
                LogFileError::Operation { name: self.name_of(index), fault }
            }
            other => other.into(),
        }
    }
}
