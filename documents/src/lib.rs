//! Merges stored documents: bytes in, bytes and conflicts out.
