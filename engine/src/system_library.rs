//! C libraries that are loaded when they are needed, and how a user gets one that is missing.

#![expect(unsafe_code, reason = "loading a C library")]

use std::path::{Path, PathBuf};

use libloading::Library;

/// A library's file on each system, and its package in each family of Linux.
pub struct SystemLibrary {
    /// As Linux's loader knows it.
    pub linux_file: &'static str,
    /// Ours first, and then as others build it.
    pub windows_files: &'static [&'static str],
    /// With its Homebrew formula.
    pub macos_file: Option<(&'static str, &'static str)>,
    /// Its packages.
    pub packages: Packages,
}

/// One library's package in each family of distributions.
#[expect(missing_docs, reason = "the fields are the families")]
pub struct Packages {
    pub debian: &'static str,
    pub fedora: &'static str,
    pub suse: &'static str,
    pub arch: &'static str,
}

pub(crate) const LAME: SystemLibrary = SystemLibrary {
    linux_file: "libmp3lame.so.0",
    windows_files: &["libmp3lame.dll", "libmp3lame-0.dll"],
    macos_file: Some(("libmp3lame.0.dylib", "lame")),
    packages: Packages {
        debian: "libmp3lame0",
        fedora: "lame-libs",
        suse: "libmp3lame0",
        arch: "lame",
    },
};

pub(crate) const OPUS: SystemLibrary = SystemLibrary {
    linux_file: "libopus.so.0",
    windows_files: &["opus.dll", "libopus-0.dll"],
    macos_file: Some(("libopus.0.dylib", "opus")),
    packages: Packages { debian: "libopus0", fedora: "opus", suse: "libopus0", arch: "opus" },
};

/// Homebrew's on Apple's and on Intel's processors, and MacPorts'. macOS searches none by itself.
const MACOS_FOLDERS: [&str; 3] = ["/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib"];

impl SystemLibrary {
    /// `None` if it is not installed.
    pub fn load(&self) -> Option<Library> {
        let program = std::env::current_exe().unwrap_or_default();
        let places = self.places(std::env::consts::OS, program.parent().unwrap_or(&program));
        // SAFETY: these libraries set up only their own state when they are loaded.
        places.into_iter().find_map(|place| unsafe { Library::new(place) }.ok())
    }

    fn places(&self, system: &str, program_folder: &Path) -> Vec<PathBuf> {
        match (system, self.macos_file) {
            // By name alone, Windows would also load one that came in a downloaded song's folder.
            ("windows", _) => {
                self.windows_files.iter().map(|name| program_folder.join(name)).collect()
            }
            ("macos", Some((name, _))) => {
                let folders = [program_folder].into_iter().chain(MACOS_FOLDERS.map(Path::new));
                folders.map(|folder| folder.join(name)).collect()
            }
            _ => vec![program_folder.join(self.linux_file), self.linux_file.into()],
        }
    }

    /// What the user of this system should do to get it.
    pub fn advice(&self) -> String {
        let release = std::fs::read_to_string("/etc/os-release").unwrap_or_default();
        self.advice_on(std::env::consts::OS, &release)
    }

    fn advice_on(&self, system: &str, os_release: &str) -> String {
        match (system, self.windows_files.first(), self.macos_file) {
            ("windows", Some(file), _) => {
                return format!(
                    "put a 64-bit {file} beside beatloom.exe, or install Beatloom again"
                );
            }
            ("macos", _, Some((_, formula))) => return format!("run `brew install {formula}`"),
            _ => {}
        }
        let Packages { debian, fedora, suse, arch } = self.packages;
        for family in families(os_release) {
            let command = match family {
                "debian" | "ubuntu" => format!("apt install {debian}"),
                "fedora" | "rhel" => format!("dnf install {fedora}"),
                "suse" | "opensuse" => format!("zypper install {suse}"),
                "arch" => format!("pacman -S {arch}"),
                _ => continue,
            };
            return format!("run `sudo {command}`");
        }
        format!("install the package that has {}", self.linux_file)
    }
}

/// The distribution, and those that it says it is like.
fn families(os_release: &str) -> impl Iterator<Item = &str> {
    let values = os_release
        .lines()
        .filter_map(|line| line.strip_prefix("ID=").or(line.strip_prefix("ID_LIKE=")));
    values.flat_map(|value| value.trim_matches(['"', '\'']).split_whitespace())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_advice_is_for_the_system_at_hand() {
        for (system, release, advice) in [
            ("linux", "ID=linuxmint\nID_LIKE=\"ubuntu debian\"", "sudo apt install libmp3lame0"),
            ("linux", "VERSION_ID=42\nID=fedora", "sudo dnf install lame-libs"),
            ("linux", "ID=\"opensuse-leap\"\nID_LIKE=\"suse opensuse\"", "zypper install libmp3"),
            ("linux", "ID=steamos\nID_LIKE=arch", "sudo pacman -S lame"),
            ("linux", "ID=nixos", "the package that has libmp3lame.so.0"),
            ("macos", "", "brew install lame"),
            ("windows", "", "libmp3lame.dll beside beatloom.exe"),
        ] {
            let said = LAME.advice_on(system, release);
            assert!(said.contains(advice), "{said}");
        }
    }

    #[test]
    fn macos_looks_in_each_package_managers_folder_and_windows_only_beside_the_program() {
        let folder = Path::new("/program");
        assert!(OPUS.places("macos", folder).contains(&"/usr/local/lib/libopus.0.dylib".into()));
        assert!(OPUS.places("windows", folder).iter().all(|place| place.starts_with(folder)));
    }
}
