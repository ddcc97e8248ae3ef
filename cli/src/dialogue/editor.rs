//! Lets a person edit a text in their own editor.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

use crate::failure::Failure;

/// `text` as the editor leaves it. The file gets the extension of `document`, for highlighting.
pub(super) fn edit(text: &str, document: &Path) -> Result<String, Failure> {
    let editor = ["VISUAL", "EDITOR"].into_iter().filter_map(env::var_os).find(|it| !it.is_empty());
    let editor = editor.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.into());
    let folder =
        tempfile::tempdir().map_err(|error| Failure::io(&env::temp_dir(), "write", &error))?;
    let file =
        folder.path().join("conflict").with_extension(document.extension().unwrap_or_default());
    fs::write(&file, format!("{text}\n")).map_err(|error| Failure::io(&file, "write", &error))?;

    // Standard output may be where the merged document goes.
    let status = command(&editor, &file).stdout(io::stderr()).status();
    let status = status.map_err(|error| Failure::io(Path::new(&editor), "run", &error))?;
    if !status.success() {
        return Err(Failure::in_file(
            Path::new(&editor),
            format_args!("the editor failed: {status}"),
        )
        .hint("VISUAL or EDITOR names the editor"));
    }
    let bytes = fs::read(&file).map_err(|error| Failure::io(&file, "read", &error))?;
    let decoded =
        pleach_xml::decode_plain(&bytes).map_err(|error| Failure::in_file(&file, error))?;
    let typed = decoded.text.strip_suffix('\n').unwrap_or(&decoded.text);
    Ok(typed.strip_suffix('\r').unwrap_or(typed).to_owned())
}

/// The setting may have arguments, as `code --wait` does, so a shell reads it.
fn command(editor: &OsStr, file: &Path) -> Command {
    let mut command = Command::new(if cfg!(windows) { "cmd" } else { "sh" });
    if cfg!(windows) {
        command.arg("/C").arg(editor).arg(file);
    } else {
        let mut script = OsString::from(editor);
        script.push(" \"$@\"");
        command.arg("-c").arg(script).arg(editor).arg(file);
    }
    command
}
