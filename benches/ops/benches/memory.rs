//! The most memory that merging takes beyond its inputs, for each operation.

use peak_alloc::PeakAlloc;
use pleach_core::ops::{History, OpLog, Site, transform};
use pleach_ops_benchmark::workload::{Habit, Workload};

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

fn peak<T>(work: impl FnOnce() -> T) -> usize {
    let before = ALLOCATOR.current_usage();
    ALLOCATOR.reset_peak_usage();
    let _result = work();
    ALLOCATOR.peak_usage() - before
}

fn main() {
    println!("\nPeak bytes for each operation, with ten characters of text for each");
    println!("{:>12} {:>10} {:>10} {:>10}", "operations", "normalize", "transform", "history");
    for count in [1_000, 10_000, 100_000, 1_000_000] {
        let workload = Workload::new(Habit::Scattered, count, 1);
        let (base, steps, [ours, theirs]) = (&*workload.base, workload.steps(), workload.logs());
        let mut history = History::new(base).unwrap();
        let transaction = history.clone().commit(Site(2), &theirs).unwrap();
        history.commit(Site(1), &ours).unwrap();
        let [normalize, transform, history] = [
            peak(|| steps.each_ref().map(|steps| OpLog::normalize(base, steps))),
            peak(|| transform(base, &ours, &theirs)),
            peak(|| history.receive([transaction])),
        ]
        .map(|bytes| bytes / (2 * count));
        println!("{count:>12} {normalize:>10} {transform:>10} {history:>10}");
    }
}
