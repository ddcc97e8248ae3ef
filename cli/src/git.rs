//! Runs git.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use pleach_documents::MarkerStyle;

use crate::failure::Failure;

/// A git command in the current folder. It fetches nothing, even in a partial clone.
pub(crate) fn command(args: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
    let mut command = Command::new("git");
    command.args(args).env("GIT_NO_LAZY_FETCH", "1").stdin(Stdio::null());
    command
}

/// The output of a command that has to succeed.
pub(crate) fn run(args: impl IntoIterator<Item: AsRef<OsStr>>) -> Result<Vec<u8>, Failure> {
    succeeded(command(args).output())
}

/// As [`run`], with `input` on standard input.
pub(crate) fn run_on(
    args: impl IntoIterator<Item: AsRef<OsStr>>,
    input: &[u8],
) -> Result<Vec<u8>, Failure> {
    let mut command = command(args);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(unavailable)?;
    let pipe = child.stdin.take();
    // Both pipes can fill, so another thread writes. If that fails, git's exit status says why.
    succeeded(std::thread::scope(|scope| {
        scope.spawn(|| pipe.map(|mut pipe| pipe.write_all(input)));
        child.wait_with_output()
    }))
}

/// The one line that a command prints; `None` if it fails, as `git config` does for a missing key.
pub(crate) fn ask(args: impl IntoIterator<Item: AsRef<OsStr>>) -> Option<String> {
    Some(String::from_utf8_lossy(&run(args).ok()?).trim_end_matches(['\r', '\n']).to_owned())
}

/// The path that a command prints.
pub(crate) fn path(args: impl IntoIterator<Item: AsRef<OsStr>>) -> Result<PathBuf, Failure> {
    let line = run(args)?;
    Ok(path_from(line.strip_suffix(b"\n").unwrap_or(&line)))
}

pub(crate) fn path_from(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// The fields of output that was asked for with `-z`.
pub(crate) fn fields(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split_inclusive(|byte| *byte == 0).map(|field| &field[..field.len() - 1])
}

/// The markers that `merge.conflictStyle` asks for.
pub(crate) fn marker_style() -> MarkerStyle {
    match ask(["config", "merge.conflictStyle"]).as_deref() {
        Some("diff3" | "zdiff3") => MarkerStyle::WithBase,
        _ => MarkerStyle::Plain,
    }
}

/// The hunks of a line diff, without the heading that names the files.
pub(crate) fn line_diff(old: &Path, new: &Path) -> Result<Vec<u8>, Failure> {
    let flags = ["diff", "--no-index", "--no-ext-diff", "--no-textconv", "--no-color", "--"];
    let output = command(flags).args([old, new]).output().map_err(unavailable)?;
    if output.status.code() != Some(1) {
        return succeeded(Ok(output));
    }
    let lines = output.stdout.split_inclusive(|byte| *byte == b'\n');
    let hunks = lines.skip_while(|line| !line.starts_with(b"@@") && !line.starts_with(b"Binary"));
    Ok(hunks.flatten().copied().collect())
}

pub(crate) fn unavailable(error: io::Error) -> Failure {
    Failure::io(Path::new("git"), "run", &error).hint("this command needs git on the PATH")
}

fn succeeded(output: io::Result<Output>) -> Result<Vec<u8>, Failure> {
    let output = output.map_err(unavailable)?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let message = String::from_utf8_lossy(&output.stderr);
    let message = message.lines().next().map(|line| line.trim_start_matches("fatal: ").to_owned());
    Err(Failure::in_file(Path::new("git"), message.unwrap_or_else(|| output.status.to_string())))
}
