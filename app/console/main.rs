//! `beatloom.com`, which Windows' shells choose before `beatloom.exe`.
//!
//! A shell does not wait for a program that has no console of its own, so it would show its prompt
//! too early and lose the exit code. It waits for this one, which waits for the real program.

use std::io;
use std::process::{Command, ExitStatus, exit};

fn run_beatloom() -> io::Result<ExitStatus> {
    let program = std::env::current_exe()?.with_file_name("beatloom.exe");
    Command::new(program).args(std::env::args_os().skip(1)).status()
}

fn main() {
    match run_beatloom() {
        Ok(status) => exit(status.code().unwrap_or(1)),
        Err(error) => {
            eprintln!("beatloom: beatloom.exe could not be started from this folder: {error}");
            exit(1);
        }
    }
}
