//! Bytes and text, both ways.
//!
//! In: files, and numbers to show. Out: decoded text, and laid-out JSON and tables.
//! May use: the files at the root.

pub(crate) mod decode;
pub(crate) mod number;
pub(crate) mod read;
pub(crate) mod writers;
