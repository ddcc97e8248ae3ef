//! A restructuring against an edit gives the right result or a conflict, never something else.

use std::collections::BTreeMap;

use rand::seq::IndexedRandom;

use crate::model::{Generator, LAYOUTS, Layout, content};
use crate::{merge, seeds};

#[test]
fn a_restructuring_and_an_edit_both_apply() {
    let mut wrong = Vec::new();
    // For each kind of restructuring: the merges that were clean, and those that had a result.
    let mut tally = BTreeMap::<String, (u32, u32)>::new();
    for seed in seeds(600) {
        let mut generator = Generator::new(seed);
        let base = generator.document();
        let Some((restructuring, ours)) = generator.structural_edit(&base) else { continue };
        // Most edits in a document miss the restructured part, so make most of them beside it.
        let holder = base
            .all()
            .into_iter()
            .find(|it| it.children.iter().any(|it| it.id == restructuring.target()));
        let scope = holder.filter(|_| seed % 5 > 0).unwrap_or(&base);
        let Some((edit, _)) = generator.content_edit(scope) else { continue };
        let theirs = edit.outcomes(&base).remove(0);

        let orders = [edit.outcomes(&ours), restructuring.outcomes(&theirs)];
        let right: Vec<String> =
            orders.iter().flatten().map(|it| content(&it.write(Layout::Spaces))).collect();
        let mut layout = || {
            if seed % 3 == 0 {
                *LAYOUTS.choose(&mut generator.rng).unwrap()
            } else {
                Layout::Spaces
            }
        };
        let texts = [base.write(layout()), ours.write(layout()), theirs.write(layout())];
        let merged = merge(&texts[0], &[&texts[1], &texts[2]]);
        if merged.text().is_some_and(|text| !right.contains(&content(&text))) {
            wrong.push((
                texts.concat().len(),
                seed,
                restructuring.clone(),
                edit,
                texts,
                merged.text().unwrap().into_owned(),
            ));
        }
        let kind = format!("{restructuring:?}").split('(').next().unwrap().to_owned();
        let counts = tally.entry(kind).or_default();
        *counts =
            (counts.0 + u32::from(merged.is_clean()), counts.1 + u32::from(!right.is_empty()));
    }
    println!("clean, of those with a result: {tally:?}");
    wrong.sort_by_key(|case| case.0);
    for (_, seed, restructuring, edit, [base, ours, theirs], result) in wrong.iter().take(3) {
        println!(
            "seed {seed}: {restructuring:.60?} against {edit:.60?}\n{base}{ours}{theirs}gave\n{result}"
        );
    }
    assert!(wrong.is_empty(), "{} merges are wrong", wrong.len());
    for (kind, (clean, possible)) in tally {
        assert!(clean * 5 >= possible * 4, "{kind}: only {clean} of {possible} merge");
    }
}
