fn main() -> std::process::ExitCode {
    beatloom::cli::run()
}
