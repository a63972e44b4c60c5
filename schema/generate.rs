//! Regenerates the Rust code for the `.capnp` files. Needs the `capnp` program.
//!
//! The code is committed, so that building Beatloom needs no such program.

use std::error::Error;
use std::fs;
use std::path::Path;

const SCHEMAS: [&str; 3] = ["grid", "mix", "notes"];

fn main() -> Result<(), Box<dyn Error>> {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let output = here.join("../formats/src/pdje/database/generated");
    let mut command = capnpc::CompilerCommand::new();
    command.src_prefix(here).output_path(&output);
    command.default_parent_module(["pdje", "database", "generated"].map(String::from).to_vec());
    for schema in SCHEMAS {
        command.file(here.join(format!("{schema}.capnp")));
    }
    command.run()?;
    for schema in SCHEMAS {
        // Without the lines that name tool versions, every machine writes the same file.
        let path = output.join(format!("{schema}_capnp.rs"));
        let code = fs::read_to_string(&path)?;
        let kept =
            code.lines().filter(|line| !(line.starts_with("// capnp") && line.contains("version")));
        fs::write(&path, kept.flat_map(|line| [line, "\n"]).collect::<String>())?;
    }
    Ok(())
}
