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
    for seed in seeds(1200) {
        let mut generator = Generator::new(seed);
        let base = generator.document();
        let Some((restructuring, ours)) = generator.structural_edit(&base) else { continue };
        // Most edits in a document miss the restructured part, so look for one that is near it.
        let untouched: Vec<String> = ours.all().iter().map(|node| node.write(Layout::OneLine)).collect();
        let mut candidates = (0..8).filter_map(|_| generator.content_edit(&base)).collect::<Vec<_>>();
        candidates.sort_by_cached_key(|(_, theirs)| {
            let remaining: Vec<String> = theirs.all().iter().map(|node| node.write(Layout::OneLine)).collect();
            let texts = base.all().into_iter().map(|node| node.write(Layout::OneLine));
            texts.filter(|text| !untouched.contains(text) && !remaining.contains(text)).count()
        });
        let Some((edit, theirs)) = (if seed % 2 == 0 { candidates.pop() } else { candidates.into_iter().next() }) else { continue };

        let orders = [edit.outcomes(&ours), restructuring.outcomes(&theirs)];
        let right: Vec<String> = orders.iter().flatten().map(|it| content(&it.write(Layout::Spaces))).collect();
        let mut layout = || if seed % 3 == 0 { *LAYOUTS.choose(&mut generator.rng).unwrap() } else { Layout::Spaces };
        let texts = [base.write(layout()), ours.write(layout()), theirs.write(layout())];
        let merged = merge(&texts[0], &[&texts[1], &texts[2]]);
        if merged.text().is_some_and(|text| !right.contains(&content(&text))) {
            wrong.push((texts.concat().len(), seed, restructuring.clone(), edit, texts, merged.text().unwrap().into_owned()));
        }
        let kind = format!("{restructuring:?}").split('(').next().unwrap().to_owned();
        let counts = tally.entry(kind).or_default();
        *counts = (counts.0 + u32::from(merged.is_clean()), counts.1 + u32::from(!right.is_empty()));
    }
    println!("clean, of those with a result: {tally:?}");
    wrong.sort_by_key(|case| case.0);
    for (_, seed, restructuring, edit, [base, ours, theirs], result) in wrong.iter().take(4) {
        println!("seed {seed}: {restructuring:.60?} against {edit:.60?}\n{base}{ours}{theirs}gave\n{result}");
    }
    assert!(wrong.is_empty(), "{} merges are wrong", wrong.len());
    for (kind, (clean, possible)) in tally {
        assert!(clean * 10 >= possible * 9, "{kind}: only {clean} of {possible} merge");
    }
}
