//! Reads a text into a tree, and finds what keeps it from being well-formed.
//!
//! One [`Reader`] walks the text. It takes a whole element from a [`donor`] wherever one has read
//! the same bytes already: another version of the document, or a thread that ran ahead.

mod beside;
mod content;
mod doctype;
mod donor;
mod entities;
mod parallel;
mod plain;
mod prolog;
mod tags;
#[cfg(test)]
mod tests;
mod token;
mod traits;

use std::sync::Arc;

use pleach_core::{Document, Tree, TreeBuilder};

use self::beside::Beside;
use self::entities::{Entities, References};
use self::prolog::Settings;
use self::tags::{Attribute, Open};
use self::traits::RootPrefixes;
pub(crate) use self::traits::{Traits, name_length};
use crate::breaches::DeclaredEntities;
use crate::format::Limits;
use crate::problem::{Fault, Problem};

/// A text can have a problem for every byte, so the list ends here: at over 100,000 usual ones.
const MOST_PROBLEM_BYTES: usize = 20 << 20;

/// How to read one text.
#[derive(Clone, Copy)]
pub(crate) struct Job<'j> {
    pub limits: Limits,
    /// Another version, which the same format has read.
    pub like: Option<&'j Document<'j>>,
    /// Entities that must be declared even where XML would trust an external DTD to.
    pub required_entities: Option<&'j DeclaredEntities>,
    pub stride: Stride,
}

/// The sizes at which shortcuts pay. They never change a result.
#[derive(Clone, Copy)]
pub(crate) struct Stride {
    /// The bytes that must agree for two versions to count as back in step.
    pub probe: usize,
    /// The bytes that a thread reads ahead at a time.
    pub chunk: usize,
    /// Reading ahead adds work, so it pays only if another thread has nothing else to do.
    pub needs_idle_thread: bool,
}

/// All that could be read of a text.
pub(crate) struct Survey {
    /// It may lack elements that the namespace check does not need. `None` if the reader had to
    /// give up.
    pub tree: Option<Tree>,
    pub problems: Vec<Problem>,
    /// The prefixes that the DTD declares through attribute defaults.
    pub default_prefixes: Vec<String>,
}

impl<'j> Job<'j> {
    pub fn new(limits: Limits, like: Option<&'j Document<'j>>) -> Self {
        let stride = Stride { probe: 256, chunk: 256 << 10, needs_idle_thread: true };
        Self { limits, like, required_entities: None, stride }
    }

    /// The tree of `text`, or the first problem.
    pub fn read(&self, text: &str) -> Result<Tree, Problem> {
        let mut reader = Reader::new(text, Role::Document, self.limits, Arc::default())?;
        reader.document(self)?;
        Ok(reader.tree.finish())
    }

    /// Reads on after each problem, for as long as that makes sense.
    pub fn survey(&self, text: &str) -> Survey {
        let mut reader = match Reader::new(text, Role::Document, self.limits, Arc::default()) {
            Ok(reader) => reader,
            Err(problem) => {
                return Survey { tree: None, problems: vec![problem], default_prefixes: vec![] };
            }
        };
        reader.problems = Some(Vec::new());
        let fatal = reader.document(self).err();
        let tree = fatal.is_none().then(|| reader.tree.finish());
        let problems = reader.problems.into_iter().flatten().chain(fatal).collect();
        Survey { tree, problems, default_prefixes: reader.context.default_prefixes.clone() }
    }
}

/// What a text is to its reader.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Document,
    /// An entity's replacement text: any balanced content.
    Entity,
    /// A stretch from the middle of a document, which may close elements that it did not open.
    Chunk,
}

/// What the prolog and the root's start tag lay down for all content. With the inherited
/// `xml:space` and the depth, it is all that reading an element depends on besides its bytes.
#[derive(Clone, Default)]
struct Context<'t> {
    settings: Settings,
    doctype: Option<&'t str>,
    entities: Entities,
    default_prefixes: Vec<String>,
    root_prefixes: RootPrefixes<'t>,
}

struct Reader<'t> {
    text: &'t str,
    offset: usize,
    role: Role,
    limits: Limits,
    context: Arc<Context<'t>>,
    tree: TreeBuilder,
    open: Vec<Open<'t>>,
    /// What an element outside all open ones inherits.
    outer: Traits,
    /// Those of the start tag in hand. It is reused, so that no tag allocates.
    attributes: Vec<Attribute<'t>>,
    /// `None` where the first problem ends the reading.
    problems: Option<Vec<Problem>>,
    /// The memory that those take.
    problem_bytes: usize,
    /// Those of an entity's text.
    references: References<'t>,
    /// The bytes taken from donors.
    copied: usize,
}

impl<'t> Reader<'t> {
    fn new(
        text: &'t str,
        role: Role,
        limits: Limits,
        context: Arc<Context<'t>>,
    ) -> Result<Self, Problem> {
        let size = limits.size.min(Limits::DEFAULT.size);
        let tree = TreeBuilder::new(text).ok().filter(|_| text.len() <= size);
        Ok(Self {
            text,
            offset: 0,
            role,
            limits,
            context,
            tree: tree.ok_or_else(|| Problem::new(0, Fault::TooLarge(size)))?,
            open: Vec::new(),
            outer: Traits::NONE,
            attributes: Vec::new(),
            problems: None,
            problem_bytes: 0,
            references: Vec::new(),
            copied: 0,
        })
    }

    /// `document ::= prolog element Misc*`
    fn document(&mut self, job: &Job<'_>) -> Result<(), Problem> {
        self.declaration()?;
        let mut root = None;
        while self.skip_to_element(root.is_some(), job)? {
            let start = self.offset;
            self.start_tag()?;
            match root.clone() {
                _ if self.text[..self.offset].ends_with('<') => continue,
                None => root = Some(start..self.offset),
                Some(first) => self.second_root(start, first)?,
            }
            self.root_content(job)?;
        }
        self.report_unclosed()?;
        match root {
            None => self.report(Problem::new(self.text.len(), Fault::NoRoot)),
            Some(_) => Ok(()),
        }
    }

    /// Reads up to the root's end tag: beside the other version while that saves work, and on
    /// several threads while it does not.
    fn root_content(&mut self, job: &Job<'_>) -> Result<(), Problem> {
        let Stride { probe, chunk, .. } = job.stride;
        let like = job.like.filter(|like| self.problems_so_far() == 0 && self.context.fits(like));
        let mut beside = like.map(|like| Beside::new(like, self.text, probe));
        self.tree.reserve(like.map_or(0, |like| like.nodes().len() * 9 / 8));
        let least = parallel::LEAST_CHUNKS * chunk;
        let mut span = least;
        while self.is_in_content() {
            let (start, copied) = (self.offset, self.copied);
            match &mut beside {
                Some(beside) => self.content(start + chunk, beside)?,
                None => self.content(start + chunk, &mut donor::Nobody)?,
            }
            let left = self.text.len() - self.offset;
            if (self.copied - copied) * 2 > self.offset - start {
                span = least;
            } else if left >= least && self.is_in_content() && rayon::current_num_threads() > 1 {
                span = if beside.is_some() { left.min(span * 2) } else { left };
                self.content_in_parallel(self.offset + span, job.stride)?;
            }
        }
        Ok(())
    }

    /// Notes `problem` if the reader goes on after problems, and fails with it if not.
    #[cold]
    fn report(&mut self, problem: Problem) -> Result<(), Problem> {
        let Some(problems) = &mut self.problems else { return Err(problem) };
        self.problem_bytes += size_of::<Problem>() + problem.to_string().len();
        let offset = problem.offset;
        problems.push(problem);
        if self.problem_bytes > MOST_PROBLEM_BYTES {
            return Err(Problem::new(offset, Fault::TooManyProblems));
        }
        Ok(())
    }

    /// Notes a problem that loses nothing, and so never ends the reading.
    fn tolerate(&mut self, problem: Problem) {
        let _ = self.report(problem);
    }

    fn problems_so_far(&self) -> usize {
        self.problems.as_ref().map_or(0, Vec::len)
    }

    /// The offset of the first `<` from `offset` on, or else the text's length.
    fn next_markup(&self, offset: usize) -> usize {
        let rest = self.text.as_bytes().get(offset..).unwrap_or_default();
        memchr::memchr(b'<', rest).map_or(self.text.len(), |length| offset + length)
    }

    /// Where `part`, a slice of the text, starts in it.
    fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }
}
