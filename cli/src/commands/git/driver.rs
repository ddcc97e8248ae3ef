//! `pleach git driver`: git's merge driver.
//!
//! Git takes exit codes up to 128 for "conflicts are marked", so this command never simply fails:
//! that would leave ours unmarked, and theirs unseen.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Parser;
use pleach_documents::{Choice, Limits, Markers, Policy};

use crate::failure::{Exit, Failure};
use crate::fallback::{self, Marked};
use crate::merging::Versions;
use crate::selection::{SchemaArgs, Selector, is_named_as_prose};
use crate::terminal::say;
use crate::{files, git};

/// Makes git stop, for when there is no result at all.
pub(crate) const ABORT: u8 = 255;

const ANCESTORS_FLAG: &str = "--ancestors";

// The words are taken raw, so that wrong flags can end in a merge by line too.
#[derive(Debug, clap::Args)]
#[command(override_usage = "pleach git driver [--schema NAME|FILE] [--unit LEVEL] \
    [--resolve POLICY] [--ancestors] %O %A %B [%L %P %S %X %Y]")]
pub(crate) struct Args {
    /// Flags as for `pleach merge`, then git's placeholders
    #[arg(required = true, allow_hyphen_values = true, trailing_var_arg = true)]
    words: Vec<OsString>,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Flags {
    #[command(flatten)]
    schema: SchemaArgs,
}

/// The words of one call, sorted.
struct Call<'a> {
    flags: Vec<&'a OsString>,
    /// Whether the result is the base of another merge, which must hold no markers.
    merges_ancestors: bool,
    /// Base, ours and theirs.
    files: [&'a Path; 3],
    /// `%L %P %S %X %Y`, as far as they were given.
    details: &'a [OsString],
}

pub(crate) fn run(args: &Args) -> Exit {
    Call::of(&args.words).and_then(|call| call.merge()).unwrap_or_else(|failure| {
        failure.print();
        Exit::Code(ABORT)
    })
}

impl<'a> Call<'a> {
    fn of(words: &'a [OsString]) -> Result<Self, Failure> {
        let starts_files = |(index, three): &(usize, &[OsString])| {
            let is_schema = index.checked_sub(1).is_some_and(|flag| words[flag] == "--schema");
            !is_schema && three.iter().all(|word| Path::new(word).is_file())
        };
        let Some((start, files)) = words.windows(3).enumerate().find(starts_files) else {
            return Err(Failure::new("the merge driver needs the files %O %A %B")
                .hint("`pleach git install` sets it up"));
        };
        let (ancestors, flags): (Vec<_>, _) =
            words[..start].iter().partition(|word| *word == ANCESTORS_FLAG);
        Ok(Self {
            flags,
            merges_ancestors: !ancestors.is_empty(),
            files: [0, 1, 2].map(|index| Path::new(&files[index])),
            details: &words[start + 3..],
        })
    }

    fn merge(&self) -> Result<Exit, Failure> {
        let ours = self.files[1];
        let path = self.details.get(1).map_or(ours, Path::new);
        let mut versions = Versions::read(path, &self.files, &Limits::DEFAULT)?;
        let name = |version| PathBuf::from(format!("{} ({version})", path.display()));
        versions.names = ["base", "ours", "theirs"].map(name).into();

        let structured = fallback::guarded(&versions, || self.by_structure(&versions));
        let structured = structured.inspect_err(|failure| fallback::announce(&versions, failure));
        let policy = if self.merges_ancestors { Policy::Base } else { Policy::Mark };
        let marked = match structured {
            Ok(Some(marked)) => Ok(marked),
            _ => fallback::by_line(&versions, &policy, &self.markers()),
        };
        match marked {
            Ok(marked) => {
                files::write_output(Some(ours), &marked.bytes)?;
                marked.messages.iter().for_each(say);
                Ok(Exit::found_if(marked.hunks > 0))
            }
            // Binary files go as in git: the base for ancestors, or else ours and a conflict.
            Err(_) if self.merges_ancestors => {
                files::write_output(Some(ours), versions.base()).map(|()| Exit::Clean)
            }
            Err(binary) => {
                binary.hint("ours is kept; `git checkout --theirs` takes the other").print();
                Ok(Exit::Found)
            }
        }
    }

    /// `None` for a file that only shares its extension with an XML format.
    ///
    /// Nothing is said about encodings: git stores UTF-8 under `working-tree-encoding`, whatever
    /// the declaration says.
    fn by_structure(&self, versions: &Versions) -> Result<Option<Marked>, Failure> {
        let flags = Flags::try_parse_from(&self.flags).map_err(|error| {
            let message = error.to_string();
            let cause = message.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Failure::new(cause).hint("correct the driver's command in git's configuration")
        })?;
        let (selector, path) = (Selector::new(&flags.schema)?, &versions.path);
        if !selector.is_document(path, &versions.start())? && !is_named_as_prose(path) {
            return Ok(None);
        }
        let inputs = versions.decode(&selector, &Limits::DEFAULT)?;
        let mut merge = inputs.merge().map_err(|error| versions.failure(&error))?;
        if self.merges_ancestors {
            // Whatever the sides made of a disputed part then shows as a change of theirs.
            let disputed: Vec<_> = merge.merged().conflicts().iter().map(|it| it.id).collect();
            for id in disputed {
                merge.merged_mut().choose(id, Some(Choice::Base)).map_err(Failure::new)?;
            }
        }
        fallback::mark(versions, &merge, || self.markers()).map(Some)
    }

    fn markers(&self) -> Markers {
        let detail = |index: usize| self.details.get(index).map(|word| word.to_string_lossy());
        // Before 2.44, git leaves the placeholders of the labels as they are.
        let label = |index, placeholder, default: &str| {
            let label = detail(index).filter(|label| label != placeholder);
            label.map_or_else(|| default.to_owned(), Into::into)
        };
        let mut markers = Markers::default();
        markers.style = git::marker_style();
        markers.length = detail(0).and_then(|size| size.parse::<u16>().ok()).map(usize::from);
        markers.base_label = Some(label(2, "%S", "base"));
        markers.side_labels = vec![label(3, "%X", "ours"), label(4, "%Y", "theirs")];
        markers
    }
}
