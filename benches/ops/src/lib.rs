//! The workloads of the benchmark, and the merges that Pleach is measured against.

pub mod cpu;
pub mod force;
pub mod peers;
pub mod workload;
