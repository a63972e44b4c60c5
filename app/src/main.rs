// No console opens beside the window. Commands print in the terminal that started them.
#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    beatloom::cli::run()
}
