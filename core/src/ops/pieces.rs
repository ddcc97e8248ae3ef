//! A text as pieces of an earlier one: the working form of every log.

use std::ops::Range;

use foldhash::HashMap;

/// Tells the pieces that travel together: those that stay, those of one move, and new text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Lane(pub u32);

impl Lane {
    pub const STAYS: Self = Self(0);
    pub const INSERTED: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A stretch of the later text. `source` counts in the earlier text, or in a store of new text if
/// the lane is [`Lane::INSERTED`]. No byte of the earlier text is in two pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Piece {
    pub source: u32,
    pub length: u32,
    pub lane: Lane,
}

impl Piece {
    pub fn new(source: Range<u32>, lane: Lane) -> Self {
        Self { source: source.start, length: source.end - source.start, lane }
    }

    pub fn end(self) -> u32 {
        self.source + self.length
    }

    pub fn range(self) -> Range<usize> {
        self.source as usize..self.end() as usize
    }

    pub fn is_inserted(self) -> bool {
        self.lane == Lane::INSERTED
    }
}

/// Appends `piece`, fused with the last one if it continues it.
#[inline]
pub(super) fn push(pieces: &mut Vec<Piece>, piece: Piece) {
    match pieces.last_mut() {
        _ if piece.length == 0 => {}
        Some(last) if last.end() == piece.source && last.lane == piece.lane => {
            last.length += piece.length;
        }
        _ => pieces.push(piece),
    }
}

/// Each piece with its offset in the later text.
pub(super) fn placed(pieces: &[Piece]) -> impl Iterator<Item = (u32, Piece)> {
    pieces.iter().scan(0, |at, piece| Some((std::mem::replace(at, *at + piece.length), *piece)))
}

/// The later text; `None` if a piece is out of range or cuts a character.
pub(super) fn text(pieces: &[Piece], earlier: &str, inserted: &str) -> Option<String> {
    let mut text = String::with_capacity(pieces.iter().map(|piece| piece.length as usize).sum());
    for piece in pieces {
        text.push_str(if piece.is_inserted() { inserted } else { earlier }.get(piece.range())?);
    }
    Some(text)
}

/// Hands out lanes that no other piece has.
#[derive(Debug, Default)]
pub(super) struct Lanes {
    last: u32,
    pairs: HashMap<(Lane, Lane), Lane>,
}

impl Lanes {
    /// Lanes above `last`.
    pub fn after(last: u32) -> Self {
        Self { last, pairs: HashMap::default() }
    }

    pub fn fresh(&mut self) -> Lane {
        self.last += 1;
        Lane(self.last)
    }

    /// The lane of what travels in `first` and then in `second`.
    pub fn pair(&mut self, first: Lane, second: Lane) -> Lane {
        *self.pairs.entry((first, second)).or_insert_with(|| {
            self.last += 1;
            Lane(self.last)
        })
    }
}

/// Finds the pieces under ranges of the later text: by walking on, for ranges that come in order.
pub(super) struct Cursor<'p> {
    pieces: &'p [Piece],
    index: usize,
    start: u32,
    /// Where each piece starts; filled when first needed.
    starts: Vec<u32>,
}

impl<'p> Cursor<'p> {
    pub fn new(pieces: &'p [Piece]) -> Self {
        Self { pieces, index: 0, start: 0, starts: Vec::new() }
    }

    /// Visits the parts of pieces under `range`, which lies after every range walked before.
    #[inline]
    pub fn walk(&mut self, range: Range<u32>, visit: impl FnMut(Piece)) {
        (self.index, self.start) = self.cover(self.index, self.start, range, visit);
    }

    /// Visits the parts of pieces under any `range`.
    pub fn seek(&mut self, range: Range<u32>, visit: impl FnMut(Piece)) {
        if self.starts.is_empty() {
            self.starts = placed(self.pieces).map(|(start, _)| start).collect();
        }
        if let Some(index) = self.starts.partition_point(|at| *at <= range.start).checked_sub(1) {
            self.cover(index, self.starts[index], range, visit);
        }
    }

    #[inline]
    fn cover(
        &self,
        mut index: usize,
        mut start: u32,
        range: Range<u32>,
        mut visit: impl FnMut(Piece),
    ) -> (usize, u32) {
        while let Some(piece) = self.pieces.get(index) {
            let end = start + piece.length;
            let (from, to) = (range.start.max(start), range.end.min(end));
            if from < to {
                visit(Piece { source: piece.source + (from - start), length: to - from, ..*piece });
            }
            if range.end < end {
                break;
            }
            (index, start) = (index + 1, end);
        }
        (index, start)
    }
}

/// Appends the pieces of `second` in terms of the text before `first`. The two share their store of
/// new text, and no lane but [`Lane::STAYS`].
pub(super) fn compose(first: &[Piece], second: &[Piece], lanes: &mut Lanes, out: &mut Vec<Piece>) {
    let mut cursor = Cursor::new(first);
    for &piece in second {
        let range = piece.source..piece.end();
        match piece.lane {
            Lane::INSERTED => push(out, piece),
            Lane::STAYS => cursor.walk(range, |part| push(out, part)),
            moved => cursor.seek(range, |part| {
                let lane = match part.lane {
                    Lane::INSERTED => Lane::INSERTED,
                    Lane::STAYS => moved,
                    earlier => lanes.pair(earlier, moved),
                };
                push(out, Piece { lane, ..part });
            }),
        }
    }
}
