//! The merge by line, and through it the markers.

use pleach_documents::{MarkerStyle, Markers, Policy, is_binary, merge_lines};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

fn merged(base: &str, sides: &[&str], policy: &Policy, markers: &Markers) -> String {
    let sides: Vec<_> = sides.iter().map(|side| side.as_bytes()).collect();
    String::from_utf8(merge_lines(base.as_bytes(), &sides, policy, markers).bytes).unwrap()
}

#[test]
fn changes_that_stand_apart_all_apply() {
    let mut random = SmallRng::seed_from_u64(1);
    for _ in 0..300 {
        let mut texts: [String; 5] = Default::default();
        for block in 0..random.random_range(0..8) {
            let [old, new] = ["old", "new"].map(|word| {
                (0..random.random_range(0..3))
                    .map(|line| format!("{word} {block} {line}\n"))
                    .collect::<String>()
            });
            let changes = [false, random.random(), random.random(), random.random()];
            let merged = changes.contains(&true);
            for (text, is_changed) in texts.iter_mut().zip(changes.into_iter().chain([merged])) {
                *text += &format!("{}same {block}\n", if is_changed { &new } else { &old });
            }
        }
        let [base, first, second, third, wanted] = &texts;
        assert_eq!(
            &merged(base, &[first, second, third], &Policy::Mark, &Markers::default()),
            wanted
        );
    }
}

#[test]
fn markers_hold_any_number_of_sides() {
    let mut markers = Markers::default();
    markers.style = MarkerStyle::WithBase;
    let result = merged("a\n0\n", &["a\n1\n", "a\n", "a\n3"], &Policy::Mark, &markers);
    assert_eq!(
        result,
        "a\n<<<<<<< ours\n1\n||||||| base\n0\n======= theirs\n=======\n3\n>>>>>>> side 3\n"
    );
}

#[test]
fn markers_are_longer_than_lines_that_look_like_them() {
    let result = merged("0\n", &["Heading\n=======\n", "2\n"], &Policy::Mark, &Markers::default());
    assert_eq!(result, "<<<<<<<< ours\nHeading\n=======\n========\n2\n>>>>>>>> theirs\n");
}

#[test]
fn policies_settle_conflicts() {
    for (policy, wanted) in
        [(Policy::Ours, "1"), (Policy::Theirs, "2"), (Policy::Base, "0"), (Policy::Union, "1\n2")]
    {
        assert_eq!(merged("0", &["1", "2"], &policy, &Markers::default()), wanted);
    }
}

#[test]
fn any_encoding_comes_out_as_it_went_in() {
    let stores: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|it| it as u8).collect(),
        |text| text.into(),
    ];
    for store in stores {
        let [base, ours, theirs] = ["é", "è", "ê"].map(|it| store(&format!("ü\r\n{it}\r\n")));
        let merge = merge_lines(&base, &[&ours, &theirs], &Policy::Mark, &Markers::default());
        assert_eq!(
            merge.bytes,
            store("ü\r\n<<<<<<< ours\r\nè\r\n=======\r\nê\r\n>>>>>>> theirs\r\n")
        );
        assert_eq!((merge.conflict_lines, is_binary(&base)), (vec![2], false));
    }
    assert!(is_binary(b"GIF89a\0"));
}
