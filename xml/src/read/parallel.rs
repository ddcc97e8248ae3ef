//! Lets other threads read ahead.
//!
//! A thread cannot know whether its chunk starts inside a comment, nor what is open there, so it
//! only offers whole elements. The one true reader takes those that it comes upon and reads the
//! rest itself, so a wrong guess costs time and nothing else.

use std::ops::Range;
use std::sync::Arc;

use pleach_core::Document;
use rayon::FnContext;
use rayon::prelude::*;

use super::donor::{Nobody, Overlap};
use super::{Context, Reader, Role, Stride, Traits};
use crate::format::{Limits, Xml};
use crate::problem::Problem;

/// Fewer chunks than this are not worth waking threads for.
pub(super) const LEAST_CHUNKS: usize = 8;

/// The chunks that each thread reads while the last batch is taken over. Few keep memory low and
/// warm; many even out the threads' work.
const CHUNKS_PER_THREAD: usize = 8;

/// How often a thread tries a later start, as it must when its chunk starts inside CDATA.
const ATTEMPTS: usize = 16;

/// In bytes. A guess that spares most chunks a growing array.
const USUAL_NODE_SIZE: usize = 32;

static XML: Xml = Xml::new();

/// The elements of one stretch of the text, as a document of their own.
struct Chunk<'t> {
    start: usize,
    document: Document<'t>,
}

/// What a thread needs to read ahead.
struct Scout<'t> {
    text: &'t str,
    limits: Limits,
    context: Arc<Context<'t>>,
    /// A guess at what the chunk's outermost elements inherit.
    outer: Traits,
}

impl<'t> Reader<'t> {
    /// Like [`Reader::content`], with rayon's current pool reading ahead.
    pub(super) fn content_in_parallel(
        &mut self,
        until: usize,
        stride: Stride,
    ) -> Result<(), Problem> {
        let size = stride.chunk;
        let starts: Vec<usize> = (self.offset..until).step_by(size).collect();
        let mut ready = Vec::new();
        for batch in starts.chunks(CHUNKS_PER_THREAD * rayon::current_num_threads()) {
            let (text, limits, context) = (self.text, self.limits, Arc::clone(&self.context));
            let scout = Scout { text, limits, context, outer: self.inherited() };
            let catch_up = |_| {
                self.take_over(ready)?;
                self.content(batch[0], &mut Nobody)
            };
            let read_ahead = |context: FnContext| {
                if stride.needs_idle_thread && !context.migrated() {
                    return Vec::new();
                }
                let starts = batch.par_iter().with_max_len(1);
                starts.filter_map(|&start| scout.read(start..start + size)).collect()
            };
            let caught_up;
            (caught_up, ready) = rayon::join_context(catch_up, read_ahead);
            caught_up?;
        }
        self.take_over(ready)?;
        self.content(until, &mut Nobody)
    }

    fn take_over(&mut self, chunks: Vec<Chunk<'_>>) -> Result<(), Problem> {
        for Chunk { start, document } in chunks {
            // What was still open where the chunk's reader stopped reaches to its very end.
            let length = document.text().len() - 1;
            let next = document.root().children().next();
            self.content(start + length, &mut Overlap { next, start, source: 0, length })?;
        }
        Ok(())
    }
}

impl<'t> Scout<'t> {
    fn read(&self, range: Range<usize>) -> Option<Chunk<'t>> {
        let bytes = self.text.as_bytes();
        let end = (range.end..bytes.len()).find(|&at| self.text.is_char_boundary(at));
        let end = end.unwrap_or(bytes.len());
        let mut start = range.start;
        for _ in 0..ATTEMPTS {
            start += memchr::memchr(b'<', bytes.get(start..end)?)?;
            let text = &self.text[start..end];
            let context = Arc::clone(&self.context);
            let mut reader = Reader::new(text, Role::Chunk, self.limits, context).ok()?;
            reader.outer = self.outer;
            reader.tree.reserve(text.len() / USUAL_NODE_SIZE);
            match reader.content(text.len(), &mut Nobody) {
                Err(problem) if problem.offset < text.len() / 2 => start += problem.offset + 1,
                _ => {
                    let document = Document::from_tree(&XML, text, reader.tree.finish());
                    return Some(Chunk { start, document });
                }
            }
        }
        None
    }
}
