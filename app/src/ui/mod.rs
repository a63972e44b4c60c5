pub fn run(_: Option<std::path::PathBuf>) -> Result<(), crate::Failure> {
    Ok(())
}
