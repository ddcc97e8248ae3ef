//! What the fuzz targets share: documents and edits made from a fuzzer's bytes, and the laws.

mod dice;
mod edits;
pub mod laws;
pub mod logs;
mod markdown;
mod model;
mod versions;
mod xml;

pub use versions::Versions;

/// The bytes before and after the first form feed, which none of the formats needs.
pub fn two_files(bytes: &[u8]) -> [&[u8]; 2] {
    let mut files = bytes.splitn(2, |byte| *byte == b'\x0C');
    [(); 2].map(|()| files.next().unwrap_or_default())
}
