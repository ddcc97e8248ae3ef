//! Nests blocks under their headings, and keeps every span tight.

use std::ops::Range;

use pleach_core::{Kind, Tag, TooLarge, Tree, TreeBuilder};

use crate::block::Block;

/// A tree in the making. Whatever ranges it is given, its nodes are in order, nested, not empty,
/// and free of white space at their ends.
pub(crate) struct Outline<'t> {
    text: &'t str,
    builder: TreeBuilder,
    /// The depth of each heading whose node is open, the outermost first.
    headings: Vec<usize>,
    /// The end of each open container; `None` for one that was empty and made no node.
    containers: Vec<Option<usize>>,
    /// No node may start before this.
    cursor: usize,
}

impl<'t> Outline<'t> {
    pub fn new(text: &'t str) -> Result<Self, TooLarge> {
        let builder = TreeBuilder::new(text)?;
        Ok(Self { text, builder, headings: Vec::new(), containers: Vec::new(), cursor: 0 })
    }

    /// Adds a heading outside any container, and opens the node that it heads.
    pub fn heading(&mut self, depth: usize, tag: Tag, range: Range<usize>) {
        let Some(range) = self.tight(range) else { return };
        self.close_headings(depth, range.start);
        self.headings.push(depth);
        self.builder.open(Kind::Group, tag, range.start..range.start);
        self.leaf(Block::Heading, range);
    }

    pub fn leaf(&mut self, block: Block, range: Range<usize>) {
        if let Some(range) = self.tight(range) {
            self.cursor = range.end;
            self.builder.leaf(block.kind(), block.tag(), range.clone(), range);
        }
    }

    pub fn open(&mut self, block: Block, range: Range<usize>) {
        let range = self.tight(range);
        if let Some(range) = &range {
            self.cursor = range.start;
            self.builder.open(Kind::Group, block.tag(), range.start..range.start);
        }
        self.containers.push(range.map(|range| range.end));
    }

    pub fn close(&mut self) {
        if let Some(end) = self.containers.pop().flatten() {
            self.cursor = end;
            self.builder.close(end..end);
        }
    }

    pub fn in_container(&self) -> bool {
        !self.containers.is_empty()
    }

    pub fn finish(mut self) -> Tree {
        self.close_headings(0, self.text.len());
        self.builder.finish()
    }

    /// Closes the nodes of headings at `depth` or deeper, at the last content before `next`.
    fn close_headings(&mut self, depth: usize, next: usize) {
        let end = self.text[..next].trim_ascii_end().len();
        while self.headings.pop_if(|open| *open >= depth).is_some() {
            self.builder.close(end..end);
        }
    }

    fn tight(&self, range: Range<usize>) -> Option<Range<usize>> {
        let limit = self.containers.last().map_or(Some(self.text.len()), |end| *end)?;
        let end = range.end.min(limit);
        let trimmed = self.text.get(range.start.max(self.cursor)..end)?.trim_ascii_start();
        let start = end - trimmed.len();
        (start < end).then(|| start..start + trimmed.trim_ascii_end().len())
    }
}
