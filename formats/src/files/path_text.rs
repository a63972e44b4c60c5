//! Paths as JSON text. One that is not Unicode is written as a `file:` URL, byte for byte.
//! Windows writes forward slashes too, which every system reads.
//!
//! The module also serves as `#[serde(with = "path_text")]`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};
use serde::{Deserialize, Deserializer, Serializer};

const SCHEME: &str = "file:";
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b' ');

/// Text that [`read`] turns back into the same path.
pub fn write(path: &Path) -> Cow<'_, str> {
    match path.to_str() {
        Some(text) if cfg!(windows) => with_forward_slashes(text).into(),
        Some(text) if !text.starts_with(SCHEME) => text.into(),
        _ => {
            let host = if path.starts_with("/") { "//" } else { "" };
            let bytes = percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED);
            format!("{SCHEME}{host}{bytes}").into()
        }
    }
}

fn with_forward_slashes(text: &str) -> String {
    let plain = super::windows_paths::plain(Path::new(text)).to_string_lossy().into_owned();
    // After this prefix a slash would be a part of a name.
    if plain.starts_with(r"\\?\") { plain } else { plain.replace('\\', "/") }
}

/// A plain path, or a `file:` URL.
pub fn read(text: &str) -> PathBuf {
    let Some(url) = text.strip_prefix(SCHEME) else { return native(text) };
    let path = url.strip_prefix("//").unwrap_or(url);
    let path = if cfg!(windows) { path_in_url(url) } else { path };
    from_bytes(percent_decode_str(path).collect())
}

/// What follows `file:`, less this computer's name and the slash before a drive's letter.
///
/// Another computer's name stays, as the start of a UNC path.
pub(crate) fn path_in_url(url: &str) -> &str {
    let is_on_a_drive = |path: &str| path.get(1..2) == Some(":");
    let path = match url.strip_prefix("//") {
        Some(rest) if rest.starts_with("localhost/") => &rest["localhost".len()..],
        Some(rest) if rest.starts_with('/') || is_on_a_drive(rest) => rest,
        _ => url,
    };
    path.strip_prefix('/').filter(|rest| is_on_a_drive(rest)).unwrap_or(path)
}

/// With the system's own slashes.
pub(crate) fn native(text: &str) -> PathBuf {
    if cfg!(windows) { text.replace('/', "\\").into() } else { text.into() }
}

/// The path that the system spells with these bytes.
pub(crate) fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    return native(&String::from_utf8_lossy(&bytes));
}

/// [`write()`], for serde.
pub fn serialize<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&write(path))
}

/// [`read`], for serde.
pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<PathBuf, D::Error> {
    String::deserialize(deserializer).map(|text| read(&text))
}

#[cfg(unix)]
#[test]
fn any_bytes_come_back() {
    assert_eq!(write(Path::new("/曲/100% a.ogg")), "/曲/100% a.ogg");
    assert_eq!(write(&from_bytes(b"/\x8B\xC8/a b.ogg".to_vec())), "file:///%8B%C8/a%20b.ogg");
    for bytes in [&b"/\x8B\xC8/%41.ogg"[..], b"audio/\xFF", b"file:a", b"//\xFF", b""] {
        let path = from_bytes(bytes.to_vec());
        assert_eq!(read(&write(&path)), path);
    }
}

#[test]
fn a_url_names_a_drive_a_share_or_this_computer() {
    for (url, path) in [
        ("///C:/a", "C:/a"),
        ("//C:/a", "C:/a"),
        ("//localhost/C:/a", "C:/a"),
        ("//localhost/home/a", "/home/a"),
        ("///home/a", "/home/a"),
        ("//nas/music/a", "//nas/music/a"),
        ("//localhost//nas/music/a", "//nas/music/a"),
        ("////nas/music/a", "//nas/music/a"),
    ] {
        assert_eq!(path_in_url(url), path);
    }
}

#[cfg(windows)]
#[test]
fn windows_writes_slashes_that_any_system_reads() {
    for (path, text) in
        [(r"C:\曲\a.ogg", "C:/曲/a.ogg"), (r"audio\2\a", "audio/2/a"), (r"\\nas\m\a", "//nas/m/a")]
    {
        assert_eq!(write(Path::new(path)), text);
        assert_eq!(read(text).as_os_str(), path);
    }
    assert_eq!(write(Path::new(r"\\?\C:\a")), "C:/a");
    assert_eq!(write(Path::new(r"\\?\C:\a.")), r"\\?\C:\a.");
}
