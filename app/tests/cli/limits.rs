//! Each limit is refused by name, by a process that may take no more than 1 GiB.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use beatloom_engine::export::{self, Destination};
use flate2::{Compression, write::GzEncoder};

const MIX: &str = "p/Mixes/mixmetadata.PDJE";

fn refusal(folder: &Path, words: &str) -> String {
    let output = Command::new("sh")
        .args(["-c", "ulimit -d 1048576 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_beatloom")])
        .args(words.split(' '))
        .current_dir(folder)
        .output()
        .unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && message.contains("limit"), "{words}: {message}");
    assert!(!folder.join("out.wav").exists() && !folder.join("out").exists());
    message
}

/// The refusal to render a project with this mix file, and one song at 120 BPM.
fn of_mix(write: impl FnOnce(&Path)) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    ["p/Mixes", "p/Musics/a"].into_iter().for_each(|name| fs::create_dir_all(path(name)).unwrap());
    export::frames(&[[0.1; 2]; 480], Destination::new(&path("p/a.wav"), None).unwrap()).unwrap();
    let song = r#"{"title":"a","composer":"b","path":"a.wav","first_beat":"0","PDJE_MUSIC_BPM":[{"beat":0,"bpm":"120"}]}"#;
    fs::write(path("p/Musics/a/musicmetadata.PDJE"), song).unwrap();
    write(&path(MIX));
    refusal(folder.path(), "render p -o out.wav")
}

fn of_clip(bpm: u32, beats: u32) -> String {
    let rows = format!(
        r#"{{"PDJE_MIX":[{{"type":7,"details":7,"id":0,"beat":0,"first":"{bpm}"}},
        {{"type":5,"id":0,"beat":0,"first":"a","second":"b","third":"120"}},{{"type":6,"id":0,"beat":{beats}}}]}}"#
    );
    of_mix(|file| fs::write(file, rows).unwrap())
}

#[test]
fn a_timeline_over_a_day() {
    assert!(of_clip(120, 172_801).contains("24 hours"));
}

#[test]
fn a_stretch_outside_an_eighth_to_eight() {
    assert!([14, 961].into_iter().all(|bpm| of_clip(bpm, 8).contains("1/8 to 8")));
}

#[test]
fn too_many_rows() {
    let rows = format!("{{\"PDJE_MIX\":[{}{{}}]}}", "{},".repeat(2_000_000));
    assert!(of_mix(|file| fs::write(file, rows).unwrap()).contains("2000000 rows"));
}

#[test]
fn deep_nesting() {
    assert!(of_mix(|file| fs::write(file, "[".repeat(1 << 20)).unwrap()).contains("64 levels"));
}

#[test]
fn a_huge_text_file() {
    assert!(
        of_mix(|file| fs::File::create(file).unwrap().set_len(8 << 30).unwrap())
            .contains("256 MiB")
    );
}

#[test]
fn a_file_that_unzips_to_gigabytes() {
    let (folder, mut member) =
        (tempfile::tempdir().unwrap(), GzEncoder::new(Vec::new(), Compression::fast()));
    member.write_all(&vec![b' '; 1 << 20]).unwrap();
    fs::write(folder.path().join("a.jokosher"), member.finish().unwrap().repeat(4096)).unwrap();
    assert!(refusal(folder.path(), "import a.jokosher -o out").contains("256 MiB"));
}

#[test]
fn a_chart_of_too_many_notes() {
    let folder = tempfile::tempdir().unwrap();
    let bar = "1111\n".repeat(192) + ",\n";
    let chart = format!("#BPMS:0=240;\n#NOTES:dance-single::Hard:9::\n{};", bar.repeat(20_000));
    fs::write(folder.path().join("a.sm"), chart).unwrap();
    assert!(refusal(folder.path(), "import a.sm -o out").contains("2000000 rows"));
}
