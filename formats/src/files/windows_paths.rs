//! Windows' several spellings of one path. On other systems these change nothing.

use std::path::{Path, PathBuf};

/// Past this, less room for a journal's suffix, Windows wants a path to begin with `\\?\`.
const LONGEST_PLAIN: usize = 240;

/// `\\?\C:\a` as `C:\a`, and `\\?\UNC\host\a` as `\\host\a`.
fn without_verbatim_prefix(text: &str) -> Option<String> {
    if let Some(share) = text.strip_prefix(r"\\?\UNC\") {
        return Some(format!(r"\\{share}"));
    }
    let on_a_drive = text.strip_prefix(r"\\?\")?;
    (on_a_drive.get(1..3) == Some(r":\")).then(|| on_a_drive.to_owned())
}

fn with_verbatim_prefix(absolute: &str) -> String {
    match absolute.strip_prefix(r"\\") {
        Some(rest) if rest.starts_with(['?', '.']) => absolute.to_owned(),
        Some(share) => format!(r"\\?\UNC\{share}"),
        None => format!(r"\\?\{absolute}"),
    }
}

/// As users and other programs write it, unless it would then lead elsewhere.
pub(crate) fn plain(path: &Path) -> PathBuf {
    if cfg!(windows)
        && let Some(text) = path.to_str().and_then(without_verbatim_prefix)
        && super::NameFault::of(Path::new(&text)).is_none()
    {
        return text.into();
    }
    path.to_owned()
}

/// The path to give SQLite, which unlike Rust does not lift Windows' limit of 260 characters.
///
/// It is absolute, so that a name beginning with `file:` is not taken for a URI.
pub fn sqlite_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    match path.to_str() {
        Some(text) if cfg!(windows) && text.len() > LONGEST_PLAIN => {
            with_verbatim_prefix(text).into()
        }
        _ => path,
    }
}

/// `path` with the capitals that it has on the disk, so that `c:\music` and `C:\Music` are one.
///
/// A link or a mapped drive in it stays as it is.
pub fn spelled_as_on_disk(path: &Path) -> PathBuf {
    if !cfg!(windows) {
        return path.to_owned();
    }
    let Ok(real) = path.canonicalize() else { return path.to_owned() };
    let real = plain(&real);
    let small = |part: std::path::Component<'_>| part.as_os_str().to_string_lossy().to_lowercase();
    let mut real_parts = real.components().rev();
    let mut parts = Vec::new();
    for own in path.components().rev() {
        match real_parts.next() {
            Some(real) if small(real) == small(own) => parts.push(real),
            _ => parts.push(own),
        }
    }
    parts.into_iter().rev().collect()
}

#[test]
fn the_prefix_comes_and_goes_for_drives_and_shares() {
    for (plain, verbatim) in
        [(r"C:\曲\a.sm", r"\\?\C:\曲\a.sm"), (r"\\nas\music\a", r"\\?\UNC\nas\music\a")]
    {
        assert_eq!(with_verbatim_prefix(plain), verbatim);
        assert_eq!(with_verbatim_prefix(verbatim), verbatim);
        assert_eq!(without_verbatim_prefix(verbatim).as_deref(), Some(plain));
    }
    assert_eq!(without_verbatim_prefix(r"\\?\Volume{1}\a"), None);
}
