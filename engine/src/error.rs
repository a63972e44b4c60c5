use std::path::{Path, PathBuf};

/// Why sound could not be read, rendered or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Audio that cannot be found, decoded or encoded.
    #[error("{}: {cause}", path.display())]
    Audio {
        /// The audio file.
        path: PathBuf,
        /// Completes "FILE: …".
        cause: String,
    },
    /// A file could not be created or moved into place.
    #[error(transparent)]
    File(#[from] beatloom_formats::Error),
    /// The progress callback said to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn audio(path: &Path, cause: impl ToString) -> Self {
        Self::Audio { path: path.to_owned(), cause: cause.to_string() }
    }
}
