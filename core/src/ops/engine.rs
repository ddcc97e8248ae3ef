//! Between portable logs and the engine's logs per node.

use super::{LogError, OpLog};
use crate::rules::Rules;
use crate::tree::Document;

impl OpLog {
    /// The log that the engine's diff finds from `base` to `side`.
    pub fn diff(
        base: &Document<'_>,
        side: &Document<'_>,
        _rules: &dyn Rules,
    ) -> Result<Self, LogError> {
        Self::between(base.text(), side.text())
    }
}
