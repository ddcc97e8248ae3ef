//! The dialogue in a terminal: one conflict at a time, and one answer to a line.

use std::collections::HashMap;
use std::io::{self, BufRead, IsTerminal, Write};

use pleach_documents::{Choice, Side};
use pleach_resolve::Refusal;

use super::painting::{Ink, Painter};
use super::{Ending, Sitting, editor, key_of};
use crate::failure::Failure;
use crate::pages::{Names, counted};
use crate::terminal::say;

const HELP: &str = "\
  o, t, 3…   take ours, theirs, or a further side
  b          keep the base
  a          keep both, one after the other
  O T B A    the same for every open conflict of this kind; or `all 3`
  e          edit ours; `e t` starts from theirs, and so on
  w, n       widen to the sentence, paragraph or element around it; narrow again
  s          skip it, and leave it marked
  u          undo the last step
  q          quit: keep the choices made, and leave the rest marked
  Ctrl-C     stop, and write nothing to this file
";

#[derive(Clone, Debug, PartialEq, Eq)]
enum Answer {
    Take(Choice),
    TakeForKind(Choice),
    Edit(Option<Choice>),
    Widen,
    Narrow,
    Skip,
    Undo,
    Quit,
    Help,
}

/// Standard error carries the dialogue, since standard output may carry the result.
pub(super) fn hold(sitting: &mut Sitting<'_, '_>) -> Result<Ending, Failure> {
    let Some(mut case) = sitting.next_asked(0) else { return Ok(Ending::Next) };
    if !io::stdin().is_terminal() || !io::stderr().is_terminal() {
        return Err(Failure::in_file(
            sitting.name,
            "there is no terminal in which to ask about its conflicts",
        )
        .hint(
            "use --web, or settle them with --resolve ours|theirs or `pleach merge --decisions`",
        ));
    }
    let mut talk =
        Talk { names: sitting.names(), sitting, painter: Painter::new(), typed: HashMap::new() };
    talk.show(case);
    loop {
        let next = match talk.ask(case) {
            Answer::Quit => return Ok(Ending::Quit),
            answer => talk.follow(case, answer),
        };
        match next {
            Ok(Step::Stay) => continue,
            Ok(Step::To(other)) => case = other,
            Ok(Step::Onward) => match talk.sitting.next_asked(case + 1) {
                Some(next) => case = next,
                None => return Ok(Ending::Next),
            },
            Err(refusal) => {
                say(refusal);
                continue;
            }
        }
        talk.show(case);
    }
}

enum Step {
    Stay,
    Onward,
    To(usize),
}

struct Talk<'t, 's, 'i> {
    sitting: &'t mut Sitting<'s, 'i>,
    names: Names,
    painter: Painter,
    /// Edits that were refused, under the name of their conflict.
    typed: HashMap<String, Vec<String>>,
}

impl Talk<'_, '_, '_> {
    fn show(&self, index: usize) {
        let (resolution, paint) =
            (&*self.sitting.resolution, |ink, it: &str| self.painter.paint(ink, it));
        let (case, name) = (&resolution.cases()[index], self.sitting.name.display());
        let heading = format!("{name}: conflict {} of {}", index + 1, resolution.cases().len());
        let mut text = format!("\n{}\n", paint(Ink::Bold, &heading));
        for (label, value) in [("path", &case.path), ("level", &case.level), ("why", &case.reason)]
        {
            text += &format!(
                "  {} {}\n",
                paint(Ink::Dim, &format!("{label:5}")),
                paint(Ink::Plain, value)
            );
        }
        let (viewer, mut versions) = (resolution.viewer(), resolution.options(index));
        versions.retain(|choice| *choice != Choice::Union);
        versions.sort_by_key(|choice| *choice != Choice::Base);
        for choice in versions {
            let label = self.names.label(&choice).map(|it| format!(" ({it})")).unwrap_or_default();
            text +=
                &format!("\n  {}\n", paint(Ink::Bold, &format!("{}{label}", Names::name(&choice))));
            let passages = viewer.passages(index, &choice);
            let places: Vec<String> = passages.iter().map(|it| self.painter.passage(it)).collect();
            text += &places.join(&format!("  {}\n", paint(Ink::Dim, "and")));
        }
        write(&text);
    }

    /// The end of input is the answer to quit.
    fn ask(&self, case: usize) -> Answer {
        let resolution = &*self.sitting.resolution;
        let options = resolution.options(case).into_iter();
        let mut offers: Vec<String> =
            options.map(|it| format!("{} {}", key_of(&it), Names::name(&it))).collect();
        offers.push("e edit".to_owned());
        offers.extend(resolution.wider(case).map(|wider| format!("w widen to {wider}")));
        offers.extend(resolution.cases()[case].is_widened.then(|| "n narrow".to_owned()));
        offers.extend(["s skip", "u undo", "q quit", "? help"].map(str::to_owned));
        write(&format!("\n{}\n> ", self.painter.paint(Ink::Bold, &offers.join(", "))));

        let mut line = Vec::new();
        match io::stdin().lock().read_until(b'\n', &mut line) {
            Ok(1..) => Answer::of(&String::from_utf8_lossy(&line)),
            _ => Answer::Quit,
        }
    }

    fn follow(&mut self, case: usize, answer: Answer) -> Result<Step, Refusal> {
        let resolution = &mut *self.sitting.resolution;
        Ok(match answer {
            Answer::Take(choice) => resolution.choose(case, choice).map(|()| Step::Onward)?,
            Answer::TakeForKind(choice) => {
                let count = resolution.choose_for_kind(case, choice)?;
                say(format_args!("settled {}", counted(count, "conflict")));
                Step::Onward
            }
            Answer::Edit(start) => self.edit(case, start.as_ref()),
            Answer::Widen => Step::To(resolution.widen(case)?),
            Answer::Narrow => Step::To(resolution.narrow(case)?),
            Answer::Undo => Step::To(resolution.undo()?),
            Answer::Skip => Step::Onward,
            Answer::Help | Answer::Quit => {
                write(&format!("  {HELP}"));
                Step::Stay
            }
        })
    }

    fn edit(&mut self, index: usize, start: Option<&Choice>) -> Step {
        let resolution = &mut *self.sitting.resolution;
        let case = &resolution.cases()[index];
        let name = format!("{:?} {}", case.id, case.path);
        let kept = self.typed.get(&name).filter(|_| start.is_none()).cloned();
        let start = start.unwrap_or(&Choice::Side(Side::OURS));
        let mut texts = kept.unwrap_or_else(|| resolution.editable(index, start));
        let places = texts.len();
        for (place, text) in texts.iter_mut().enumerate() {
            if places > 1 {
                say(format_args!("editing place {} of {places}", place + 1));
            }
            match editor::edit(text, self.sitting.name) {
                Ok(typed) => *text = typed,
                Err(failure) => {
                    failure.print();
                    return Step::Stay;
                }
            }
        }
        let Err(refusal) = resolution.choose(index, resolution.typed(index, &texts)) else {
            return Step::Onward;
        };
        say(refusal);
        say("your text is kept: `e` opens it again");
        self.typed.insert(name, texts);
        Step::Stay
    }
}

impl Answer {
    fn of(line: &str) -> Self {
        let words: Vec<&str> = line.split_whitespace().collect();
        let answer = match words[..] {
            ["e" | "edit"] => Some(Self::Edit(None)),
            ["e" | "edit", version] => choice(version).map(|it| Self::Edit(Some(it))),
            ["all", version] | [version @ ("O" | "T" | "B" | "A")] => {
                choice(&version.to_ascii_lowercase()).map(Self::TakeForKind)
            }
            ["w" | "widen"] => Some(Self::Widen),
            ["n" | "narrow"] => Some(Self::Narrow),
            ["s" | "skip"] => Some(Self::Skip),
            ["u" | "undo"] => Some(Self::Undo),
            ["q" | "quit"] => Some(Self::Quit),
            [version] => choice(version).map(Self::Take),
            _ => None,
        };
        answer.unwrap_or(Self::Help)
    }
}

fn choice(word: &str) -> Option<Choice> {
    Some(match word {
        "o" | "ours" => Choice::Side(Side::OURS),
        "t" | "theirs" => Choice::Side(Side::THEIRS),
        "b" | "base" => Choice::Base,
        "a" | "both" => Choice::Union,
        number => Choice::Side(Side(number.parse::<usize>().ok()?.checked_sub(1)?)),
    })
}

/// Writes text that is painted already.
fn write(text: &str) {
    // If the terminal is gone, the next answer is the end of input.
    let _ = io::stderr().write_all(text.as_bytes());
}
