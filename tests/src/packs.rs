//! Many songs at once: finding, listing, checking, changing and zipping them.

use std::fs;
use std::path::{Path, PathBuf};

use beatloom::jobs::Progress;
use beatloom::shipping::{self, Guard, PackSync};
use beatloom::storage::{Batch, BatchChange, PathKind, Places};
use beatloom_formats::interchange::document::{ChartFile, SongFiles};

use crate::support::songs::*;
use crate::support::*;

fn files_under(folder: &Path) -> Vec<PathBuf> {
    SongFiles::under(folder).iter().flat_map(SongFiles::paths).cloned().collect()
}

#[test]
fn a_folder_is_a_song_or_a_pack_whatever_lies_about_in_it() {
    let home = tempdir().unwrap();
    let path = |name: &str| home.path().join(name);
    let one = song_file(&path("Songs/Pack/One/a.SM"), sm("One"));
    song_file(&path("Songs/Pack/One/backup/a.sm"), sm("One"));
    song_file(&path("Songs/Pack/One/._a.sm"), "junk");
    song_file(&path("Songs/$RECYCLE.BIN/Deleted/a.sm"), sm("Deleted"));
    song_file(&path("Songs/Pack/__MACOSX/One/a.sm"), "junk");
    let modern = song_file(&path("Songs/Pack/Two/new name.ssc"), ssc("Two"));
    let twin = song_file(&path("Songs/Pack/Two/old name.sm"), sm("Two"));
    assert_eq!(files_under(&path("Songs")), [one.clone(), modern.clone(), twin]);
    assert_eq!(PathKind::of(&path("Songs/Pack")), PathKind::Pack);
    assert_eq!(PathKind::of(&path("Songs/Pack/One")), PathKind::Chart(one));
    assert_eq!(PathKind::of(&path("Songs/Pack/Two")), PathKind::Chart(modern));

    song_file(&path("Map/fast.osu"), map("Fast", "song 1.2x.wav", &[500]));
    let usual = song_file(&path("Map/usual.osu"), map("Usual", "song.wav", &[500]));
    assert_eq!(PathKind::of(&path("Map")), PathKind::Chart(usual));
    song_file(&path("Music/notes.txt"), "");
    assert_eq!(PathKind::of(&path("Music")), PathKind::Other);
}

#[test]
fn a_summary_has_the_tempo_the_levels_and_the_time_of_the_last_note() {
    let home = tempdir().unwrap();
    let tricks = sm("One").replace("=120.000;", "=120.000,4=9000,4.5=60;\n#STOPS:1=0.5;");
    let summary =
        SongFiles::alone(&song_file(&home.path().join("a.sm"), tricks)).summary().unwrap();
    assert_eq!(summary.tempo, Some(Bpm(60.0)..=Bpm(120.0)));
    let levels: Vec<_> = summary.charts.iter().map(|chart| (chart.slot, chart.level)).collect();
    assert_eq!(levels, [(Some(Slot::Easy), Some(3)), (Some(Slot::Hard), Some(9))]);
    assert!((summary.length.0 - (0.25 + 2.0 + 0.5 + 0.5 / 150.0 + 2.5)).abs() < 1e-6);
}

#[test]
fn a_shift_moves_what_belongs_to_the_notes_and_leaves_what_belongs_to_the_audio() {
    let shifted = |name: &str, text: &str, by| {
        let file = ChartFile::empty(Path::new(name)).with_text(text);
        file.shifted(Milliseconds(by)).map(|file| String::from_utf8(file.bytes).unwrap())
    };
    let old = map("Easy", "song.wav", &[500]) + "192,192,1000,128,0,1500:0:0:0:0: // a hold\r\n";
    let new = map("Easy", "song.wav", &[509]) + "192,192,1009,128,0,1509:0:0:0:0: // a hold\r\n";
    let new = new
        .replace("\n500,500", "\n509,500")
        .replace("1000,2000", "1009,2009")
        .replace("3000,4000", "3009,4009");
    assert_eq!(shifted("a.osu", &old, 9.0).unwrap(), new);
    assert!(shifted("a.osu", &old, 0.5).is_err());
    let own = ssc("A")
        + &simfiles::chart("Hard", 9, "#OFFSET:1;#BPMS:0=90;", ROWS)
        + "#NOTEDATA:;#METER:1;";
    let wanted = own.replace("-0.250000", "-0.245500").replace("OFFSET:1;", "OFFSET:1.0045;");
    assert_eq!(shifted("a.ssc", &own, -4.5).unwrap(), wanted);
    assert_eq!(
        shifted("a.sm", "#BPMS:0=120;\r\n", 9.0).unwrap(),
        "#BPMS:0=120;\r\n#OFFSET:-0.009;\r\n"
    );
}

#[test]
fn a_tag_stays_text_and_the_notes_are_no_tag() {
    let file = ChartFile::empty(Path::new("a.sm")).with_text(&sm("One"));
    let tagged = file.with_tag("#credit", "a;b #NOTES://").unwrap();
    let wanted = sm("One").replace("=0=0;\n", "=0=0;\n#CREDIT:a\\;b \\#NOTES\\:\\/\\/;\n");
    assert_eq!(String::from_utf8(tagged.bytes).unwrap(), wanted);
    for name in ["NOTES", "bpms", "A:B", ""] {
        assert!(file.with_tag(name, "x").is_err(), "{name}");
    }
    let file = ChartFile::empty(Path::new("a.osu")).with_text(&map("Easy", "song.wav", &[]));
    let tagged =
        String::from_utf8(file.with_tag("CREDIT", "you\n[Events]").unwrap().bytes).unwrap();
    assert_eq!(tagged, map("Easy", "song.wav", &[]).replace("Creator:me", "Creator:you [Events]"));
    assert!(file.with_tag("GENRE", "x").is_err());
}

#[test]
fn a_change_to_a_pack_is_a_step_of_each_song_and_a_broken_song_stops_no_other() {
    let home = tempdir().unwrap();
    let path = |name: &str| home.path().join("Pack").join(name);
    song_file(&path("One/a.sm"), sm("Same").replace('\n', "\r\n"));
    song_file(&path("Two/a.ssc"), ssc("Two"));
    song_file(&path("Two/a.sm"), sm("Two"));
    song_file(&path("Three/e.osu"), map("Easy", "song.wav", &[500]));
    song_file(&path("Three/h.osu"), map("Hard", "song.wav", &[500, 750]));
    song_file(&path("Four/a.sm"), sm("Same").replace('\n', "\r\n"));
    let broken = song_file(&path("Broken/a.sm"), "#TITLE:no tempo;");
    let files = files_under(&path(""));
    let texts = || files.iter().map(|file| text_of(file)).collect::<Vec<_>>();
    let before = texts();
    let (places, cache, progress) =
        (Places::under(home.path()), AudioCache::default(), Progress::default());
    let batch = || Batch::new(&places, &cache, &progress);
    let twice = [files.clone(), files.clone()].concat();
    let outcome = batch().apply(&twice, &BatchChange::Shift(Milliseconds(9.0)));
    assert_eq!((outcome.changed.len(), outcome.failures.len()), (4, 1));
    assert!(slashed(outcome.failures[0].to_string()).starts_with(&slashed(broken)));
    assert_eq!(text_of(&path("Two/a.sm")), sm("Two").replace("-0.250", "-0.259"));

    let mut chart = OpenChart::at(&path("Two/a.ssc"), &places);
    assert_eq!(chart.labels(), ["Open a.ssc", "Shift the sync +9 ms"]);
    chart.editor().undo();
    chart.save().unwrap();
    chart.close();
    let undone = batch().undo(&outcome.changed);
    assert_eq!((undone.changed.len(), undone.failures.len()), (3, 1));
    assert_eq!(texts(), before);
}

#[test]
fn a_song_that_is_open_takes_a_shift_in_as_its_own_step() {
    let home = tempdir().unwrap();
    let file = song_file(&home.path().join("One/a.sm"), sm("One"));
    let places = Places::under(home.path());
    let mut chart = OpenChart::at(&file, &places);
    Batch::new(&places, &AudioCache::default(), &Progress::default())
        .apply(&[file], &BatchChange::Shift(Milliseconds(-9.0)));
    chart.catch_up();
    assert_eq!(chart.labels()[1], "Changed outside Beatloom: sync -9 ms");
}

#[test]
fn each_fault_is_named_with_its_chart_and_the_beat_of_the_file() {
    let home = tempdir().unwrap();
    let check = |text: String| {
        let song = SongFiles::alone(&song_file(&home.path().join("a.sm"), text));
        let problems = shipping::check_song(&song, &AudioCache::default());
        problems
            .iter()
            .map(|own| format!("{}: {}", own.severity.name(), own.placed_message()))
            .collect::<Vec<_>>()
    };
    assert_eq!(check(sm("One")), [""; 0]);
    assert_eq!(
        check(
            sm("One")
                .replacen(ROWS, "2000\n1000\n3000\n0000\n", 1)
                .replace("Hard", "Easy")
                .replace("120.000", "60")
        ),
        [
            "warning: \"Easy 3\", beat 1: The note lies inside a long note on its rail; move one",
            "warning: \"Easy 9\": The chart is in another chart's slot",
            "warning: \"Easy 9\": The audio ends at 0:06.000, before 2 notes",
        ]
    );
    assert_eq!(
        check(sm("One") + "#BANNER:gone.png;"),
        ["warning: The banner gone.png was not found; choose another"]
    );
    assert!(
        check(String::new())[0]
            .starts_with("error: The file cannot be opened: has no usable tempo")
    );
}

#[test]
fn pack_ini_gets_its_sync_and_keeps_the_rest() {
    let pack = tempdir().unwrap();
    let made = PackSync::Null.mark_pack(pack.path()).unwrap();
    assert_eq!(text_of(&pack.path().join("Pack.ini")), "[Group]\nVersion=1\nSyncOffset=NULL\n");
    made.restore().unwrap();
    assert_eq!(PackSync::of_pack(pack.path()), None);
    let file = pack.path().join("pack.ini");
    fs::write(&file, "[Group]\r\nVersion=1\r\nSyncOffset = NULL\r\nYear=2020\r\n").unwrap();
    PackSync::Itg.mark_pack(pack.path()).unwrap();
    assert_eq!(text_of(&file), "[Group]\r\nVersion=1\r\nSyncOffset=ITG\r\nYear=2020\r\n");
    assert_eq!(PackSync::of_pack(pack.path()), Some(PackSync::Itg));
}

#[test]
fn a_zip_holds_the_chosen_songs_and_the_packs_own_files_under_its_name() {
    let home = tempdir().unwrap();
    let pack = home.path().join("Pack é");
    for name in ["One/a.sm", "One/a.sm.old", "One/mods/x.lua", "One/.DS_Store", "Two/a.sm"] {
        fs::create_dir_all(pack.join(name).parent().unwrap()).unwrap();
        fs::write(pack.join(name), name).unwrap();
    }
    fs::write(pack.join("banner.png"), "").unwrap();
    let target = pack.join("out.zip");
    let zip = |goes_on: bool| {
        shipping::zip_pack(&pack, &[pack.join("One")], &target, &Guard::default(), &mut |_| goes_on)
    };
    assert!(zip(false).is_err() && !target.exists());
    let warnings: Vec<_> = zip(true).unwrap().warnings.iter().map(slashed).collect();
    assert_eq!(warnings, ["Left out: One/.DS_Store", "Left out: One/a.sm.old"]);
    let archive = zip::ZipArchive::new(fs::File::open(&target).unwrap()).unwrap();
    let names: Vec<_> = archive.file_names().map(|name| name.unwrap().into_owned()).collect();
    assert_eq!(names, ["Pack é/One/a.sm", "Pack é/One/mods/x.lua", "Pack é/banner.png"]);
}
