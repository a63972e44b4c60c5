//! What differs between Windows, Linux and macOS, outside the files themselves.

use std::path::PathBuf;

use beatloom_engine::system_library::{Packages, SystemLibrary};

/// Lets a command print in the terminal that started it. Pipes and redirections stay as they are.
pub fn attach_console() {
    #[cfg(windows)]
    #[expect(unsafe_code, reason = "a call to Windows")]
    // SAFETY: it takes no pointer. With no terminal it fails, and nothing is printed.
    unsafe {
        use windows_sys::Win32::System::Console::{ATTACH_PARENT_PROCESS, AttachConsole};
        AttachConsole(ATTACH_PARENT_PROCESS);
    }
}

/// Says why there is no window. On Windows the program then has no terminal to say it in.
pub fn show_fatal_error(text: &str) {
    if cfg!(windows) {
        rfd::MessageDialog::new()
            .set_level(rfd::MessageLevel::Error)
            .set_title("Beatloom")
            .set_description(text)
            .show();
    }
}

/// The roots of Windows' drives. None of them is asked whether it answers.
#[cfg(windows)]
pub fn drives() -> Vec<PathBuf> {
    #[expect(unsafe_code, reason = "a call to Windows")]
    // SAFETY: it takes no argument.
    let present = unsafe { windows_sys::Win32::Storage::FileSystem::GetLogicalDrives() };
    let letters = ('A'..='Z').enumerate().filter(|(bit, _)| present >> bit & 1 == 1);
    letters.map(|(_, letter)| format!(r"{letter}:\").into()).collect()
}

#[cfg(not(windows))]
pub fn drives() -> Vec<PathBuf> {
    Vec::new()
}

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

/// The window's library does not receive them from Wayland.
pub fn passes_dropped_files() -> bool {
    !cfg!(target_os = "linux") || !is_set("WAYLAND_DISPLAY")
}

const fn on_linux(linux_file: &'static str, names: [&'static str; 4]) -> SystemLibrary {
    let [debian, fedora, suse, arch] = names;
    let packages = Packages { debian, fedora, suse, arch };
    SystemLibrary { linux_file, windows_files: &[], macos_file: None, packages }
}

const FOR_X11: [SystemLibrary; 5] = [
    on_linux("libX11-xcb.so.1", ["libx11-xcb1", "libX11-xcb", "libX11-xcb1", "libx11"]),
    on_linux("libXcursor.so.1", ["libxcursor1", "libXcursor", "libXcursor1", "libxcursor"]),
    on_linux("libXi.so.6", ["libxi6", "libXi", "libXi6", "libxi"]),
    on_linux(
        "libxkbcommon-x11.so.0",
        ["libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11-0", "libxkbcommon-x11"],
    ),
    on_linux("libGL.so.1", ["libgl1", "libglvnd-glx", "libglvnd", "libglvnd"]),
];

const FOR_WAYLAND: [SystemLibrary; 4] = [
    on_linux(
        "libwayland-client.so.0",
        ["libwayland-client0", "libwayland-client", "libwayland-client0", "wayland"],
    ),
    on_linux(
        "libwayland-egl.so.1",
        ["libwayland-egl1", "libwayland-egl", "libwayland-egl1", "wayland"],
    ),
    on_linux(
        "libxkbcommon.so.0",
        ["libxkbcommon0", "libxkbcommon", "libxkbcommon0", "libxkbcommon"],
    ),
    on_linux("libEGL.so.1", ["libegl1", "libglvnd-egl", "libglvnd", "libglvnd"]),
];

/// What may have kept the window from opening, and what to do about it. A line for each.
pub fn window_advice() -> Vec<String> {
    if cfg!(windows) {
        return vec!["Beatloom needs OpenGL 2.1. Install the graphics card's own driver.".into()];
    }
    let needed: &[SystemLibrary] = if is_set("WAYLAND_DISPLAY") {
        &FOR_WAYLAND
    } else if is_set("DISPLAY") && !cfg!(target_os = "macos") {
        &FOR_X11
    } else {
        &[]
    };
    let missing = needed.iter().filter(|library| library.load().is_none());
    missing
        .map(|library| format!("{} is missing; {}.", library.linux_file, library.advice()))
        .collect()
}
