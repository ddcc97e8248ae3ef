//! What holds for any merge: on generated ones, and on those in the folder `PLEACH_MERGES`.

use std::path::PathBuf;
use std::{env, fs};

use pleach_documents::{Choice, Inputs, Limits, Markers, Policy};
use pleach_resolve::{Form, Marked, Resolution};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::support::*;

/// Checks every law, and tells whether the merge conflicts.
fn check(name: &str, versions: &[Vec<u8>; 3], seeds: u64) -> bool {
    let inputs = inputs(name, versions);
    let start = Resolution::new(inputs.merge().unwrap());
    if !start.cases().iter().any(|case| case.is_open()) {
        return false;
    }
    let by_policy = inputs.schema().with_policy(Policy::Ours);
    let by_policy = Inputs::decode(
        name,
        &versions[0],
        &[&versions[1], &versions[2]],
        &by_policy,
        &Limits::DEFAULT,
    )
    .unwrap();
    let by_policy = by_policy.merge().unwrap();
    let mut one_by_one = start.clone();
    for case in (0..start.cases().len()).filter(|case| start.cases()[*case].is_open()) {
        one_by_one.choose(case, OURS).unwrap();
    }
    let ours = one_by_one.write(&with_base()).unwrap().bytes;
    assert!(ours == *by_policy.write(&Markers::default()).unwrap().bytes, "ours throughout");

    // The judge loads no DTD, so it cannot read every real document.
    let is_judged = versions[1..].iter().all(|side| is_well_formed(side));
    let is_sound = |bytes: &[u8]| match is_judged {
        true => is_well_formed(bytes),
        false => crate::support::inputs(name, &[bytes]).read().is_ok(),
    };
    for seed in 0..seeds {
        let mut resolution = start.clone();
        settle_at_random(&mut resolution, &mut SmallRng::seed_from_u64(seed));
        assert!(is_sound(&resolution.write(&with_base()).unwrap().bytes), "seed {seed}");
    }

    let with_elements = start.write(&Form::Elements).unwrap().bytes;
    assert!(is_sound(&with_elements), "elements");
    let read_back = Marked::read(&with_elements).unwrap().unwrap().versions(None).unwrap();
    assert!(read_back[1..] == [ours, taking(&start, &THEIRS)], "elements read back");
    let marked = Marked::read(&start.write(&with_base()).unwrap().bytes).unwrap().unwrap();
    assert!(marked.is_untouched_result_of(start.merge().unwrap()), "markers read back");

    show_everything(&start);
    true
}

/// Chooses, edits, widens and undoes until nothing is open.
fn settle_at_random(resolution: &mut Resolution, random: &mut SmallRng) {
    for _ in 0..100 + 50 * resolution.cases().len() {
        let open = (0..resolution.cases().len()).filter(|it| resolution.cases()[*it].is_open());
        let Some(&case) = open.collect::<Vec<_>>().choose(random) else { return };
        let choice = resolution.options(case).choose(random).unwrap().clone();
        let _refused = match random.random_range(0..12) {
            0 => resolution.widen(case).map(drop),
            1 => resolution.undo().map(drop),
            2 => {
                resolution.choose(case, resolution.typed(case, &resolution.editable(case, &choice)))
            }
            3 => resolution.choose_for_kind(case, choice).map(drop),
            _ => resolution.choose(case, choice),
        };
    }
    panic!("no choice is accepted");
}

fn show_everything(resolution: &Resolution) {
    let (viewer, review) = (resolution.viewer(), resolution.review().unwrap());
    let listed: Vec<usize> = viewer.outline().iter().filter_map(|row| row.case).collect();
    assert_eq!(listed, (0..resolution.cases().len()).collect::<Vec<_>>());
    for (index, case) in resolution.cases().iter().enumerate() {
        for choice in [OURS, THEIRS, Choice::Base] {
            assert_eq!(viewer.passages(index, &choice).len(), case.places());
        }
    }
    assert!(review.edits().iter().all(|edit| !review.passage(edit).runs.is_empty()));
}

/// A document in which each part is the base's, or now and then another.
fn generated(random: &mut SmallRng, changes: f64) -> Vec<u8> {
    let parts: [&[&str]; 10] = [
        &["<!-- 2020 -->", "<!-- 2021 -->", "<!-- 2022 -->", ""],
        &["<r xmlns:n='u' v='1'>", "<r v='1'>", "<r xmlns:n='u' v='2'>", "<r xmlns:n='u' v='é'>"],
        &["<e id='a' w='1'/>", "<e id='a' w='2'/>", "<e id='a'>3</e>", ""],
        &[
            "<p>Ça va. The ferry leaves at dawn.</p>",
            "<p>Ça va. The <b>ferry leaves</b> at noon.</p>",
            "<p>Ça va.</p><p>The boat leaves at dusk.</p>",
            "",
        ],
        &["<g id='x'>MOVED</g>", "<g id='x'/>", "<h id='x'>MOVED</h>", "<k id='x'>MOVED</k>"],
        &["<g id='y'>MOVED</g>", "<g id='y'/>", "<g id='y'><i/>MOVED</g>"],
        &["<g id='z'>MOVED</g>", ""],
        &["<![CDATA[one\ntwo]]>", "<![CDATA[one\n2]]>", "<![CDATA[one\n<]]>"],
        &["", "<n:added/>", "<e id='b' w='1'/>", "<e id='b' w='2'/>"],
        &["</r>"],
    ];
    let mut part = |all: &[&'static str]| {
        if random.random_bool(changes) { *all.choose(random).unwrap() } else { all[0] }
    };
    let mut text = parts.map(&mut part).join("\n");
    if !text.contains("xmlns:n") {
        text = text.replace("<n:", "<");
    }
    let moved = "<m id='m'>a part that moves</m>";
    text.replacen("MOVED", moved, 1).replace("MOVED", "").into_bytes()
}

#[test]
fn generated_merges_keep_the_laws() {
    let conflicting = (0..150).filter(|seed| {
        let mut random = SmallRng::seed_from_u64(*seed);
        let versions = [0.0, 0.7, 0.7].map(|changes| generated(&mut random, changes));
        versions.iter().for_each(|it| println!("{seed}:\n{}", String::from_utf8_lossy(it)));
        check("a.xml", &versions, 3)
    });
    assert!(conflicting.count() > 50);
}

#[test]
#[ignore = "needs PLEACH_MERGES, a folder of folders with base.xml, ours.xml and theirs.xml"]
fn real_merges_keep_the_laws() {
    let folders = fs::read_dir(env::var_os("PLEACH_MERGES").unwrap()).unwrap();
    let folders: Vec<PathBuf> =
        folders.map(|it| it.unwrap().path()).filter(|it| it.is_dir()).collect();
    let (mut conflicting, mut failed) = (0, Vec::new());
    for folder in &folders {
        let versions =
            ["base.xml", "ours.xml", "theirs.xml"].map(|it| fs::read(folder.join(it)).unwrap());
        match std::panic::catch_unwind(|| check("document.xml", &versions, 3)) {
            Ok(conflicts) => conflicting += usize::from(conflicts),
            Err(_) => failed.push(folder),
        }
    }
    println!("{conflicting} of {} merges conflict, and keep the laws", folders.len());
    assert!(failed.is_empty() && conflicting > 0, "{failed:?}");
}
