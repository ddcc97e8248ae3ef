//! Times each merge with criterion, then prints the ratios that matter from this one run.

use std::path::PathBuf;
use std::time::Duration;

use criterion::{BatchSize, Bencher, Criterion, SamplingMode};
use diamond_types::list::ListCRDT;
use pleach_core::ops::{History, OpLog, Site, merge_logs, transform};
use pleach_core::{DefaultRules, Document, Merger};
use pleach_ops_benchmark::cpu::CpuTime;
use pleach_ops_benchmark::force;
use pleach_ops_benchmark::peers::{Logs, Peer, Yrs};
use pleach_ops_benchmark::workload::{Habit, Workload, letters};
use pleach_xml::Xml;

/// Groups of timings, each shown beside the first of its group.
struct Session {
    criterion: Criterion<CpuTime>,
    groups: Vec<(String, Vec<String>)>,
}

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("criterion")
}

impl Session {
    fn time(&mut self, group: &str, name: &str, routine: impl FnMut(&mut Bencher<'_, CpuTime>)) {
        let mut timings = self.criterion.benchmark_group(group);
        timings.sampling_mode(SamplingMode::Flat).bench_function(name, routine);
        timings.finish();
        match self.groups.iter_mut().find(|(known, _)| known == group) {
            Some((_, names)) => names.push(name.to_owned()),
            None => self.groups.push((group.to_owned(), vec![name.to_owned()])),
        }
    }

    fn print(&self) {
        let median = |group: &str, name: &str| {
            let file = folder().join(group).join(name).join("new/estimates.json");
            let estimates: serde_json::Value =
                serde_json::from_slice(&std::fs::read(file).ok()?).ok()?;
            estimates["median"]["point_estimate"].as_f64()
        };
        for (group, names) in &self.groups {
            let timed = names.iter().filter_map(|name| Some((name, median(group, name)?)));
            let timed: Vec<_> = timed.collect();
            for (index, (name, time)) in timed.iter().enumerate() {
                let ratio = match index {
                    0 => {
                        println!("\n{group}");
                        String::new()
                    }
                    _ if group.starts_with("growth") => {
                        format!("{:.1} times the row above", time / timed[index - 1].1)
                    }
                    _ => format!("{:.2} times as fast as {}", timed[0].1 / time, timed[0].0),
                };
                println!("  {name:<32} {:>10.3} ms  {ratio}", time / 1e6);
            }
        }
    }
}

/// Enough workloads of `count` keys that neither caches nor branch prediction can learn one.
fn scattered(count: usize) -> Vec<Workload> {
    let seeds = 0..100_000_usize.div_ceil(count) as u64;
    seeds.map(|seed| Workload::new(Habit::Scattered, count, seed)).collect()
}

/// Gives each of `items` in turn, for ever.
fn in_turn<'a, T>(items: &'a [T]) -> impl FnMut() -> &'a T {
    let mut items = items.iter().cycle();
    move || items.next().unwrap()
}

/// The ways in which Pleach merges, each under the group and the name that `label` gives.
fn time_pleach(session: &mut Session, workloads: &[Workload], label: impl Fn(&str) -> [String; 2]) {
    let logs: Vec<_> = workloads.iter().map(|it| (&*it.base, it.logs())).collect();
    let ([group, name], mut next) = (label("transform"), in_turn(&logs));
    session.time(&group, &name, |bencher| {
        bencher.iter(|| {
            let (base, [ours, theirs]) = next();
            transform(*base, ours, theirs).unwrap()
        });
    });

    let steps: Vec<_> = workloads.iter().map(|it| (&*it.base, it.steps())).collect();
    let ([group, name], mut next) = (label("normalize and transform"), in_turn(&steps));
    session.time(&group, &name, |bencher| {
        bencher.iter(|| {
            let (base, steps) = next();
            let [ours, theirs] = steps.each_ref().map(|it| OpLog::normalize(base, it).unwrap());
            transform(*base, &ours, &theirs).unwrap()
        });
    });

    let apart = logs.iter().map(|(base, [ours, theirs])| {
        let mut history = History::new(*base).unwrap();
        let transaction = history.clone().commit(Site(2), theirs).unwrap();
        history.commit(Site(1), ours).unwrap();
        (history, Some(transaction))
    });
    let apart: Vec<_> = apart.collect();
    let ([group, name], mut next) = (label("history"), in_turn(&apart));
    session.time(&group, &name, |bencher| {
        bencher.iter_batched_ref(
            || next().clone(),
            |(history, sent)| history.receive(sent.take()).unwrap(),
            BatchSize::PerIteration,
        );
    });
}

fn beside_force(session: &mut Session) {
    let workloads = scattered(3_000);
    let [local, remote] = &workloads[0].sides;
    let mut text = workloads[0].base.clone();
    let remote_later = force::merge(remote, local).0;
    local.iter().chain(remote_later.iter().flatten()).for_each(|key| key.press(&mut text));
    assert_eq!(letters(&text), letters(&merged_by::<Logs>(&workloads[0])));

    let group = "3000 against 3000 operations";
    session.time(group, "pairwise", |bencher| bencher.iter(|| force::merge(remote, local)));
    time_pleach(session, &workloads, |name| [group.to_owned(), name.to_owned()]);
}

fn growth(session: &mut Session) {
    for count in [1_000, 10_000, 100_000, 1_000_000] {
        let label = |name: &str| [format!("growth of {name}"), count.to_string()];
        time_pleach(session, &scattered(count), label);
    }
}

/// The comparison of Ignat and Norrie: the same edits in one log, and in a log for each paragraph.
fn per_node(session: &mut Session) {
    for paragraphs in [10, 100] {
        let each = |seed| Workload::new(Habit::Scattered, 3_000 / paragraphs, seed as u64);
        let nodes: Vec<Workload> = (0..paragraphs).map(each).collect();
        let flat = Workload::joined(&nodes);
        let pairwise = |workload: &Workload| force::merge(&workload.sides[1], &workload.sides[0]);
        let group = &format!("3000 operations a side in {paragraphs} paragraphs");
        session.time(group, "pairwise, one log", |bencher| bencher.iter(|| pairwise(&flat)));
        session.time(group, "pairwise, a log per node", |bencher| {
            bencher.iter(|| nodes.iter().map(pairwise).collect::<Vec<_>>());
        });
        let (xml, logs) = (Xml::new(), flat.logs());
        let base = Document::read(&xml, &flat.base).unwrap();
        session.time(group, "transform, as a list", |bencher| {
            bencher.iter(|| transform(base.text(), &logs[0], &logs[1]).unwrap());
        });
        session.time(group, "transform, as a tree", |bencher| {
            bencher.iter(|| transform(&base, &logs[0], &logs[1]).unwrap());
        });
        session.time(group, "merge with rules and conflicts", |bencher| {
            bencher.iter(|| merge_logs(&Merger::new(&DefaultRules), &base, &logs).unwrap());
        });
    }
}

fn merged_by<P: Peer>(workload: &Workload) -> String {
    let message = P::edit(&workload.base, 2, &workload.sides[1]).1;
    P::edit(&workload.base, 1, &workload.sides[0]).0.merge(&message)
}

fn time_peer<P: Peer>(session: &mut Session, workload: &Workload, name: &str) {
    assert_eq!(letters(&merged_by::<P>(workload)), letters(&merged_by::<Logs>(workload)));
    let message = P::edit(&workload.base, 2, &workload.sides[1]).1;
    session.time(&format!("{name}, decode and merge"), P::NAME, |bencher| {
        let ours = || P::edit(&workload.base, 1, &workload.sides[0]).0;
        bencher.iter_batched_ref(ours, |ours| ours.merge(&message), BatchSize::PerIteration);
    });
    session.time(&format!("{name}, edit, send and merge"), P::NAME, |bencher| {
        bencher.iter(|| merged_by::<P>(workload));
    });
}

fn beside_peers(session: &mut Session) {
    for (habit, count, name) in [
        (Habit::Scattered, 3_000, "3000 scattered keys"),
        (Habit::Typing, 6_000, "6000 typed keys"),
    ] {
        let workload = Workload::new(habit, count, 1);
        time_peer::<ListCRDT>(session, &workload, name);
        time_peer::<Yrs>(session, &workload, name);
        time_peer::<Logs>(session, &workload, name);
        time_peer::<History<'_>>(session, &workload, name);
    }
}

fn main() {
    // An earlier run's timings must not stand in for those that a filter leaves out.
    let _ = std::fs::remove_dir_all(folder());
    let criterion = Criterion::default()
        .with_measurement(CpuTime)
        .output_directory(&folder())
        .sample_size(10)
        .nresamples(2_000)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(600))
        .configure_from_args();
    let mut session = Session { criterion, groups: Vec::new() };
    for part in [beside_force, growth, per_node, beside_peers] {
        part(&mut session);
    }
    session.print();
}
