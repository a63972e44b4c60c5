use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Audio that cannot be found, decoded or encoded.
    #[error("{}: {cause}", path.display())]
    Audio { path: PathBuf, cause: String },
    #[error(transparent)]
    File(#[from] beatloom_formats::Error),
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn audio(path: &Path, cause: impl ToString) -> Self {
        Self::Audio { path: path.to_owned(), cause: cause.to_string() }
    }
}
