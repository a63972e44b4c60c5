//! Paths as JSON text. One that is not Unicode is written as a `file:` URL, byte for byte.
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
        Some(text) if !text.starts_with(SCHEME) => text.into(),
        _ => {
            let host = if path.starts_with("/") { "//" } else { "" };
            let bytes = percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED);
            format!("{SCHEME}{host}{bytes}").into()
        }
    }
}

/// A plain path, or a `file:` URL.
pub fn read(text: &str) -> PathBuf {
    let Some(url) = text.strip_prefix(SCHEME) else { return text.into() };
    from_bytes(percent_decode_str(url.strip_prefix("//").unwrap_or(url)).collect())
}

/// The path that the system spells with these bytes.
pub(crate) fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes).into_owned().into();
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
