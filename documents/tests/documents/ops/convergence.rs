//! The checker, on real histories and on functions that are known to diverge.

use pleach_core::ops::check::{Author, Condition, Subject, check};
use pleach_core::ops::{
    History, OpLog, Part, Place, RecordError, Recorder, Site, Transaction, TransactionId,
};

use super::flawed::Function;
use super::support::*;

/// A [`History`], and the edits that its users make.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Engine {
    /// Insert or delete a character.
    List,
    /// Those, move any range, and undo.
    ListWithMoves,
    /// Insert, delete or move an element.
    Tree,
    /// Those, set a field, rename, wrap, unwrap, split, join, and undo.
    TreeWithAll,
}

#[derive(Clone, Debug)]
enum Action {
    Edit(OpLog),
    Undo(TransactionId),
}

impl Subject for Engine {
    type Replica = History<'static>;
    type Operation = Action;
    /// With the text that its author had afterwards.
    type Message = (Transaction, String);
    type Effect = OpLog;

    fn replicas(&self, size: usize) -> Vec<History<'static>> {
        if self.is_tree() {
            let texts = forests(0, size).into_iter().map(|forest| format!("<r>{forest}</r>"));
            texts.map(|text| History::new(tree(&text)).unwrap()).collect()
        } else {
            vec![History::new(&"abcdefgh"[..size]).unwrap()]
        }
    }

    fn show(&self, replica: &History<'static>) -> String {
        replica.text().to_owned()
    }

    fn choices(&self, replica: &History<'static>, author: Author) -> Vec<Action> {
        let name = &"uvwxyz"[author.turn..=author.turn];
        let edits = if self.is_tree() { Self::tree_edits } else { Self::list_edits };
        let mut logs = edits(*self, replica.text(), name);
        logs.retain(|log| !log.is_empty());
        logs.sort();
        logs.dedup();
        let mut actions: Vec<_> = logs.into_iter().map(Action::Edit).collect();
        if matches!(self, Self::ListWithMoves | Self::TreeWithAll) {
            let ids = replica.since(&Default::default()).map(Transaction::id).collect::<Vec<_>>();
            let can_undo = |id: &TransactionId| replica.clone().undo(Site(9), *id).is_ok();
            actions.extend(ids.into_iter().filter(can_undo).map(Action::Undo));
        }
        actions
    }

    fn perform(
        &self,
        replica: &mut History<'static>,
        author: Author,
        action: &Action,
    ) -> Result<Self::Message, String> {
        let site = Site(author.site as u64);
        let transaction = match action {
            Action::Edit(log) => replica.commit(site, log),
            Action::Undo(id) => replica.undo(site, *id),
        };
        Ok((transaction.map_err(|error| error.to_string())?, replica.text().to_owned()))
    }

    fn integrate(
        &self,
        replica: &mut History<'static>,
        (transaction, meant): &Self::Message,
    ) -> Result<OpLog, String> {
        let before = replica.text().to_owned();
        let log = replica.receive([transaction.clone()]).map_err(|error| error.to_string())?.log;
        let text = replica.text();
        if log.apply(&before).as_deref() != Ok(text) {
            return Err(format!("{log:?} does not lead to {text}"));
        }
        if *replica.clock() == transaction.clock() && text != meant {
            return Err(format!("its author had {meant}, not {text}"));
        }
        if self.is_tree() {
            roxmltree::Document::parse(text).map_err(|error| format!("{error} in {text}"))?;
        }
        Ok(log)
    }

    fn same_effect(&self, one: &OpLog, other: &OpLog) -> bool {
        one == other
    }
}

impl Engine {
    fn is_tree(self) -> bool {
        matches!(self, Self::Tree | Self::TreeWithAll)
    }

    fn list_edits(self, text: &str, name: &str) -> Vec<OpLog> {
        let places = || 0..=text.len();
        let mut steps: Vec<_> = places().map(|at| insert(at, name)).collect();
        steps.extend((0..text.len()).map(erase));
        for (start, end) in places().flat_map(|end| (0..end).map(move |start| (start, end))) {
            let targets =
                places().filter(|at| self == Self::ListWithMoves && !(start..=end).contains(at));
            steps.extend(targets.map(|at| shift(start..end, at)));
        }
        steps.into_iter().map(|step| log(text, &[step])).collect()
    }

    fn tree_edits(self, text: &str, name: &str) -> Vec<OpLog> {
        let document = xml(text);
        let mut logs = Vec::new();
        let mut attempt = |edit: &dyn Fn(&mut Recorder<'_>) -> Result<(), RecordError>| {
            let mut editor = Recorder::new(&document);
            logs.extend(edit(&mut editor).ok().map(|()| editor.log().unwrap()));
        };
        let paths = elements(&document);
        let (head, tail) = (format!("<{name}>"), format!("</{name}>"));
        for path in &paths[1..] {
            attempt(&|editor| editor.delete(Part::Node(path)));
            if self == Self::TreeWithAll {
                attempt(&|editor| editor.set(Part::Field(path, "k"), name));
                attempt(&|editor| editor.insert(Place::Fields(path), &format!(" k='{name}'")));
                attempt(&|editor| editor.set(Part::Name(path), name));
                attempt(&|editor| editor.wrap(Part::Node(path), &head, &tail));
                attempt(&|editor| editor.unwrap(path));
                attempt(&|editor| editor.split(Place::After(Part::Content(path))));
                attempt(&|editor| editor.join(path));
            }
        }
        let ends = paths.iter().map(|path| Place::After(Part::Content(path)));
        for place in ends.chain(paths[1..].iter().map(|path| Place::Before(Part::Node(path)))) {
            attempt(&|editor| editor.insert(place.clone(), &format!("{head}{tail}")));
            for path in &paths[1..] {
                attempt(&|editor| editor.move_to(Part::Node(path), place.clone()));
            }
        }
        logs
    }
}

/// Every forest of `size` elements, named in document order from the letter with index `first`.
fn forests(first: usize, size: usize) -> Vec<String> {
    let name = char::from(b'a' + first as u8);
    let mut all = if size == 0 { vec![String::new()] } else { Vec::new() };
    for inside in 0..size {
        for children in forests(first + 1, inside) {
            let rests = forests(first + 1 + inside, size - 1 - inside);
            all.extend(rests.iter().map(|rest| format!("<{name}>{children}</{name}>{rest}")));
        }
    }
    all
}

fn passes(bounds: &[(Engine, Condition, usize)]) {
    for (engine, condition, size) in bounds {
        let cases = check(engine, *condition, *size).unwrap_or_else(|found| panic!("{found}"));
        println!("{engine:?}, {condition:?}, size up to {size}: {cases} cases");
        assert!(cases > 20);
    }
}

#[test]
fn histories_of_lists_converge() {
    passes(&[
        (Engine::ListWithMoves, Condition::C1, 4),
        (Engine::ListWithMoves, Condition::C2, 2),
        (Engine::List, Condition::Histories(3), 1),
    ]);
}

#[test]
fn histories_of_trees_converge() {
    passes(&[(Engine::TreeWithAll, Condition::C1, 2), (Engine::Tree, Condition::C2, 1)]);
}

#[test]
#[ignore = "takes minutes, even when optimised"]
fn histories_of_lists_converge_within_wide_bounds() {
    passes(&[
        (Engine::ListWithMoves, Condition::C1, 8),
        (Engine::ListWithMoves, Condition::C2, 4),
        (Engine::ListWithMoves, Condition::Histories(3), 3),
        (Engine::List, Condition::Histories(4), 2),
    ]);
}

#[test]
#[ignore = "takes minutes, even when optimised"]
fn histories_of_trees_converge_within_wide_bounds() {
    passes(&[
        (Engine::TreeWithAll, Condition::C1, 5),
        (Engine::Tree, Condition::C2, 3),
        (Engine::TreeWithAll, Condition::Histories(3), 2),
    ]);
}

#[track_caller]
fn fails(function: Function, condition: Condition, story: &[&str]) {
    assert_eq!(check(&function, condition, 3).unwrap_err().to_string(), story.join("\n  "));
}

#[test]
fn ellis_and_gibbs_fail_c1_and_once_corrected_c2() {
    let story = [
        r#"C1 fails on "a""#,
        "A: site 0 does Ins(0, 'p', [0])",
        "B: site 1 does Del(0)",
        "the order B A fails: Ins(-1, 'p', [0]) does not fit",
    ];
    fails(Function::EllisGibbs, Condition::C1, &story);
    check(&Function::EllisGibbsCorrected, Condition::C1, 3).unwrap();
    let story = [
        r#"C2 fails on "a""#,
        "A: site 0 does Ins(1, 'p', [0])",
        "B: site 1 does Ins(0, 'q', [1])",
        "C: site 2 does Del(0)",
        "in the order A C B, the last one becomes Ins(0, 'q', [1])",
        "in the order C A B, the last one becomes Ins(1, 'q', [1])",
    ];
    fails(Function::EllisGibbsCorrected, Condition::C2, &story);
}

#[test]
fn position_words_pass_c1_and_weak_c2_and_yet_diverge() {
    check(&Function::PositionWords, Condition::C1, 3).unwrap();
    check(&Function::PositionWords, Condition::C2, 3).unwrap();
    let story = [
        r#"Histories(4) fails on "a""#,
        "A: site 0 does Ins(0, 'p', [])",
        "B: site 0 after A does Ins(1, 'q', [])",
        "C: site 1 does Ins(0, 'r', [])",
        "D: site 2 does Del(0)",
        r#"the order A B C D gives "pqr""#,
        r#"the order D A B C gives "prq""#,
    ];
    fails(Function::PositionWords, Condition::Histories(4), &story);
}
