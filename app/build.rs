//! Gives the Windows program its icon, version and manifest.

use std::env;

/// What Linux and macOS give a main thread. Windows gives an eighth of it.
const STACK_BYTES: usize = 8 << 20;

fn main() -> std::io::Result<()> {
    let icon = "../assets/beatloom.ico";
    let manifest = "../assets/windows.manifest";
    println!("cargo::rerun-if-changed={icon}");
    println!("cargo::rerun-if-changed={manifest}");
    if env::var_os("CARGO_CFG_WINDOWS").is_none() {
        return Ok(());
    }
    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc") {
        println!("cargo::rustc-link-arg-bins=/STACK:{STACK_BYTES}");
    } else {
        println!("cargo::rustc-link-arg-bins=-Wl,--stack,{STACK_BYTES}");
    }
    winresource::WindowsResource::new()
        .set_icon(icon)
        .set_manifest_file(manifest)
        .set("ProductName", "Beatloom")
        .set("FileDescription", "Beatloom")
        .set("OriginalFilename", "beatloom.exe")
        .compile()
}
