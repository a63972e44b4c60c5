//! Copied to `ffmpeg.exe`, this lets a test under Wine run Linux's `ffmpeg`. So for any other name.
//!
//! Wine can start a Linux program, but can neither wait for it nor give it a pipe. So its output and
//! its exit code come back through files.

use std::error::Error;
use std::io::Write;
use std::process::{Command, exit};
use std::time::{Duration, Instant};
use std::{env, fs, io};

const PATIENCE: Duration = Duration::from_secs(120);
const RUN: &str = r#""$@" >"$0/out" 2>"$0/err"; echo $? >"$0/code"; : >"$0/done""#;

/// `--db=C:\a` as `--db=PREFIX/dosdevices/c:/a`.
fn for_linux(word: &str, wine_prefix: &str) -> String {
    let Some((before, path)) = word.split_once(r":\") else { return word.to_owned() };
    let (flag, drive) = before.split_at(before.len().saturating_sub(1));
    format!("{flag}{wine_prefix}/dosdevices/{}:/{}", drive.to_lowercase(), path.replace('\\', "/"))
}

fn main() -> Result<(), Box<dyn Error>> {
    let wine_prefix = env::var("WINEPREFIX")?;
    let program = env::current_exe()?;
    let name = program.file_stem().ok_or("the program has no name")?;
    let folder = tempfile::tempdir()?;
    let mut shell = Command::new(r"Z:\bin\sh");
    shell.args(["-c", RUN, &for_linux(&folder.path().to_string_lossy(), &wine_prefix)]).arg(name);
    shell.args(env::args().skip(1).map(|word| for_linux(&word, &wine_prefix))).spawn()?;
    let started = Instant::now();
    while !folder.path().join("done").exists() {
        if started.elapsed() > PATIENCE {
            return Err(format!("{} did not finish", name.display()).into());
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    io::stdout().write_all(&fs::read(folder.path().join("out"))?)?;
    io::stdout().flush()?;
    io::stderr().write_all(&fs::read(folder.path().join("err"))?)?;
    let code = fs::read_to_string(folder.path().join("code"))?.trim().parse()?;
    folder.close()?;
    exit(code)
}
