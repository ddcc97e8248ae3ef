//! Lossless XML reading and well-formedness checks for Pleach.
