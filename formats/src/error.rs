use std::io;
use std::path::{Path, PathBuf};

/// Why a file could not be read or written. Every variant names the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("{}: {cause}", path.display())]
    Malformed { path: PathBuf, cause: String },
    #[error("{}: {cause}", path.display())]
    Unsupported { path: PathBuf, cause: String },
    #[error("{}: over the limit of {limit}", path.display())]
    Limit { path: PathBuf, limit: String },
}

impl Error {
    /// For `map_err`: attaches the path that an I/O error lacks.
    pub fn io(path: &Path) -> impl FnOnce(io::Error) -> Self + '_ {
        move |source| Self::Io { path: path.to_owned(), source }
    }

    pub(crate) fn malformed(path: &Path, cause: impl Into<String>) -> Self {
        Self::Malformed { path: path.to_owned(), cause: cause.into() }
    }

    pub(crate) fn unsupported(path: &Path, cause: impl Into<String>) -> Self {
        Self::Unsupported { path: path.to_owned(), cause: cause.into() }
    }

    pub(crate) fn limit(path: &Path, limit: impl Into<String>) -> Self {
        Self::Limit { path: path.to_owned(), limit: limit.into() }
    }
}
