//! `pleach git install` and `uninstall`: the drivers in git's configuration and attributes.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use super::attributes::{self, Setting};
use crate::failure::{Exit, Failure, Outcome};
use crate::terminal::say;
use crate::{files, git};

const DIFF_KEY: &str = "diff.pleach.command";

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    scope: Scope,
    /// Leave `git diff` as it is, and install only the merge driver
    #[arg(long)]
    no_diff: bool,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Scope {
    /// For all of your repositories [default: for this one]
    #[arg(long)]
    global: bool,
    /// Keep the file types in .gitattributes, to commit for the team [default: in .git]
    #[arg(long, conflicts_with = "global")]
    shared: bool,
}

pub(crate) fn install(args: &Args) -> Outcome {
    let scope = &args.scope;
    let file = AttributesFile::open(scope.attributes_file()?)?;
    let mut is_changed = false;
    for (key, value) in configuration(&program()) {
        let is_wanted = !(args.no_diff && key == DIFF_KEY);
        is_changed |= scope.configure(key, is_wanted.then_some(&value))?;
    }

    let names: &[&str] = if args.no_diff { &["merge"] } else { &["merge", "diff"] };
    // The repository's private file outranks every .gitattributes, so it has to repeat them.
    let is_private = !scope.global && !scope.shared;
    let reported = if is_private { file.settings_without_block(names)? } else { Vec::new() };
    let kept = settings(&reported);
    let content = attributes::with_block(&file.content, &attributes::block(names, &kept));
    if content != file.content {
        file.write(&content)?;
        let (types, path) = (attributes::EXTENSIONS.len(), file.path.display());
        say(format_args!("listed {types} XML file types in {path}"));
        for Setting { path, attribute, .. } in kept {
            say(format_args!(
                "kept the {attribute} attribute of {}",
                String::from_utf8_lossy(path)
            ));
        }
        is_changed = true;
    }
    say(if is_changed {
        "Pleach is installed"
    } else {
        "Pleach is installed already; nothing changed"
    });
    Ok(Exit::Clean)
}

pub(crate) fn uninstall(scope: &Scope) -> Outcome {
    let file = AttributesFile::open(scope.attributes_file()?)?;
    let content = attributes::without_block(&file.content);
    let mut is_changed = content != file.content;
    if is_changed {
        file.write(&content)?;
        say(format_args!("took the XML file types out of {}", file.path.display()));
    }
    for (key, _) in configuration("") {
        is_changed |= scope.configure(key, None)?;
    }
    say(if is_changed {
        "Pleach is uninstalled"
    } else {
        "Pleach is not installed; nothing changed"
    });
    Ok(Exit::Clean)
}

/// Git's keys, and their values for a Pleach that the shell calls `program`.
fn configuration(program: &str) -> [(&'static str, String); 7] {
    // Git would take the shell's "not found" for a marked conflict, and theirs would go unseen.
    let driver = |words: &str| {
        let program = program.replace('%', "%%");
        format!(
            "if command -v {program} >/dev/null; then {program} git driver {words}; \
             else git merge-file -L ours -L base -L theirs --marker-size=%L %A %O %B; fi"
        )
    };
    [
        ("merge.pleach.name", "Pleach: merge by structure".to_owned()),
        ("merge.pleach.driver", driver("%O %A %B %L %P %S %X %Y")),
        ("merge.pleach.recursive", "pleach-ancestors".to_owned()),
        ("merge.pleach-ancestors.driver", driver("--ancestors %O %A %B %L %P")),
        (DIFF_KEY, format!("{program} git diff-driver --")),
        // After a failure git puts its backup in the file's place, so that needs the choices too.
        (
            "mergetool.pleach.cmd",
            format!(
                "{program} resolve -- \"$MERGED\" || \
                 {{ test -f \"$BACKUP\" && cp -- \"$MERGED\" \"$BACKUP\"; false; }}"
            ),
        ),
        ("mergetool.pleach.trustExitCode", "true".to_owned()),
    ]
}

/// This program as a word for the shell: its bare name if the PATH leads here, which outlasts
/// an upgrade.
fn program() -> String {
    let Ok(this) = env::current_exe() else { return "pleach".to_owned() };
    let name = format!("pleach{}", env::consts::EXE_SUFFIX);
    let folders = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&folders).map(|it| it.join(&name)).find(|it| it.is_file());
    if found.is_some_and(|found| found.is_absolute() && files::is_same(&found, &this)) {
        return "pleach".to_owned();
    }
    format!("'{}'", this.to_string_lossy().replace('\'', r"'\''"))
}

impl Scope {
    fn attributes_file(&self) -> Result<PathBuf, Failure> {
        if self.global {
            return global_attributes_file();
        }
        let file = if self.shared {
            git::path(["rev-parse", "--show-toplevel"]).map(|top| top.join(".gitattributes"))
        } else {
            git::path(["rev-parse", "--git-path", "info/attributes"])
        };
        file.map_err(|failure| failure.hint("run this in a git repository, or give --global"))
    }

    /// Sets or removes a key, and tells whether that was a change.
    fn configure(&self, key: &str, value: Option<&str>) -> Result<bool, Failure> {
        let scope = if self.global { "--global" } else { "--local" };
        let present = git::ask(["config", scope, "--get", key]);
        if present.as_deref() == value {
            return Ok(false);
        }
        match value {
            Some(value) => git::run(["config", scope, "--replace-all", key, value])?,
            None => git::run(["config", scope, "--unset-all", key])?,
        };
        match (present, value) {
            (None, _) => say(format_args!("set {key}")),
            (Some(_), None) => say(format_args!("removed {key}")),
            (Some(present), Some(_)) => say(format_args!("replaced {key}, which was: {present}")),
        }
        Ok(true)
    }
}

fn global_attributes_file() -> Result<PathBuf, Failure> {
    let configured =
        |scope| git::path(["config", scope, "--includes", "--path", "core.attributesFile"]);
    if let Ok(file) = configured("--global").or_else(|_| configured("--system")) {
        return Ok(file);
    }
    let folder = env::var_os("XDG_CONFIG_HOME").filter(|it| !it.is_empty()).map(PathBuf::from);
    let folder = folder.or_else(|| Some(env::home_dir()?.join(".config")));
    Ok(folder.ok_or_else(|| Failure::new("there is no home folder"))?.join("git/attributes"))
}

struct AttributesFile {
    path: PathBuf,
    /// What it held at the start.
    content: Vec<u8>,
}

impl AttributesFile {
    fn open(path: PathBuf) -> Result<Self, Failure> {
        let content = if path.exists() { files::read(&path)? } else { Vec::new() };
        Ok(Self { path, content })
    }

    /// A file that would be empty goes, unless it is a link.
    fn write(&self, content: &[u8]) -> Result<(), Failure> {
        let path = &self.path;
        if content.is_empty() && !path.is_symlink() {
            return fs::remove_file(path).map_err(|error| Failure::io(path, "remove", &error));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        fs::create_dir_all(folder).map_err(|error| Failure::io(folder, "create", &error))?;
        files::write_output(Some(path), content)
    }

    /// What `git check-attr -z` says of the tracked XML files while Pleach's block is away.
    fn settings_without_block(&self, names: &[&str]) -> Result<Vec<u8>, Failure> {
        let Ok(top) = git::path(["rev-parse", "--show-toplevel"]) else { return Ok(Vec::new()) };
        let at_top = |words: &[&'static str]| {
            [PathBuf::from("-C"), top.clone()]
                .into_iter()
                .chain(words.iter().map(PathBuf::from))
                .collect::<Vec<_>>()
        };
        let tracked = git::run(at_top(&["ls-files", "-z"]))?;
        let documents = git::fields(&tracked).filter(|path| attributes::has_xml_extension(path));
        let documents: Vec<u8> = documents.flat_map(|path| [path, b"\0"].concat()).collect();
        let mut check = at_top(&["check-attr", "-z", "--stdin"]);
        check.extend(names.iter().map(PathBuf::from));

        let bare = attributes::without_block(&self.content);
        if bare == self.content {
            return git::run_on(check, &documents);
        }
        self.write(&bare)?;
        let reported = git::run_on(check, &documents);
        self.write(&self.content)?;
        reported
    }
}

/// The settings in the output of `git check-attr -z` that are somebody else's.
fn settings(reported: &[u8]) -> Vec<Setting<'_>> {
    let fields: Vec<&[u8]> = git::fields(reported).collect();
    let settings = fields.as_chunks().0.iter().filter_map(|[path, attribute, value]| {
        let (attribute, value) = (str::from_utf8(attribute).ok()?, str::from_utf8(value).ok()?);
        Some(Setting { path, attribute, value })
    });
    settings.filter(|setting| !["unspecified", "pleach"].contains(&setting.value)).collect()
}
