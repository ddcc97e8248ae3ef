//! What a document's format and schema have against a text.

use std::collections::HashSet;

use pleach_core::{Document, Format};
use pleach_documents::Merge;
use pleach_schemas::{Schema, Syntax};
use pleach_xml::{Xml, leftover_markers};

static XML: Xml = Xml::new();

/// The format and the schema of a document.
#[derive(Clone)]
pub(crate) struct Grammar<'i> {
    /// A version of the document, which spares reading what a text shares with it.
    like: Document<'i>,
    pub schema: &'i Schema,
    pub is_xml: bool,
}

/// The causes of what is wrong with a text.
#[derive(Default)]
pub(crate) struct Faults {
    pub syntax: Vec<String>,
    pub schema: Vec<String>,
}

impl<'i> Grammar<'i> {
    pub fn of_merge(merge: &Merge<'i>) -> Self {
        let (inputs, base) = (merge.inputs(), merge.base());
        let start = merge.sides().iter().map(Document::text).find(|text| !text.is_empty());
        let start =
            pleach_documents::start_of([base.text(), start.unwrap_or("")].map(str::as_bytes));
        let is_xml = matches!(inputs.schema().syntax(inputs.name(), &start), Syntax::Xml);
        Self { like: base.clone(), schema: inputs.schema(), is_xml }
    }

    pub fn named(name: &str, start: &str, schema: &'i Schema) -> Self {
        let (format, is_xml): (&dyn Format, _) = match schema.syntax(name, start) {
            Syntax::Text(text) => (text, false),
            _ => (&XML, true),
        };
        Self { like: Document::empty(format), schema, is_xml }
    }

    pub fn format(&self) -> &'i dyn Format {
        self.like.format()
    }

    fn like(&self) -> Option<&Document<'i>> {
        Some(&self.like).filter(|like| !like.text().is_empty())
    }

    pub fn read<'t>(&self, text: &'t str) -> Option<Document<'t>>
    where
        'i: 't,
    {
        let tree = self.format().read(text, self.like()).ok()?;
        Some(Document::from_tree(self.format(), text, tree))
    }

    pub fn faults(&self, text: &str) -> Faults {
        let breaches = self.format().breaches(text, &self.like).into_iter().map(|it| it.cause);
        let markers = leftover_markers(text).into_iter().map(|it| it.fault.to_string());
        let broken = self.read(text).map(|document| self.schema.check(&document));
        Faults {
            syntax: breaches.chain(markers).collect(),
            schema: broken.into_iter().flatten().map(|breach| breach.cause).collect(),
        }
    }

    /// The faults that no choice is to blame for: those that a side has by itself, and those of
    /// `views`, which each take one side throughout. Faults of syntax count only if all views
    /// have some.
    pub fn inherited_faults(
        &self,
        sides: &[Document<'_>],
        views: impl Iterator<Item = String>,
    ) -> HashSet<String> {
        let mut views: Vec<Faults> = views.map(|view| self.faults(&view)).collect();
        if views.iter().any(|view| view.syntax.is_empty()) {
            views.iter_mut().for_each(|view| view.syntax.clear());
        }
        let all = views.into_iter().chain(sides.iter().map(|side| self.faults(side.text())));
        all.flat_map(Faults::all).collect()
    }
}

impl Faults {
    pub fn all(self) -> impl Iterator<Item = String> {
        self.syntax.into_iter().chain(self.schema)
    }
}
