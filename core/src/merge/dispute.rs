//! One reason for a conflict. Disputes that share a hole make one conflict.

use std::borrow::Cow;
use std::sync::Arc;

use super::engine::Version;
use crate::conflict::ConflictKind;
use crate::content::digest::Digest;
use crate::rules::{Rule, Unit};
use crate::tree::{Node, NodeId};

#[derive(Debug)]
pub(super) struct Dispute {
    /// The same in whichever order the sides come.
    pub id: Digest,
    pub kind: ConflictKind,
    pub rule: Cow<'static, str>,
    pub reason: Cow<'static, str>,
    pub subject: Subject,
}

/// What a dispute is about. It gives the conflict its path, level and policy.
#[derive(Clone, Debug)]
pub(super) struct Subject {
    pub version: Version,
    pub node: NodeId,
    pub part: SubjectPart,
    /// Tells it from other subjects, without naming a side.
    mark: Digest,
}

#[derive(Clone, Debug)]
pub(super) enum SubjectPart {
    Whole,
    Field(String),
    Unit(Unit),
}

impl Subject {
    pub fn in_base(node: Node<'_>) -> Self {
        let mark = Digest(u64::from(node.whole().start)).and(Digest(u64::from(node.whole().end)));
        Self { version: Version::Base, node: node.id(), part: SubjectPart::Whole, mark }
    }

    /// A node that sides added below this subject, known to all of them as `identity`.
    pub fn added(&self, version: Version, node: Node<'_>, identity: Digest) -> Self {
        Self { version, node: node.id(), part: SubjectPart::Whole, mark: self.mark.and(identity) }
    }

    pub fn field(&self, name: &str) -> Self {
        Self { part: SubjectPart::Field(name.to_owned()), mark: self.mark.and_bytes(name), ..*self }
    }

    pub fn unit(&self, unit: Unit) -> Self {
        Self { part: SubjectPart::Unit(unit), ..*self }
    }

    /// The same subject, for a dispute at the byte `offset` of the base.
    pub fn at(&self, offset: u32) -> Self {
        Self { mark: self.mark.and(Digest(u64::from(offset))), ..self.clone() }
    }

    /// A dispute that the default rules find.
    pub fn dispute(self, kind: ConflictKind, reason: impl Into<Cow<'static, str>>) -> Arc<Dispute> {
        self.disputed(kind, Cow::Borrowed("overlap"), reason.into())
    }

    /// A dispute that a level's rule finds.
    pub fn against(self, rule: &Rule, reason: impl Into<Cow<'static, str>>) -> Arc<Dispute> {
        self.disputed(ConflictKind::Rule, rule.name().to_owned().into(), reason.into())
    }

    /// A dispute over a broken constraint.
    pub fn breach(mut self, cause: &str) -> Arc<Dispute> {
        self.mark = self.mark.and_bytes(cause);
        let reason = format!("together the changes break a constraint: {cause}");
        self.disputed(ConflictKind::Constraint, Cow::Borrowed("constraint"), reason.into())
    }

    fn disputed(
        self,
        kind: ConflictKind,
        rule: Cow<'static, str>,
        reason: Cow<'static, str>,
    ) -> Arc<Dispute> {
        Arc::new(Dispute {
            id: self.mark.and_bytes(kind.name()),
            kind,
            rule,
            reason,
            subject: self,
        })
    }
}
