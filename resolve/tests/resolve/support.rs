//! Resolutions of small texts.

use pleach_documents::{Choice, Inputs, Limits, MarkerStyle, Markers, Schema, Side, start_of};
use pleach_resolve::{Form, Marked, Resolution};

pub const OURS: Choice = Choice::Side(Side::OURS);
pub const THEIRS: Choice = Choice::Side(Side::THEIRS);

pub fn inputs<'b>(name: &str, versions: &'b [impl AsRef<[u8]>]) -> Inputs<'b> {
    let all: Vec<&[u8]> = versions.iter().map(AsRef::as_ref).collect();
    let schema = Schema::for_document(name, &start_of(all.iter().copied()));
    Inputs::decode(name, all[0], &all[1..], &schema, &Limits::DEFAULT).unwrap()
}

/// Runs `test` on the merge of a base and its sides.
pub fn resolving<T>(versions: &[impl AsRef<[u8]>], test: impl FnOnce(&mut Resolution) -> T) -> T {
    test(&mut Resolution::new(inputs("a.xml", versions).merge().unwrap()))
}

/// Runs `test` on what a conflicted file gives by itself.
pub fn resuming<T>(file: impl AsRef<[u8]>, test: impl FnOnce(&mut Resolution) -> T) -> T {
    let marked = Marked::read(file.as_ref()).unwrap().unwrap();
    let versions = marked.versions(None).unwrap();
    test(&mut Resolution::resuming(inputs("a.xml", &versions).merge().unwrap(), &marked))
}

pub fn with_base() -> Form {
    let mut markers = Markers::default();
    markers.style = MarkerStyle::WithBase;
    Form::Markers(markers)
}

pub fn written(resolution: &Resolution, form: &Form) -> String {
    String::from_utf8(resolution.write(form).unwrap().bytes).unwrap()
}

pub fn result(resolution: &Resolution) -> String {
    written(resolution, &with_base())
}

/// The result with `choice` taken wherever a conflict stands.
pub fn taking(resolution: &Resolution, choice: &Choice) -> Vec<u8> {
    let mut resolution = resolution.clone();
    let open = resolution.cases().iter().enumerate().filter(|(_, case)| case.is_open());
    let choices = open.map(|(case, _)| (case, choice.clone())).collect();
    resolution.choose_together(choices).unwrap();
    resolution.write(&with_base()).unwrap().bytes
}

pub fn is_well_formed(bytes: &[u8]) -> bool {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let text = pleach_xml::decode(bytes).unwrap().text;
    roxmltree::Document::parse_with_options(&text, options).is_ok()
}
