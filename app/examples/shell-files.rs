//! Writes the man pages and the shell completions under the `share` folder that is named.

use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let share = PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder")?);
    let made = |name: &str| std::fs::create_dir_all(share.join(name)).map(|()| share.join(name));
    let mut command = beatloom::cli::Arguments::command();
    clap_mangen::generate_to(command.clone(), made("man/man1")?)?;
    for (shell, folder) in [
        (Shell::Bash, "bash-completion/completions"),
        (Shell::Fish, "fish/vendor_completions.d"),
        (Shell::Zsh, "zsh/vendor-completions"),
    ] {
        clap_complete::generate_to(shell, &mut command, "beatloom", made(folder)?)?;
    }
    Ok(())
}
