//! The program as a script would use it.

#![cfg(test)]

#[cfg(target_os = "linux")]
mod limits;

use std::path::Path;
use std::process::{Command, Output};

use beatloom_engine::export::{self, Destination};
use serde_json::Value;

fn run(folder: &Path, words: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_beatloom"))
        .args(words.split(' '))
        .current_dir(folder)
        .env("HOME", folder)
        .env("XDG_DATA_HOME", folder.join(".local/share"))
        .output()
        .unwrap()
}

fn succeed(folder: &Path, words: &str) -> Vec<u8> {
    let output = run(folder, words);
    assert!(output.status.success(), "{words}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn json(folder: &Path, words: &str) -> Value {
    serde_json::from_slice(&succeed(folder, words)).unwrap()
}

#[test]
fn the_demo_goes_through_every_command() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for words in [
        "demo a",
        "check a",
        "render a -o out/a.flac --from 56 --to 60 --stretch beats",
        "push a root --title Demo --bake",
        "pull root --title Demo -o b",
        "export a -o a.mid",
        "import a.mid -o c",
    ] {
        succeed(folder, words);
    }
    let starts = |project: &str| {
        json(folder, &format!("notes {project}"))
            .as_array()
            .unwrap()
            .iter()
            .map(|note| note["start"].as_f64().unwrap())
            .collect::<Vec<_>>()
    };
    for copy in ["b", "c"].map(starts) {
        assert!(
            copy.len() > 100
                && copy.len() == starts("a").len()
                && copy.iter().zip(starts("a")).all(|(a, b)| (a - b).abs() < 1e-3)
        );
    }
    assert_eq!(json(folder, "ls root --json")["tracks"][0]["title"], "Demo");
    let first = &json(folder, "hits a")[0];
    assert!(
        (first["time"].as_f64().unwrap() - (56.0 * 60.0 / 122.0 + 15.0 / 124.0)).abs() < 1e-9
            && first["slot"] == 2
    );
    assert!(json(folder, "history a --json")["nodes"].is_array());
    assert_eq!(
        run(folder, "demo a").status.code(),
        Some(1),
        "a folder that holds something is kept"
    );
}

#[test]
fn bad_input_exits_with_1_and_bad_usage_with_2() {
    let folder = tempfile::tempdir().unwrap();
    for (words, code) in [
        ("check gone", 1),
        ("hits gone", 1),
        ("analyze gone", 1),
        ("import gone -o a", 1),
        ("render gone -o a.m4a", 2),
        ("render gone -o a.wav --stretch fast", 2),
    ] {
        let output = run(folder.path(), words);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{words}");
        assert!(code == 2 || String::from_utf8_lossy(&output.stderr).contains("gone"));
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn silence_has_no_tempo() {
    let folder = tempfile::tempdir().unwrap();
    export::frames(
        &vec![[0.0; 2]; 960_000],
        Destination::new(&folder.path().join("a.wav"), None).unwrap(),
    )
    .unwrap();
    let found = json(folder.path(), "analyze a.wav --json");
    assert!(
        ["bpm", "first_beat_seconds", "lufs", "key"]
            .iter()
            .all(|key| found.get(key) == Some(&Value::Null))
    );
}

#[test]
fn a_pack_is_checked_shifted_and_has_histories() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let simfile = |offset: &str| {
        format!("#OFFSET:{offset};#BPMS:0=120;#NOTES:dance-single::Hard:9::\n1000\n;")
    };
    for song in ["pack/a", "pack/b"] {
        std::fs::create_dir_all(folder.join(song)).unwrap();
        std::fs::write(folder.join(song).join("x.sm"), simfile("0.000")).unwrap();
    }
    let offset_is = |song: &str, offset: &str| {
        std::fs::read_to_string(folder.join(song).join("x.sm")).unwrap() == simfile(offset)
    };
    assert_eq!(run(folder, "shift pack nowhere --ms 9").status.code(), Some(1));
    assert_eq!(run(folder, "shift pack --ms NaN").status.code(), Some(2));
    succeed(folder, "shift pack pack/a/x.sm --ms 9");
    succeed(folder, "shift pack/b --ms -20");
    assert!(offset_is("pack/a", "-0.009") && offset_is("pack/b", "0.011"));
    assert_eq!(json(folder, "history pack/b --json")["nodes"][2]["label"], "Shift the sync -20 ms");
    assert_eq!(json(folder, "history pack --json")[0]["head"], 1);
    let checked = run(folder, "check pack --json");
    let first = &serde_json::from_slice::<Value>(&checked.stdout).unwrap()[0];
    assert_eq!(checked.status.code(), Some(1));
    assert_eq!(Path::new(first["file"].as_str().unwrap()), Path::new("pack/a/x.sm"));
}
