//! Reading inputs within a limit, and writing outputs whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::status::bad_input;

/// Whether a path is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// A file's name for messages, and its bytes.
pub fn read(path: &Path, limit: usize) -> Result<(String, Vec<u8>)> {
    let (name, bytes) = if is_standard(path) {
        (
            "standard input".to_owned(),
            sgn_io::read_limited(io::stdin().lock(), limit),
        )
    } else {
        (path.display().to_string(), sgn_io::read_file(path, limit))
    };
    let bytes = bytes.map_err(|error| bad_input(format!("cannot read {name}: {error}")))?;
    Ok((name, bytes))
}

/// Writes to standard output. A reader that has stopped listening is not an error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic when that is closed.
pub fn tell(message: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// The files of one run, so that no output takes the place of an input or of another output.
pub struct Claims(Vec<(PathBuf, &'static str)>);

impl Claims {
    pub fn new<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        let files = inputs.into_iter().map(|path| {
            if is_standard(path) {
                Path::new("/dev/stdin")
            } else {
                path
            }
        });
        Self(
            files
                .filter_map(|path| Some((path.canonicalize().ok()?, "an input")))
                .collect(),
        )
    }

    /// Checks now that the path given to `flag` can be written later.
    pub fn claim(&mut self, flag: &str, path: Option<&Path>) -> Result<Option<Output>> {
        let Some(path) = path else { return Ok(None) };
        let refuse = |why: &dyn std::fmt::Display| {
            bad_input(format!("cannot write {} ({flag}): {why}", path.display()))
        };
        let output = Output::check(path).map_err(|error| refuse(&error))?;
        if let Output::File(target) = &output {
            if let Some((_, role)) = self.0.iter().find(|(other, _)| other == target) {
                return Err(refuse(&format!(
                    "it is {role} of this run; choose another name"
                )));
            }
            self.0.push((target.clone(), "another output"));
        }
        Ok(Some(output))
    }
}

/// A place that was writable when the run began.
pub enum Output {
    Standard,
    /// A pipe or a device, which cannot be replaced and is written in place.
    Stream(PathBuf),
    /// A regular file by its canonical path, so that a link to it stays a link.
    File(PathBuf),
}

impl Output {
    fn check(path: &Path) -> io::Result<Self> {
        if is_standard(path) || path == Path::new("/dev/stdout") {
            return Ok(Self::Standard);
        }
        let target = match fs::metadata(path) {
            Ok(found) if found.is_dir() => {
                return Err(io::Error::other("it is a folder; add a file name"));
            }
            Ok(found) if !found.is_file() => return Ok(Self::Stream(path.to_owned())),
            Ok(_) => {
                // Renaming would replace a file that is protected, or that another program has locked.
                OpenOptions::new().write(true).open(path)?;
                path.canonicalize()?
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            Err(_) => {
                let name = path
                    .file_name()
                    .filter(|_| !path.to_string_lossy().ends_with(std::path::is_separator));
                let folder = path
                    .parent()
                    .filter(|folder| !folder.as_os_str().is_empty())
                    .unwrap_or(Path::new("."));
                let folder = folder
                    .canonicalize()
                    .map_err(|_| io::Error::other("its folder does not exist"))?;
                folder.join(name.ok_or_else(|| io::Error::other("it has no file name"))?)
            }
        };
        // The draft is made again later, so that an interrupted solve leaves nothing behind.
        Draft::beside(&target)?;
        Ok(Self::File(target))
    }

    pub fn is_standard(&self) -> bool {
        matches!(self, Self::Standard)
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let (Self::Stream(path) | Self::File(path)) = self else {
            return print(write);
        };
        let fill = |file: File| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            write(&mut out)?;
            out.flush()
        };
        let written = match self {
            Self::File(_) => Draft::beside(path).and_then(|(draft, file)| {
                if let Ok(old) = fs::metadata(path) {
                    // Not every file system has permissions to keep.
                    let _ = file.set_permissions(old.permissions());
                }
                fill(file)?;
                fs::rename(&draft.0, path)
            }),
            _ => OpenOptions::new().write(true).open(path).and_then(fill),
        };
        match written {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.with_context(|| format!("cannot write {}", path.display())),
        }
    }

    pub fn write_bytes(&self, bytes: &[u8]) -> Result<()> {
        self.write(|out| out.write_all(bytes))
    }
}

/// A temporary file that is removed unless it has been renamed.
struct Draft(PathBuf);

impl Draft {
    fn beside(target: &Path) -> io::Result<(Self, File)> {
        // Hosts that share a folder can share a process number too, so the time joins it.
        let nanoseconds = std::time::UNIX_EPOCH
            .elapsed()
            .map_or(0, |time| time.subsec_nanos());
        let path = target.with_file_name(format!(".sgn-{}-{nanoseconds}.tmp", std::process::id()));
        let file = File::create_new(&path)?;
        Ok((Self(path), file))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}
