//! Why a log does not fit.

use super::Fingerprint;

/// Why a log cannot be built, applied or combined.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LogError {
    /// The log was made for another text.
    #[error("the log was made for another document ({expected}, not {found})")]
    OtherBase {
        /// What the log applies to.
        expected: Fingerprint,
        /// What it was given.
        found: Fingerprint,
    },
    /// The operations do not give the text that the log promises.
    #[error("the operations do not give the result that the log promises")]
    OtherResult,
    /// One operation does not fit.
    #[error("operation {}: {fault}", index + 1)]
    Operation {
        /// Its place among those given, counted from 0.
        index: usize,
        /// What is wrong with it.
        fault: Fault,
    },
    /// The format cannot read the result.
    #[error("the result would be ill-formed: {cause}")]
    IllFormed {
        /// The byte of the result at which reading stopped.
        offset: usize,
        /// The format's own message.
        cause: String,
    },
    /// Offsets have 32 bits.
    #[error("the text would be 4 GiB or larger")]
    TooLarge,
}

/// What is wrong with one operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It reaches beyond the text.
    #[error("its position is out of range")]
    OutOfRange,
    /// It cuts a character in two.
    #[error("its position is inside a character")]
    InsideCharacter,
    /// It deletes something else than it says.
    #[error("the content that it deletes differs from the document's")]
    ContentDiffers,
    /// It deletes what another deletes, or moves a part of what another moves and more.
    #[error("it overlaps another operation")]
    Overlap,
    /// It moves a range into that range.
    #[error("it moves content into itself")]
    Cycle,
    /// The log or the sequence is shorter than that.
    #[error("there is no such operation")]
    Missing,
}

impl Fault {
    pub(super) fn at(self, index: usize) -> LogError {
        LogError::Operation { index, fault: self }
    }
}

impl From<crate::ReadError> for LogError {
    fn from(error: crate::ReadError) -> Self {
        Self::IllFormed { offset: error.offset, cause: error.to_string() }
    }
}

/// `length` as an offset. The highest value is kept free, to mean "none".
pub(super) fn offset(length: usize) -> Result<u32, LogError> {
    u32::try_from(length).ok().filter(|length| *length < u32::MAX).ok_or(LogError::TooLarge)
}
