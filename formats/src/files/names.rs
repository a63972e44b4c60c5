//! File names that every system can hold. Windows is the strictest, so its rules decide.

use std::fs::DirEntry;
use std::io;
use std::path::{Component, Path};

/// Leaves room for an extension and a difficulty within the 255 bytes of a name.
const MOST_BYTES: usize = 150;

/// Why Windows has no file of some name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameFault {
    #[error("Windows does not allow {0:?} in a name")]
    Character(char),
    #[error("Windows keeps the name {0} for a device")]
    Device(String),
    #[error("Windows does not allow a name to end in a dot or a space")]
    Ending,
}

impl NameFault {
    /// The first fault in the names of `path`, whatever system this is.
    pub fn of(path: &Path) -> Option<Self> {
        for part in path.components() {
            let Component::Normal(name) = part else { continue };
            let name = name.to_string_lossy();
            if let Some(letter) = name.chars().find(|letter| is_refused(*letter)) {
                return Some(Self::Character(letter));
            }
            if let Some(device) = device_in(&name) {
                return Some(Self::Device(device.to_owned()));
            }
            if name.ends_with(['.', ' ']) {
                return Some(Self::Ending);
            }
        }
        None
    }
}

fn is_refused(letter: char) -> bool {
    letter < ' ' || r#"/\:*?"<>|"#.contains(letter)
}

/// A device's name stays one with any extension: `aux.wav` is no file.
fn device_in(name: &str) -> Option<&str> {
    let stem = name.split('.').next()?.trim_end_matches(' ');
    let capitals = stem.to_ascii_uppercase();
    let port = capitals.strip_prefix("COM").or(capitals.strip_prefix("LPT"));
    let is_a_port =
        port.is_some_and(|number| number.chars().count() == 1 && "123456789¹²³".contains(number));
    let is_named = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&capitals.as_str());
    (is_a_port || is_named).then_some(stem)
}

/// Windows would drop the dot, write to the device, or take a colon for a hidden stream.
pub(super) fn require_allowed_here(path: &Path) -> io::Result<()> {
    match NameFault::of(path) {
        Some(fault) if cfg!(windows) => Err(io::Error::new(io::ErrorKind::InvalidFilename, fault)),
        _ => Ok(()),
    }
}

/// A title as a file's name, to which an extension can be added. It is the same on every system.
pub fn safe_name(title: &str) -> String {
    let title = title.replace(|letter: char| letter.is_control() || is_refused(letter), "_");
    let name = title[..title.floor_char_boundary(MOST_BYTES)].trim_matches(['.', ' ']);
    if name.is_empty() || device_in(name).is_some() { format!("_{name}") } else { name.to_owned() }
}

/// Whether the folder of `path` has its name in another case, which Windows and macOS take for it.
pub fn has_case_twin(path: &Path) -> bool {
    let Some(name) = path.file_name() else { return false };
    let small = name.to_string_lossy().to_lowercase();
    let mut others = super::parent_of(path).read_dir().into_iter().flatten().flatten();
    others.any(|other| {
        other.file_name() != name && other.file_name().to_string_lossy().to_lowercase() == small
    })
}

/// Whether a file manager would leave it out. A drive from Windows brings its bin to any system.
pub fn is_hidden(entry: &DirEntry) -> bool {
    #[cfg(windows)]
    {
        use std::os::windows::fs::MetadataExt;
        const HIDDEN_AND_SYSTEM: u32 = 0x2 | 0x4;
        let is_marked =
            |own: std::fs::Metadata| own.file_attributes() & HIDDEN_AND_SYSTEM == HIDDEN_AND_SYSTEM;
        if entry.metadata().is_ok_and(is_marked) {
            return true;
        }
    }
    let name = entry.file_name();
    name.as_encoded_bytes().starts_with(b".") || name.eq_ignore_ascii_case("$RECYCLE.BIN")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_becomes_a_name_that_windows_takes() {
        let long = "夜".repeat(100);
        for (title, name) in [
            ("Re:Zero / \"Why?\"", "Re_Zero _ _Why__"),
            ("Aux", "_Aux"),
            ("con .feat", "_con .feat"),
            ("COM¹", "_COM¹"),
            ("Company", "Company"),
            ("COM12", "COM12"),
            ("Wait for it... ", "Wait for it"),
            ("...", "_"),
            ("a\tb", "a_b"),
            (&long, &long[..150]),
        ] {
            assert_eq!(safe_name(title), name);
            assert_eq!(NameFault::of(Path::new(&format!("{name}/{name}.ssc"))), None);
        }
    }

    #[test]
    fn each_fault_is_found_in_a_folder_too() {
        let fault = |path: &str| NameFault::of(Path::new(path));
        assert_eq!(fault("pack/Why?/a.sm"), Some(NameFault::Character('?')));
        assert_eq!(fault("pack/nul.wav"), Some(NameFault::Device("nul".into())));
        assert_eq!(fault("etc./a.sm"), Some(NameFault::Ending));
        assert_eq!(fault("../pack/./a.sm"), None);
    }
}
