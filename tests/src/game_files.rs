//! What StepMania and osu! need of a file's text, beyond its times.

use std::fs;
use std::io::{Read, Write};
use std::path::Path;

use beatloom::editor::{Editor, ops};
use beatloom::shipping;

use crate::interchange::{export, import, imported, note_times};
use crate::round_trips::song_folder;
use crate::support::simfiles::chart;
use crate::support::songs::*;
use crate::support::*;

const HEAD: &str = "#VERSION:0.83;\n#TITLE:a;\n#MUSIC:song.wav;\n#OFFSET:0;\n#BPMS:0=120;\n";

struct Converted {
    text: String,
    warnings: String,
}

fn written(project: &Project, name: &str) -> Converted {
    let out = tempdir().unwrap();
    let warnings = export(project, &out.path().join(name)).join("\n");
    Converted { text: text_of(&out.path().join(name)), warnings }
}

fn converted(from: &str, text: &str, to: &str) -> Converted {
    let folder = song_folder(from, text);
    written(&import(&folder.path().join(from)).unwrap().project, to)
}

/// An `.osz` of these maps and all else that is in `folder`.
pub fn map_set(folder: &Path, maps: &[String]) -> std::path::PathBuf {
    let path = folder.join("set.osz");
    let names = names_in(folder);
    let mut archive = zip::ZipWriter::new(fs::File::create(&path).unwrap());
    let files = names.into_iter().map(|name| (fs::read(folder.join(&name)).unwrap(), name));
    let maps = maps
        .iter()
        .enumerate()
        .map(|(place, map)| (map.clone().into_bytes(), format!("{place}.osu")));
    for (bytes, name) in files.chain(maps) {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&bytes).unwrap();
    }
    archive.finish().unwrap();
    path
}

/// The name and the content of each file in an archive.
pub fn unzipped(path: &Path) -> std::collections::BTreeMap<String, String> {
    let mut archive = zip::ZipArchive::new(fs::File::open(path).unwrap()).unwrap();
    let entry = |place| {
        let (mut file, mut bytes) = (archive.by_index(place).unwrap(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        (file.name().unwrap().into_owned(), String::from_utf8_lossy(&bytes).into_owned())
    };
    (0..zip::ZipArchive::new(fs::File::open(path).unwrap()).unwrap().len()).map(entry).collect()
}

#[test]
fn two_edits_by_one_author_stay_two_charts() {
    let edits =
        |tags: [&str; 2]| HEAD.to_owned() + &tags.map(|tags| chart("Edit", 5, tags, ROWS)).concat();
    let sm = converted("a.ssc", &edits(["#CREDIT:Us;"; 2]), "b.sm");
    assert!(sm.text.contains(" Us:") && sm.text.contains(" Us 2:"), "{}", sm.text);
    let described = edits(["#CREDIT:Us;#DESCRIPTION:Left;", "#CREDIT:Us;#DESCRIPTION:Right;"]);
    let sm = converted("a.ssc", &described, "b.sm");
    assert!(sm.text.contains(" Left:") && sm.text.contains(" Right:"), "{}", sm.text);
    assert!(sm.warnings.contains("the authors of charts"), "{}", sm.warnings);
}

#[test]
fn another_charts_scroll_speeds_are_not_dropped_in_silence() {
    let text = HEAD.to_owned()
        + &chart("Easy", 1, "", ROWS)
        + &chart("Hard", 9, "#BPMS:0=120;#SCROLLS:0=1,1=2;", ROWS);
    assert!(converted("a.ssc", &text, "b.sm").warnings.contains("scroll speeds"));
}

#[test]
fn a_tiny_hold_is_given_a_row_to_end_on() {
    let mut mix = Mix::of(&sine(2, 220.0), 4);
    mix.note(1, Span::between(beat(1), beat(1) + Beat::new(1, 500)));
    let sm = written(&mix.project, "a.sm");
    let notes = game_rules::judged_notes(&sm.text, "sm");
    assert!((notes[0].end.unwrap() - notes[0].start - 0.5 / 48.0).abs() < 1e-9, "{notes:?}");
    assert!(sm.warnings.contains("lengthened"));
}

#[test]
fn a_cell_in_braces_is_one_column() {
    let text =
        HEAD.to_owned() + &chart("Hard", 9, "", "0{1|h|0|0}01\n{2|n|0|0}000\n300{1|n|1|0}\n0000\n");
    let folder = song_folder("a.ssc", &text);
    let project = import(&folder.path().join("a.ssc")).unwrap().project;
    assert_eq!(note_times(&project), [(0, None, 2), (0, None, 4), (500, Some(1000), 1)]);
    assert_eq!(written(&project, "b.ssc").text, text);
    assert_eq!(game_rules::judged_notes(&written(&project, "b.osu").text, "osu").len(), 3);
}

#[test]
fn spellings_that_a_format_does_not_read_come_back_unchanged() {
    for tags in [
        "#BPMS:0=120,1=99999999,2=120;",
        "#BPMS:0=120,1=-120,2=120;#STOPS:-1=1,3=-0.1;#FREEZES:1=1;#WARPS:1=1;",
    ] {
        let ssc = HEAD.replace("#BPMS:0=120;", tags) + &chart("Hard", 9, "", ROWS);
        let sm = sm("a").replace("#BPMS:0.000=120.000;", tags);
        assert_eq!(converted("a.ssc", &ssc, "b.ssc").text, ssc);
        assert_eq!(converted("a.sm", &sm, "b.sm").text, sm);
    }
}

#[test]
fn a_chart_with_timing_and_no_tempo_is_slow_until_it_takes_the_songs() {
    let folder =
        song_folder("a.ssc", &(HEAD.to_owned() + &chart("Hard", 9, "#SCROLLS:0=2;", ROWS)));
    let project = import(&folder.path().join("a.ssc")).unwrap().project;
    assert_eq!(note_times(&project)[1].0, 1000);
    let problems = shipping::problems(project.first_chart(), &AudioCache::default());
    let fix = problems.into_iter().find(|problem| problem.rule == "no-chart-tempo").unwrap().fix;
    let mut editor = Editor::starting_with(project);
    editor.apply(ops::apply_edit(String::new(), fix.unwrap().edit)).unwrap();
    let notes = game_rules::judged_notes(&written(editor.project(), "b.ssc").text, "ssc");
    assert!((notes[1].start - 0.5).abs() < 1e-6, "{notes:?}");
}

#[test]
fn a_second_timing_point_lists_as_the_musics_tempo() {
    let text = map("Hard", "song.wav", &[500, 1008])
        .replace("[HitObjects]", "1008,500,4,1,0,100,1,0\r\n[HitObjects]");
    for name in ["b.sm", "b.ssc"] {
        let written = converted("a.osu", &text, name).text;
        assert!(written.contains("#DISPLAYBPM:120"), "{written}");
    }
}

#[test]
fn only_a_whole_set_over_its_own_audio_keeps_its_ids() {
    let folder = tempdir().unwrap();
    write_audio(&folder.path().join("song.wav"), &clicks(3));
    let maps = ["Easy", "Hard"].map(|name| {
        map(name, "song.wav", &[500]).replace("BeatmapID:7", "BeatmapID:7\r\nBeatmapSetID:42")
    });
    let whole = import(&map_set(folder.path(), &maps)).unwrap().project;
    let with_the_id = |project: &Project| {
        let out = tempdir().unwrap();
        export(project, &out.path().join("b.osz"));
        unzipped(&out.path().join("b.osz"))
            .values()
            .filter(|text| text.contains("BeatmapSetID:42"))
            .count()
    };
    assert_eq!(with_the_id(&whole), 2);

    let mut part = Editor::starting_with(whole.clone());
    part.view(whole.charts()[1].id);
    part.apply(ops::delete_chart()).unwrap();
    let mut remix = whole.clone();
    let deck = Arrangement::of(&whole).clips[0].deck;
    remix.add(MixRow::new(deck, span(2, 3), Action::Effect(Effect::Distortion, Curve::flat(1.0))));
    let alone = import(&song_file(&folder.path().join("alone/a.osu"), &maps[0])).unwrap().project;
    assert_eq!([part.project(), &remix, &alone].map(with_the_id), [0; 3]);
}

#[test]
fn a_line_that_is_no_note_is_skipped_and_kept() {
    let text =
        map("Hard", "song.wav", &[500, 1000]).replace("64,192,1000", "what,is,this\r\n64,192,1000");
    let read = imported("a.osu", &text).unwrap();
    assert_eq!(note_times(&read.project).len(), 2);
    assert!(read.warnings.iter().any(|warning| warning.contains("\"what,is,this\" is no note")));
    assert_eq!(converted("a.osu", &text, "b.osu").text, text);
}

#[test]
fn a_background_with_a_comma_arrives_under_a_name_that_the_game_reads() {
    let folder = song_folder(
        "a.ssc",
        &(HEAD.to_owned() + "#BACKGROUND:sun, sea.png;" + &chart("Hard", 9, "", ROWS)),
    );
    fs::write(folder.path().join("sun, sea.png"), "the picture").unwrap();
    export(&import(&folder.path().join("a.ssc")).unwrap().project, &folder.path().join("b.osz"));
    let files = unzipped(&folder.path().join("b.osz"));
    let line =
        files.values().flat_map(|text| text.lines()).find(|line| line.starts_with("0,0,")).unwrap();
    assert_eq!(files[line.split(',').nth(2).unwrap().trim_matches('"')], "the picture");
}

#[test]
fn another_games_chart_is_refused_by_its_name() {
    for (name, text, game) in [
        ("a.dwi", "#TITLE:a;#BPM:120;#SINGLE:BASIC:1:2468;", "Dance With Intensity"),
        ("a.BME", "#TITLE a\n#BPM 120\n#00111:01", "BMS"),
        ("a.qua", "AudioFile: a.mp3\nMode: Keys4\n", "Quaver"),
        ("notes.chart", "[Song]\n{\n}\n", "Clone Hero"),
        ("renamed.sm", "#TITLE:a;#BPM:120;#GAP:0;#SINGLE:BASIC:1:2468;", "Dance With Intensity"),
    ] {
        let error = imported(name, text).err().unwrap();
        assert!(error.contains(name) && error.contains(game), "{error}");
    }
}
