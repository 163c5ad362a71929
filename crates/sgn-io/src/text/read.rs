//! Reading bytes within a limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::text::decode::too_large;

/// The bytes of a file. One larger than `limit` bytes is refused without being read.
pub fn read_file(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    if file.metadata()?.len() > limit as u64 {
        return Err(beyond(limit));
    }
    read_limited(file, limit)
}

/// The bytes of a stream, which is given up once it passes `limit` bytes.
pub fn read_limited(source: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(1 << 12);
    source
        .take((limit as u64).saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() > limit {
        Err(beyond(limit))
    } else {
        Ok(bytes)
    }
}

fn beyond(limit: usize) -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, too_large(limit).cause)
}
