//! The reader's laws, with strides so short that small documents take every shortcut.

mod generate;

use std::sync::Arc;

use pleach_core::{Document, Kind, Node, Rules};
use rand::Rng;
use rayon::{ThreadPool, ThreadPoolBuilder};

use self::generate::Generator;
use super::{Job, Reader, Role, Stride};
use crate::{Fault, Limits, Problem, Xml};

static XML: Xml = Xml::new();

/// `PLEACH_SEEDS=100000` makes a longer search of it.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("PLEACH_SEEDS").map_or(400, |count| count.parse().unwrap())
}

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

fn judge(text: &str) -> Result<roxmltree::Document<'_>, roxmltree::Error> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    roxmltree::Document::parse_with_options(text, options)
}

/// roxmltree allows an empty prefix, and no space after a processing instruction's target.
fn judge_overlooks(text: &str, problem: &Problem) -> bool {
    match &problem.fault {
        Fault::BadQualifiedName(name) => name.starts_with(':'),
        Fault::Unexpected { expected: "white space", .. } => {
            text[..problem.offset].rsplit('<').next().is_some_and(|it| it.starts_with('?'))
        }
        _ => false,
    }
}

fn rebuild(node: Node<'_>) -> String {
    let (text, mut offset) = (node.document().text(), node.inner_range().start);
    let mut written = node.head().to_owned();
    for child in node.children() {
        written += &text[offset..child.range().start];
        written += &rebuild(child);
        offset = child.range().end;
    }
    written + &text[offset..node.inner_range().end] + node.tail()
}

/// Asserts that `job` gives what one thread gives with no other version at hand.
fn assert_same_as_alone(job: Job<'_>, text: &str) {
    let alone = Job::new(job.limits, None);
    assert_eq!(job.read(text), alone.read(text), "{text}");
    assert_eq!(XML.problems(text, &job), XML.problems(text, &alone), "{text}");
}

/// The share of `text` that `job` takes from donors.
fn copied_share(job: Job<'_>, text: &str) -> f64 {
    let mut reader = Reader::new(text, Role::Document, job.limits, Arc::default()).unwrap();
    reader.document(&job).unwrap();
    reader.copied as f64 / text.len() as f64
}

fn records(numbers: impl IntoIterator<Item = usize>) -> String {
    let record = |number| format!("<item id='{number}'><name>record {number}</name></item>\n");
    format!("<r>\n{}</r>", numbers.into_iter().map(record).collect::<String>())
}

#[test]
fn nodes_tile_the_text_and_agree_with_roxmltree() {
    for seed in seeds() {
        let text = Generator::new(seed).document(60);
        let document = Document::read(&XML, &text).unwrap();
        assert_eq!(rebuild(document.root()), text);
        let judged = judge(&text).unwrap();
        let expected = judged.descendants().filter(roxmltree::Node::is_element).map(|element| {
            let spaces = element.ancestors();
            let space = spaces.filter_map(|it| it.attribute((roxmltree::NS_XML_URI, "space")));
            let attributes: Vec<_> = element.attributes().map(|it| it.range()).collect();
            (element.range(), attributes, space.take(1).eq(["preserve"]))
        });
        let is_element =
            |node: &Node| node.kind() == Kind::Branch && !node.name().starts_with(['?', '!']);
        let found = document.nodes().filter(is_element).map(|element| {
            let (start, fields) = (element.range().start, element.fields());
            let plain = fields.iter().filter(|it| !it.name(element.head()).starts_with("xmlns"));
            let attributes = plain.map(|it| start + it.range().start..start + it.range().end);
            let by_line = document.format().text_style(element).is_some();
            (element.range(), attributes.collect::<Vec<_>>(), by_line)
        });
        assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>(), "{text}");
    }
}

#[test]
fn damaged_content_gets_the_verdict_of_roxmltree() {
    let mut verdicts = [0, 0];
    for seed in seeds() {
        let mut generator = Generator::new(seed);
        let whole = generator.document(12);
        // roxmltree is lax in the prolog, and cannot know what an external DTD declares.
        let whole = whole.replace(" SYSTEM 'r.dtd'", "");
        for _ in 0..10 {
            let text = generator.damage(&whole, whole.find("<r ").unwrap());
            let problems = XML.check(&text);
            if problems.iter().any(|problem| judge_overlooks(&text, problem)) {
                continue;
            }
            assert_eq!(problems.is_empty(), judge(&text).is_ok(), "{text}\n{problems:?}");
            verdicts[usize::from(problems.is_empty())] += 1;
        }
    }
    assert!(verdicts.iter().all(|count| *count > seeds().count()), "{verdicts:?}");
}

#[test]
fn check_reports_what_makes_reading_fail() {
    for seed in seeds() {
        let mut generator = Generator::new(seed);
        let mut text = generator.document(8);
        for _ in 0..8 {
            text = generator.damage(&text, 0);
            if let Err(error) = Document::read(&XML, &text) {
                let problems = XML.check(&text);
                assert!(problems.iter().any(|it| it.offset == error.offset), "{text}\n{error}");
            }
        }
    }
}

#[test]
fn shortcuts_change_nothing() {
    let pools = [pool(1), pool(3)];
    for seed in seeds() {
        let mut generator = Generator::new(seed);
        let base_text = generator.document(120);
        let base = Document::read(&XML, &base_text).unwrap();
        let depth = base.nodes().map(|node| node.ancestors().count()).max().unwrap();
        let mut text = base_text.clone();
        for round in 0..4 {
            let edited = match round {
                3 => generator.damage(&text, 0),
                _ => generator.edit(&text),
            };
            let random = &mut generator.0;
            let stride = Stride {
                probe: random.random_range(1..24),
                chunk: random.random_range(8..200),
                needs_idle_thread: random.random_ratio(1, 4),
            };
            let like = random.random_ratio(3, 4).then_some(&base);
            let depth = if random.random() { depth } else { Limits::DEFAULT.depth };
            let job = Job { stride, ..Job::new(Limits { depth, ..Limits::DEFAULT }, like) };
            pools[random.random_range(0..2)].install(|| assert_same_as_alone(job, &edited));
            if judge(&edited).is_ok() {
                text = edited;
            }
        }
    }
}

#[test]
fn reading_beside_gets_back_in_step() {
    let base_text = records(0..6000);
    let base = Document::read(&XML, &base_text).unwrap();
    let job = Job::new(Limits::DEFAULT, Some(&base));
    let versions = [
        (base_text.replace("record 77<", "edited<").replace("id='4000'", "id='x'"), 0.95),
        (records((0..2000).chain(3000..6000)), 0.9),
        (records((0..2000).chain(9000..9300).chain(2000..6000)), 0.85),
        (records((0..2000).chain(2500..2800).chain(2000..2500).chain(2800..6000)), 0.85),
        (base_text.replace("<r>", "<r><w>").replace("</r>", "</w></r>"), 0.95),
    ];
    for (text, least) in versions {
        assert_same_as_alone(job, &text);
        let share = copied_share(job, &text);
        assert!(share > least, "{share} is not above {least}");
    }
}

#[test]
fn pairs_in_the_other_version_are_not_taken_over() {
    struct KeysAndValues;
    impl Rules for KeysAndValues {
        fn has_pairs(&self) -> bool {
            true
        }
        fn starts_pair(&self, node: Node<'_>) -> bool {
            node.name() == "key"
        }
    }
    let text = format!("<r>{}</r>", "<dict><key/><a>1</a></dict><key/><a/>".repeat(100));
    let paired = Document::read(&XML, &text).unwrap().paired(&KeysAndValues);
    assert!(paired.nodes().any(|node| node.kind() == Kind::Pair));
    assert_same_as_alone(Job::new(Limits::DEFAULT, Some(&paired)), &text);
}

#[test]
fn other_threads_read_most_of_a_large_text() {
    let job = Job {
        stride: Stride { probe: 256, chunk: 2000, needs_idle_thread: false },
        ..Job::new(Limits::DEFAULT, None)
    };
    let plain = records(0..2000);
    let preserving = plain.replace("<r>", "<r xml:space='preserve'>");
    let with_cdata = plain.replace("record", "<![CDATA[<p>one<br>two</p> & <i>three</i>]]>");
    for text in [plain, preserving, with_cdata] {
        assert!(pool(2).install(|| copied_share(job, &text)) > 0.8);
        assert_eq!(pool(1).install(|| copied_share(job, &text)), 0.0);
    }
}
