//! Writes the conflicts that stand as elements.

use std::collections::HashSet;
use std::fmt::Write;
use std::ops::Range;

use pleach_core::{Choice, Document, Node, Side};
use pleach_xml::Locator;

use super::{About, NAMESPACE, head_range, is_element, root_element};
use crate::draft::{Draft, Filled};
use crate::grammar::Grammar;
use crate::markup::{escape, is_balanced};

/// A text with conflict elements.
pub(crate) struct Embedded {
    pub text: String,
    /// For each case, the line of its first element, or of the text that settled it.
    pub lines: Vec<usize>,
}

pub(crate) fn write(draft: &Draft, grammar: &Grammar<'_>) -> Embedded {
    let ours = draft.taking(&Choice::Side(Side::OURS));
    let writer = Writer { draft, ours: &ours };
    let own: HashSet<String> = grammar.faults(&ours.text).syntax.into_iter().collect();
    // Another side's version may use a prefix or an entity that only that side declares.
    let is_sound =
        |it: &Embedded| grammar.faults(&it.text).syntax.iter().all(|cause| own.contains(cause));
    let sites = grammar.read(&ours.text).and_then(|document| writer.sites(&document));
    sites.map(|sites| writer.embed(sites)).filter(is_sound).unwrap_or_else(|| {
        let (text, holes) = (&ours.text, 0..draft.holes.len());
        // The declaration has to stay, to name the encoding.
        let declaration = text.find("?>").filter(|_| text.starts_with("<?xml "));
        let place = declaration.map_or(0, |end| end + 2)..text.len();
        writer.embed(vec![Site { about: About::Document, range: 0..text.len(), holes, place }])
    })
}

/// One conflict element.
struct Site {
    about: About,
    /// What it gives the versions of.
    range: Range<usize>,
    /// The holes in that range.
    holes: Range<usize>,
    /// What it takes the place of.
    place: Range<usize>,
}

struct Writer<'d> {
    draft: &'d Draft,
    /// The result, with ours wherever a conflict stands.
    ours: &'d Filled,
}

impl Writer<'_> {
    fn is_open(&self, hole: usize) -> bool {
        self.draft.cases[self.draft.holes[hole].case].is_open()
    }

    /// The smallest sites that cover the open holes, if there are such.
    fn sites(&self, document: &Document<'_>) -> Option<Vec<Site>> {
        let root = root_element(document)?;
        let mut sites: Vec<Site> = Vec::new();
        for hole in (0..self.draft.holes.len()).filter(|hole| self.is_open(*hole)) {
            if sites.last().is_none_or(|last| !last.holes.contains(&hole)) {
                let site = self.site(root, hole)?;
                while sites.pop_if(|last| last.holes.end > site.holes.start).is_some() {}
                sites.push(site);
            }
        }
        let is_outside = |site: &Site| matches!(site.about, About::Prolog | About::Epilog);
        let has_no_room = root.tail().is_empty() || sites.iter().any(|it| it.range == root.range());
        (!(has_no_room && sites.iter().any(is_outside))).then_some(sites)
    }

    fn site(&self, root: Node<'_>, hole: usize) -> Option<Site> {
        let (ranges, range) = (&self.ours.ranges, self.ours.ranges[hole].clone());
        let first_in = |node: Node<'_>| node.inner_range().start..node.inner_range().start;
        let outside =
            |about, range, holes| Some(Site { about, range, holes, place: first_in(root) });
        let Range { start, end } = root.range();
        if range.end <= start {
            return outside(
                About::Prolog,
                0..start,
                0..ranges.partition_point(|it| it.end <= start),
            );
        }
        if range.start >= end {
            let holes = ranges.partition_point(|it| it.start < end)..ranges.len();
            return outside(About::Epilog, end..self.ours.text.len(), holes);
        }
        let holder = root.document().node_around(range.clone());
        let lineage = std::iter::once(holder).chain(holder.ancestors());
        let holds = |outer: Range<usize>| outer.start <= range.start && range.end <= outer.end;
        let content = |range: Range<usize>, holes| Site {
            about: About::Content,
            place: range.clone(),
            range,
            holes,
        };
        let parent = if holder.range() == range { holder.parent()? } else { holder };
        let has_room = is_element(&parent) && !parent.tail().is_empty();
        let nearest = if holds(parent.inner_range()) {
            Some(content(range.clone(), hole..hole + 1))
        } else {
            let (about, range) = (About::StartTag, head_range(parent));
            let holes = self.ours.holes_within(&range);
            holes.contains(&hole).then(|| Site { about, range, holes, place: first_in(parent) })
        };
        let wholes = lineage.filter(|node| node.parent().is_some());
        let wholes =
            wholes.map(|node| content(node.range(), self.ours.holes_within(&node.range())));
        nearest.filter(|_| has_room).into_iter().chain(wholes).find(|site| {
            let fits = |version: String| match site.about {
                About::StartTag => is_start_tag_of(&version, parent.name()),
                _ => is_balanced(&version),
            };
            site.holes.contains(&hole)
                && self.draft.uniform_choices().all(|choice| fits(self.version(site, &choice)))
        })
    }

    fn version(&self, site: &Site, choice: &Choice) -> String {
        let standing = |hole| self.draft.standing(hole, choice);
        self.ours.refill(site.range.clone(), site.holes.clone(), standing).text
    }

    fn embed(&self, mut sites: Vec<Site>) -> Embedded {
        sites.sort_by_key(|site| (site.place.start, site.place.end));
        let source = &self.ours.text;
        let (mut text, mut done) = (String::with_capacity(source.len()), 0);
        // Where each stretch that is copied starts, in the source and in the text.
        let mut copies = vec![(0, 0)];
        let mut offsets = vec![None; self.draft.holes.len()];
        for site in &sites {
            text.push_str(&source[done..site.place.start]);
            offsets[site.holes.clone()].fill(Some(text.len()));
            self.element(site, &mut text);
            done = site.place.end;
            copies.push((done, text.len()));
        }
        text.push_str(&source[done..]);

        let offset = |hole: usize| {
            offsets[hole].unwrap_or_else(|| {
                let range = self.ours.ranges[hole].clone();
                let (from, to) = copies[copies.partition_point(|it| it.0 <= range.start) - 1];
                to + (range.end - source[range].trim_ascii_start().len() - from)
            })
        };
        let cases = self.draft.cases.iter().map(|case| offset(case.holes[0]));
        let mut places: Vec<(usize, usize)> = cases.zip(0..).collect();
        places.sort_unstable();
        let (mut lines, mut locator) = (vec![1; places.len()], Locator::new(&text));
        places.into_iter().for_each(|(offset, case)| lines[case] = locator.locate(offset).line);
        Embedded { text, lines }
    }

    fn element(&self, site: &Site, text: &mut String) {
        let open = site.holes.clone().filter(|hole| self.is_open(*hole));
        let mut cases: Vec<usize> = open.map(|hole| self.draft.holes[hole].case).collect();
        cases.sort_unstable();
        cases.dedup();
        let cases = || cases.iter().map(|case| &self.draft.cases[*case]);
        let ids: Vec<String> = cases().filter_map(|case| Some(case.id?.to_string())).collect();
        let first = cases().next();
        let attributes = [
            ("xmlns:pleach", Some(NAMESPACE)),
            ("about", site.about.name()),
            ("ids", Some(&*ids.join(" "))),
            ("kind", first.map(|case| case.kind)),
            ("path", first.map(|case| &*case.path)),
            ("reason", first.map(|case| &*case.reason)),
        ]
        .map(|(name, value)| {
            // A key in a path may hold anything that an escape can stand for.
            let is_allowed = |it: char| !it.is_control() && it != '\u{ffff}';
            let value = escape(value?).replace('"', "&quot;").replace(|it| !is_allowed(it), "");
            Some(format!(" {name}=\"{value}\""))
        });
        text.push_str("<pleach:conflict");
        text.extend(attributes.into_iter().flatten());
        text.push('>');
        let sides = (0..self.draft.sides()).map(|side| ("side", Choice::Side(Side(side))));
        for (name, choice) in [("base", Choice::Base)].into_iter().chain(sides) {
            if choice == Choice::Side(Side::OURS) && site.about.leaves_ours_in_place() {
                text.push_str("<pleach:side in-place=\"true\"/>");
                continue;
            }
            let mut version = self.version(site, &choice);
            match site.about {
                About::Content => {}
                About::StartTag => version.insert(version.len() - 1, '/'),
                _ => version = escape(&version),
            }
            let _ = write!(text, "<pleach:{name}>{version}</pleach:{name}>");
        }
        text.push_str("</pleach:conflict>");
    }
}

fn is_start_tag_of(tag: &str, name: &str) -> bool {
    let rest = tag.strip_prefix('<').and_then(|tag| tag.strip_prefix(name));
    rest.is_some_and(|rest| rest.starts_with([' ', '\t', '\r', '\n', '>']) && rest.ends_with('>'))
}
