//! One run: checks, plans, merges on every thread, and reports in order.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use foldhash::HashSet;
use pleach_documents::{Limits, Markers};

use crate::filter::Filter;
use crate::host::Host;
use crate::job::Task;
use crate::manifest::{Guard, Manifest};
use crate::merge::{Destination, merge};
use crate::name::Name;
use crate::output::{Flags, Noted, Output, STATE_FOLDER, Survey, real};
use crate::plan::{Case, Plan, Trees};
use crate::problem::Problem;
use crate::report::{Record, Report, Status};
use crate::shard::Shard;
use crate::stored::{Content, Mode};

/// What to merge.
#[non_exhaustive]
pub enum Collection {
    /// Folders: the base, then the sides.
    Trees(Vec<PathBuf>),
    /// Jobs that name their files.
    Manifest(Manifest),
}

/// How to merge it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Which files take part.
    pub filter: Filter,
    /// The part of them that this run merges; by default all.
    pub shard: Option<Shard>,
    /// Whether to look for renamed files, as by default.
    pub finds_renames: bool,
    /// Whether to merge without writing.
    pub dry_run: bool,
    /// Whether to replace results that someone changed after an earlier run.
    pub overwrites: bool,
    /// How conflicts are marked.
    pub markers: Markers,
    /// The most that one merge takes on.
    pub limits: Limits,
    /// The files that the caller will write. They may be in the output folder, but not be inputs.
    pub reports: Vec<PathBuf>,
    /// Kept with the conflicts, so that they can be found again in the same way.
    pub flags: Flags,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            filter: Filter::default(),
            shard: None,
            finds_renames: true,
            dry_run: false,
            overwrites: false,
            markers: Markers::default(),
            limits: Limits::DEFAULT,
            reports: Vec::new(),
            flags: Flags::default(),
        }
    }
}

impl Options {
    pub(crate) fn part(&self) -> Shard {
        self.shard.unwrap_or(Shard::WHOLE)
    }
}

/// A merge of a collection that is ready to run.
pub struct Batch {
    work: Work,
    /// `None` in a dry run.
    output: Option<Output>,
    options: Options,
}

enum Work {
    Plan(Box<Plan>),
    Manifest(Manifest, Guard),
}

impl Batch {
    /// Checks that `output` is safe to write, and pairs the files. Without it, this is a dry run.
    pub fn prepare(
        collection: Collection,
        output: Option<&Path>,
        mut options: Options,
    ) -> Result<Self, Problem> {
        options.dry_run |= output.is_none();
        let roots = match &collection {
            Collection::Trees(roots) if roots.len() < 2 => {
                return Err(Problem::new("a batch needs a base and a side"));
            }
            Collection::Trees(roots) => &roots[..],
            Collection::Manifest(_) => &[],
        };
        let real_roots: Vec<PathBuf> = roots.iter().map(|root| real(root)).collect();
        let reports: Vec<PathBuf> = options.reports.iter().map(|file| real(file)).collect();
        if let Some(report) =
            reports.iter().find(|it| real_roots.iter().any(|root| it.starts_with(root)))
        {
            return Err(Problem::in_file(report, "the report would be written into an input")
                .with_hint("give --report a file elsewhere"));
        }
        let survey = output.map(|folder| Survey::of(folder, &real_roots, &reports, options.part()));
        let survey = survey.transpose()?.filter(|_| !options.dry_run);
        let open = |survey| Output::open(survey, options.part(), options.overwrites);

        let (work, output) = match collection {
            Collection::Trees(roots) => {
                let trees = Trees::list(&roots, &options)?;
                let output = survey.map(open).transpose()?;
                let usual = if cfg!(any(windows, target_os = "macos")) {
                    Case::Folded
                } else {
                    Case::Distinct
                };
                let case = output.as_ref().map_or(usual, Output::case);
                (Work::Plan(Box::new(Plan::new(trees, case, &options))), output)
            }
            Collection::Manifest(manifest) => {
                let guard = Guard { output: output.map(real), reports };
                (Work::Manifest(manifest, guard), survey.map(open).transpose()?)
            }
        };
        Ok(Self { work, output, options })
    }

    /// How many records there will be, unless jobs are still to arrive.
    pub fn count(&self) -> Option<usize> {
        match &self.work {
            Work::Plan(plan) => Some(plan.count(self.options.part())),
            Work::Manifest(..) => None,
        }
    }

    /// Merges on the threads of rayon's pool. `visit` gets each record as soon as those before it
    /// are done, in an order that does not depend on the threads. The report that is returned has
    /// the summary, but no files: keep those that you need.
    pub fn run(
        self,
        host: &dyn Host,
        mut visit: impl FnMut(Record) + Send,
    ) -> Result<Report, Problem> {
        let Self { work, output, options } = self;
        let (plan, manifest) = match work {
            Work::Plan(plan) => (Some(plan), None),
            Work::Manifest(manifest, guard) => (None, Some((manifest, guard))),
        };
        let run = Run { plan: plan.as_deref(), output: output.as_ref(), options: &options, host };
        let mut report = Report::new(&options, run.plan.map(Plan::digest));
        let (mut conflicted, mut failed, mut fatal) = (Vec::new(), HashSet::default(), None);
        let deliver = |(record, noted): Done| {
            report.summary.add(&record);
            conflicted.extend(noted);
            failed.extend((record.status == Status::Failed).then(|| record.path.clone()));
            visit(record);
        };
        if let Some(plan) = run.plan {
            run.all(plan.tasks(options.part()), deliver);
        } else if let Some((manifest, guard)) = manifest {
            let tasks = manifest.tasks(&guard, &options);
            run.all(tasks.map_while(|task| task.map_err(|it| fatal = Some(it)).ok()), deliver);
        }
        // On a full disk this fails too, and what became of the files must still be told.
        if let Err(problem) = run.finish(conflicted, &failed) {
            let record = Record::new(Name::from(STATE_FOLDER.to_owned())).failed(problem);
            report.summary.add(&record);
            visit(record);
        }
        fatal.map_or(Ok(report), Err)
    }
}

/// A record, and how to find its conflicts again.
type Done = (Record, Option<Noted>);

struct Run<'r> {
    plan: Option<&'r Plan>,
    output: Option<&'r Output>,
    options: &'r Options,
    host: &'r dyn Host,
}

impl Run<'_> {
    fn all(&self, tasks: impl Iterator<Item = Task> + Send, deliver: impl FnMut(Done) + Send) {
        let tasks = Mutex::new(tasks.fuse().enumerate());
        let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
        let queue = Mutex::new((0, BTreeMap::new(), deliver));
        // One loop a thread, which no other thread can steal: one that waits for a job to arrive
        // holds up no merge, and one that has run out of jobs helps with a large document.
        rayon::broadcast(|_| {
            while let Some((number, task)) = next() {
                let done = self.one(task);
                let (due, early, deliver) =
                    &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
                early.insert(number, done);
                while let Some(done) = early.remove(due) {
                    deliver(done);
                    *due += 1;
                }
            }
        });
    }

    fn one(&self, task: Task) -> Done {
        let mut job = match task {
            Task::Merge(job) => job,
            Task::Report(record) => return (record, None),
        };
        let merged =
            catch_unwind(AssertUnwindSafe(|| merge(&mut job, self.host, self.options, self)));
        let merged = merged.unwrap_or_else(|_| {
            Err(Problem::in_file(&job.document, "an internal error stopped the merge")
                .with_hint("this is a fault in Pleach; please report it, with the file's versions"))
        });
        match merged {
            Ok(fingerprints) => {
                let noted = fingerprints.filter(|_| self.output.is_some());
                let noted = noted.map(|fingerprints| Noted::new(&job, fingerprints));
                (job.record, noted)
            }
            Err(problem) => (job.record.failed(problem), None),
        }
    }

    fn finish(&self, conflicted: Vec<Noted>, failed: &HashSet<Name>) -> Result<(), Problem> {
        let Some(output) = self.output else { return Ok(()) };
        let (shard, filter) = (self.options.part(), &self.options.filter);
        if let Some(plan) = self.plan {
            // After a failure it is not known which results are no longer called for.
            if failed.is_empty() {
                let others: HashSet<&Name> = plan.names_outside(shard).collect();
                output.sweep(|name| filter.admits(name, false) && !others.contains(name))?;
            }
            for folder in plan.empty_folders.iter().filter(|name| shard.holds(name.bytes())) {
                output.put_folder(folder, &|folder| self.folder_mode(folder))?;
            }
        }
        output.list_conflicts(conflicted, &self.options.flags, |name| {
            let is_covered = self.plan.is_some() && filter.admits(name, false);
            (is_covered || output.is_renewed(name)) && !failed.contains(name)
        })
    }

    fn folder_mode(&self, folder: &[u8]) -> Mode {
        self.plan.map_or(Mode::FOLDER, |plan| plan.trees().folder_mode(folder))
    }
}

impl Destination for Run<'_> {
    fn put(&self, name: &Name, content: Content<'_>, mode: Mode) -> Result<(), Problem> {
        let Some(output) = self.output else { return Ok(()) };
        output.put(name, content, mode, &|folder| self.folder_mode(folder))
    }

    fn is_taken(&self, name: &Name) -> bool {
        self.plan.is_some_and(|plan| plan.is_taken(name))
    }
}
