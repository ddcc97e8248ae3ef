//! Logs one after another: the inverse and the composition.

use super::error::offset;
use super::log::{Body, take};
use super::normal::{self, Moves};
use super::pieces::{self, Cursor, Lane, Lanes, Piece};
use super::{Fault, LogError, OpLog, Operation};

impl OpLog {
    /// The log that turns the result back into the base.
    #[must_use]
    pub fn invert(&self) -> Self {
        let mut kept = Vec::new();
        let mut deleted = String::with_capacity(self.body.inserted.len());
        for (at, piece) in pieces::placed(&self.pieces()) {
            if piece.is_inserted() {
                deleted.push_str(&self.body.inserted[piece.range()]);
            } else {
                kept.push((piece.source, Piece { source: at, ..piece }));
            }
        }
        kept.sort_by_key(|(source, _)| *source);

        let mut restored = Vec::with_capacity(2 * kept.len() + 1);
        let (mut done, mut stored) = (0, 0);
        let end = (self.base.length as u32, Piece::new(0..0, Lane::STAYS));
        for (source, piece) in kept.into_iter().chain([end]) {
            let gap = source - done;
            pieces::push(&mut restored, Piece::new(stored..stored + gap, Lane::INSERTED));
            pieces::push(&mut restored, piece);
            (done, stored) = (source + piece.length, stored + gap);
        }
        // Each gap is one whole deletion, so no character is cut.
        let body =
            normal::body(self.result.length as u32, &restored, &self.body.deleted, Moves::Fused);
        Self {
            base: self.result,
            result: self.base,
            body: Body { deleted, ..body.unwrap_or_default() },
        }
    }

    /// The log that does this one and then `next`. What `next` deletes of this one's insertions
    /// leaves no trace. An error names an operation of `next`.
    pub fn compose(&self, next: &Self) -> Result<Self, LogError> {
        next.base.expect(self.result)?;
        let first = self.pieces();
        let deleted = self.deleted_with(&first, next)?;

        let inserted = [self.body.inserted.as_str(), &next.body.inserted].concat();
        offset(self.base.length + inserted.len())?;
        let lanes_before = self.body.runs.len() as u32;
        let mut second = next.pieces();
        for piece in &mut second {
            match piece.lane {
                Lane::STAYS => {}
                Lane::INSERTED => piece.source += self.body.inserted.len() as u32,
                Lane(moved) => piece.lane = Lane(lanes_before + moved),
            }
        }
        let mut lanes = Lanes::after(lanes_before + next.body.runs.len() as u32);
        let mut both = Vec::with_capacity(first.len() + second.len());
        pieces::compose(&first, &second, &mut lanes, &mut both);
        let body = normal::body(self.base.length as u32, &both, &inserted, Moves::Fused);
        let body = Body { deleted, ..body.ok_or(LogError::OtherResult)? };
        Ok(Self { base: self.base, result: next.result, body })
    }

    /// All of the base that this log, whose pieces are `first`, or `next` deletes.
    fn deleted_with(&self, first: &[Piece], next: &Self) -> Result<String, LogError> {
        let mut parts = Vec::new();
        for operation in self.operations() {
            if let Operation::Delete { at, text } = operation {
                parts.push((at, text));
            }
        }
        let mut cursor = Cursor::new(first);
        for (index, operation) in next.operations().enumerate() {
            let Operation::Delete { at, mut text } = operation else { continue };
            let mut fits = true;
            cursor.walk(at as u32..(at + text.len()) as u32, |piece| {
                let part = take(&mut text, piece.length as usize);
                fits &= part.len() == piece.length as usize;
                if piece.is_inserted() {
                    fits &= self.body.inserted.get(piece.range()) == Some(part);
                } else {
                    parts.push((piece.source as usize, part));
                }
            });
            if !fits {
                return Err(Fault::ContentDiffers.at(index));
            }
        }
        parts.sort_by_key(|(at, _)| *at);
        Ok(parts.into_iter().map(|(_, text)| text).collect())
    }
}
