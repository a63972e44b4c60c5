//! The parts of the manual that come from the code. `BEATLOOM_BLESS=1` writes them afresh.

use std::path::Path;

use clap::CommandFactory;

use crate::support::*;

const MARK: &str = "<!-- Generated below: BEATLOOM_BLESS=1 scripts/test manual -->\n\n";

fn assert_current(page: &str, generated: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(page);
    let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (head, old) = text.split_once(MARK).unwrap();
    if std::env::var_os("BEATLOOM_BLESS").is_some() {
        return std::fs::write(path, [head, MARK, generated].concat()).unwrap();
    }
    assert!(
        old == generated,
        "docs/{page} is out of date; run BEATLOOM_BLESS=1 scripts/test manual"
    );
}

#[test]
fn the_keys_are_current() {
    assert_current("keys.md", &beatloom::ui::key_reference());
}

#[test]
fn the_rows_are_current() {
    let range = |parameter: &Parameter| match parameter.unit {
        Unit::Tempo | Unit::FilePosition => parameter.name.to_owned(),
        _ => format!(
            "{} ({} to {})",
            parameter.name,
            parameter.show(parameter.range.0),
            parameter.show(parameter.range.1)
        ),
    };
    let row = |kind: Kind| {
        let info = kind.info();
        let item =
            MixRow::new(DeckId(0), point(0), kind.default_action(Bpm(120.0), Dialect::Documented))
                .into();
        let [code, details] = ["type", "details"].map(|key| pdje::cell(&item, key));
        let (curve, settings) = (
            info.curve.as_ref().map(range).unwrap_or_default(),
            info.parameters.iter().map(range).collect::<Vec<_>>().join(", "),
        );
        format!("| {} | {code}, {details} | {} | {curve} | {settings} |\n", info.name, info.summary)
    };
    assert_current(
        "rows.md",
        &format!(
            "| Row | Type, details | Does | Curve | Settings |\n|---|---|---|---|---|\n{}",
            Kind::ALL.map(row).concat()
        ),
    );
}

#[test]
fn the_commands_are_current() {
    let mut program = beatloom::cli::Arguments::command().disable_help_subcommand(true);
    program.build();
    let section = |command: &mut clap::Command| {
        let help: String = command
            .render_help()
            .to_string()
            .lines()
            .filter(|line| !line.contains("--help"))
            .flat_map(|line| [line.trim_end(), "\n"])
            .collect();
        format!(
            "## {}\n\n```text\n{}\n```\n",
            command.get_name(),
            help.trim_end().trim_end_matches("Options:").trim_end()
        )
    };
    assert_current(
        "command-line.md",
        &program.get_subcommands_mut().map(section).collect::<Vec<_>>().join("\n"),
    );
}
