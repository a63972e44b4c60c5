//! Titles and composers, which PDJE stores as URL-safe base64.

use base64::Engine;
use base64::engine::general_purpose::{URL_SAFE, URL_SAFE_NO_PAD};
use md5::{Digest, Md5};

use crate::model::SongName;

pub(super) fn encode(name: &str) -> String {
    // Encoded, a name with a control character would be taken for plain text on reading.
    if name.contains(char::is_control) { name.to_owned() } else { URL_SAFE.encode(name) }
}

/// Text that is not canonical base64 of printable UTF-8 is a name that someone typed.
pub(super) fn decode(stored: &str) -> String {
    let bytes = URL_SAFE.decode(stored).or_else(|_| URL_SAFE_NO_PAD.decode(stored));
    let name = bytes.ok().and_then(|bytes| String::from_utf8(bytes).ok());
    name.filter(|name| !name.contains(char::is_control)).unwrap_or_else(|| stored.to_owned())
}

/// The folder in `Musics/` that PDJE gives a song.
pub(super) fn folder(name: &SongName) -> String {
    format!("{:X}", Md5::digest(encode(&name.title) + &encode(&name.composer)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encoded_and_typed_names_are_told_apart() {
        assert_eq!(encode("曲?>"), "5puyPz4=");
        for (stored, name) in
            [("5puyPz4=", "曲?>"), ("5puyPz4", "曲?>"), ("Test", "Test"), ("a", "a")]
        {
            assert_eq!(decode(stored), name);
        }
        assert_eq!(decode(&encode("tab\there")), "tab\there");
    }

    #[test]
    fn the_folder_is_the_digest_of_both_encoded_names() {
        assert_eq!(folder(&SongName::default()), "D41D8CD98F00B204E9800998ECF8427E");
        assert_ne!(folder(&SongName::new("a", "b")), folder(&SongName::new("ab", "")));
    }
}
