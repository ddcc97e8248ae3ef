//! Pleach's block of lines in a file of git attributes.

use std::fmt::Write;

/// The extensions of XML formats. A few serve other formats too, whose files the drivers leave to
/// lines; but Qt's `.ts` is far more often TypeScript's.
#[rustfmt::skip]
pub(super) const EXTENSIONS: &[&str] = &[
    "xml", "xsd", "xsl", "xslt", "rng", "sch", "wsdl", "xhtml", "svg", "dita", "ditamap", "ditaval",
    "docbook", "dbk", "tei", "odd", "opf", "xlf", "xliff", "tmx", "resx", "resw", "plist",
    "entitlements", "stringsdict", "storyboard", "xib", "ui", "qrc", "glade", "xaml", "axaml",
    "fxml", "csproj", "vbproj", "fsproj", "vcxproj", "sqlproj", "proj", "props", "targets",
    "projitems", "slnx", "nuspec", "wxs", "wxl", "pom", "iml", "bpmn", "gpx", "kml",
    "config", "filters",
];

const OPENING: &str = "# Start of the lines that `pleach git install` keeps. Later lines win.";
const CLOSING: &str = "# End of the lines that `pleach git install` keeps.";

/// What another line sets for one file, as `git check-attr` reports it.
pub(super) struct Setting<'a> {
    pub path: &'a [u8],
    pub attribute: &'a str,
    pub value: &'a str,
}

/// The block that gives the XML file types `attributes`, and then says `kept` again.
pub(super) fn block(attributes: &[&str], kept: &[Setting<'_>]) -> String {
    let settings: String = attributes.iter().map(|name| format!(" {name}=pleach")).collect();
    let mut block = format!("{OPENING}\n");
    for extension in EXTENSIONS.iter().chain(&["XML"]) {
        let _ = writeln!(block, "*.{extension}{settings}");
    }
    for Setting { path, attribute, value } in kept {
        let pattern = literal_pattern(path);
        let _ = match *value {
            "set" => writeln!(block, "{pattern} {attribute}"),
            "unset" => writeln!(block, "{pattern} -{attribute}"),
            value => writeln!(block, "{pattern} {attribute}={value}"),
        };
    }
    block + CLOSING + "\n"
}

/// `content` with `block` at its top, where every other line overrides it.
pub(super) fn with_block(content: &[u8], block: &str) -> Vec<u8> {
    let rest = without_block(content);
    let (bom, rest) = rest.split_at(if rest.starts_with(b"\xEF\xBB\xBF") { 3 } else { 0 });
    let is_crlf = rest.windows(2).any(|pair| pair == b"\r\n");
    [bom, block.replace('\n', if is_crlf { "\r\n" } else { "\n" }).as_bytes(), rest].concat()
}

/// `content` as it was before a block came into it. A block that has lost an end is left alone.
pub(super) fn without_block(content: &[u8]) -> Vec<u8> {
    let find = |line: &str| content.windows(line.len()).position(|it| it == line.as_bytes());
    let block = find(OPENING).zip(find(CLOSING)).filter(|(start, closing)| start < closing);
    let Some((start, closing)) = block else { return content.to_vec() };
    let rest = &content[closing + CLOSING.len()..];
    let rest = rest.strip_prefix(b"\r").unwrap_or(rest);
    [&content[..start], rest.strip_prefix(b"\n").unwrap_or(rest)].concat()
}

pub(super) fn has_xml_extension(path: &[u8]) -> bool {
    let extension = path.rsplit(|byte| *byte == b'.').next().filter(|it| it.len() < path.len());
    extension
        .is_some_and(|it| EXTENSIONS.iter().any(|known| it.eq_ignore_ascii_case(known.as_bytes())))
}

/// A pattern for exactly this path, quoted as in C.
fn literal_pattern(path: &[u8]) -> String {
    let escaped = path.iter().map(|byte| match byte {
        b'*' | b'?' | b'[' => format!("\\\\{}", char::from(*byte)),
        b'\\' => "\\".repeat(4),
        b' '..=b'~' if *byte != b'"' => char::from(*byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"/{}\"", escaped.collect::<String>())
}
