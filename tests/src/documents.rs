//! Chart files that are opened and saved where they lie.

use std::fs;
use std::path::{Path, PathBuf};

use beatloom::editor::ops;
use beatloom::storage::{self, Catalogue, PathKind, Places};

use crate::support::songs::*;
use crate::support::*;

struct Home {
    folder: TempDir,
    places: Places,
}

impl Home {
    fn new() -> Self {
        let folder = tempdir().unwrap();
        Self { places: Places::under(&folder.path().join("user")), folder }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn song(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        song_file(&self.path(name), content)
    }

    fn open(&self, file: &Path) -> OpenChart {
        OpenChart::at(file, &self.places)
    }
}

fn utf16(text: &str) -> Vec<u8> {
    [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_save_changes_only_the_edit_however_the_file_was_written() {
    let forms: [fn(&str) -> Vec<u8>; 8] = [
        |text| text.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replacen('\n', "\r\n", 5).into(),
        |text| format!("\u{FEFF}{text}\u{1A}").into(),
        |text| utf16(&text.replace('\n', "\r\n")),
        // "Café" in Windows-1252.
        |text| {
            text.replace("Cafe", "Caf\u{1}")
                .bytes()
                .map(|byte| if byte == 1 { 0xE9 } else { byte })
                .collect()
        },
        |text| format!("{text}#GENRE:after the charts;\n#NOTES:cut short;").into(),
    ];
    for (place, form) in forms.into_iter().enumerate() {
        let home = Home::new();
        let text = sm("Cafe");
        let file = home.song("Song/a.sm", form(&text));
        let mut chart = home.open(&file);
        chart.toggle(4, 0);
        assert_eq!(chart.save(), Ok(Default::default()), "form {place}");
        assert_eq!(
            fs::read(&file).unwrap(),
            form(&text.replacen("1000\n", "1001\n", 1)),
            "form {place}"
        );
        chart.editor().undo();
        chart.save().unwrap();
        assert_eq!(fs::read(&file).unwrap(), form(&text), "form {place}");
        assert_eq!(names_in(&home.path("Song")), ["a.sm", "song.wav"]);
    }
}

#[test]
fn the_history_outlasts_a_crash_a_move_and_a_change_while_it_was_closed() {
    let home = Home::new();
    let file = home.song("Pack/Song/a.sm", sm("Song"));
    let mut chart = home.open(&file);
    chart.toggle(1, 0);
    chart.save().unwrap();
    chart.toggle(2, 0);
    let unsaved = chart.0.editor.tree().head;
    drop(chart);

    fs::rename(home.path("Pack"), home.path("Moved")).unwrap();
    let moved = home.path("Moved/Song/a.sm");
    let chart = home.open(&moved);
    assert_eq!((chart.labels().len(), chart.0.unsaved), (3, Some(unsaved)));
    assert!(chart.0.editor.tree().files().iter().all(|file| file.is_file()));
    chart.close();

    fs::rename(home.path("Moved"), home.path("Again")).unwrap();
    let again = home.path("Again/Song/a.sm");
    replace_in(&again, "-0.250", "-0.262");
    let mut chart = home.open(&again);
    assert_eq!(chart.labels()[3], "Changed outside Beatloom: sync +12 ms");
    chart.editor().go_to(Default::default());
    chart.save().unwrap();
    assert_eq!(text_of(&again), sm("Song"));
}

#[test]
fn a_copy_starts_with_the_history_and_goes_its_own_way() {
    let home = Home::new();
    let file = home.song("Song/a.sm", sm("Song"));
    let mut original = home.open(&file);
    original.toggle(1, 0);
    original.save().unwrap();
    copy_folder(&home.path("Song"), &home.path("Copy"));
    let mut copy = home.open(&home.path("Copy/a.sm"));
    assert_eq!(copy.labels(), original.labels());
    assert!(copy.project().files().all(|file| file.starts_with(home.path("Copy"))));
    copy.toggle(2, 1);
    copy.save().unwrap();
    original.close();
    assert_eq!(home.open(&file).labels().len(), 2);
    assert!(home.open(&home.path("Copy/a.sm")).0.document.is_none(), "a second window gets a copy");
}

#[test]
fn an_outside_change_is_a_small_step_that_keeps_what_the_file_cannot_hold() {
    let home = Home::new();
    let file = home.song("Song/a.sm", sm("Song"));
    let mut chart = home.open(&file);
    chart.apply(ops::add_marker(beat(6)));
    let fade = MixRow::new(DeckId(0), span(5, 7), Action::Effect(FADER, Curve::flat(0.5)));
    chart.apply(ops::apply_edit(
        "Fade".into(),
        Edit { changes: vec![Change { id: Id(0), before: None, after: Some(fade.into()) }] },
    ));
    chart.apply(ops::change_chart("name", |chart| chart.name = "Mine".into()));
    assert_eq!(chart.save().unwrap().unheld, ["effects", "markers"]);
    assert_eq!(text_of(&file), sm("Song"));
    chart.toggle(3, 0);
    assert_eq!(chart.save(), Ok(Default::default()), "it is said once");

    let before = chart.project().clone();
    // The offset needs fewer bars in front, and then more.
    for (old, new, bars_added) in [("-0.250", "0.100", 0), ("0.100", "-3.000", 1)] {
        replace_in(&file, old, new);
        let written = text_of(&file);
        chart.catch_up();
        let project = chart.project();
        let later = beat(4 * bars_added);
        assert_eq!(project.origin(), before.origin() + later);
        assert_eq!(project.markers().next().unwrap().1.pin, Pin::Beat(beat(6) + later));
        assert!(project.mix().any(|(_, row)| row.span == span(5, 7).shifted(later)));
        assert_eq!(project.charts()[0].name, "Mine");
        assert_eq!(bars_added == 0, project.first_chart().notes().eq(before.first_chart().notes()));
        chart.toggle(4, 0);
        chart.save().unwrap();
        assert_eq!(text_of(&file).len(), written.len());
        assert!(text_of(&file).contains(new));
        chart.editor().undo();
        chart.save().unwrap();
        assert_eq!(text_of(&file), written);
    }
}

#[test]
fn charts_keep_their_keys_when_another_editor_reorders_and_regrades_them() {
    let home = Home::new();
    let file = home.song("Song/a.sm", sm("Song"));
    let mut chart = home.open(&file);
    let keys: Vec<_> = chart.project().charts().iter().map(|chart| chart.key).collect();
    let text = sm("Song").replace(" 9:", " 10:");
    let [head, easy, hard] = Vec::from_iter(text.split("#NOTES"))[..] else { panic!() };
    fs::write(&file, [head, hard, easy].join("#NOTES")).unwrap();
    chart.catch_up();
    let now: Vec<_> = chart.project().charts().iter().map(|own| (own.key, own.level)).collect();
    assert_eq!(now, [(keys[1], Some(10)), (keys[0], Some(3))]);
}

#[test]
fn the_ssc_opens_and_its_twin_is_written_only_when_asked() {
    let home = Home::new();
    let old = home.song("Song/A.sm", sm("Song"));
    let modern = home.song("Song/a.ssc", ssc("Song"));
    let unrelated = home.song("Song/other.sm", sm("Other"));
    assert_eq!(home.open(&unrelated).0.document.as_ref().unwrap().path, unrelated);
    let mut chart = home.open(&old);
    let document = chart.0.document.clone().unwrap();
    assert_eq!((document.path, document.twin), (modern.clone(), Some(old.clone())));
    chart.toggle(4, 0);
    chart.save().unwrap();
    assert_eq!(text_of(&old), sm("Song"));

    chart.0.store.keep_twin_in_step(true);
    let said = chart.save().unwrap().warnings.concat();
    assert_eq!(text_of(Path::new(said.split_once("kept as ").unwrap().1)), sm("Song"));
    chart.close();
    let mut chart = home.open(&modern);
    chart.toggle(3, 0);
    assert_eq!(chart.save(), Ok(Default::default()));
    assert!([&old, &modern].iter().all(|file| text_of(file).contains("1011\n")));
    assert!(!text_of(&old).contains("#NOTEDATA"));
}

#[test]
fn an_ssc_that_the_game_puts_beside_the_open_sm_takes_over_with_the_history() {
    let home = Home::new();
    let old = home.song("Song/a.sm", sm("Song"));
    let mut chart = home.open(&old);
    chart.toggle(4, 0);
    chart.save().unwrap();
    let modern = home.song("Song/a.ssc", ssc("Song"));
    chart.catch_up();
    chart.toggle(3, 0);
    chart.save().unwrap();
    assert_eq!(text_of(&modern), ssc("Song").replace("1000", "1010"));
    chart.close();
    assert_eq!(home.open(&old).labels().len(), 4);
}

#[test]
fn every_map_over_the_audio_is_a_chart_and_only_those_that_changed_are_written() {
    let home = Home::new();
    let easy = home.song("Song/e.osu", map("Easy", "song.wav", &[500]));
    let hard = home.song("Song/h.osu", map("Hard", "SONG.wav", &[500, 1000]));
    home.song("Song/fast.osu", map("Fast", "fast.wav", &[500]));
    home.song("Song/cut.osu", &map("Cut", "song.wav", &[])[..150]);
    let taiko = map("Oni", "song.wav", &[500]).replace("Mode: 3", "Mode: 1");
    home.song("Song/Nobody - Song (me) [Chart 3].osu", &taiko);
    assert_eq!(PathKind::of(&home.path("Song")), PathKind::Chart(easy.clone()));
    let mut chart = home.open(&hard);
    assert_eq!(chart.project().charts().len(), 2);
    assert_eq!(chart.0.editor.chart().details().name, "Hard");

    let untouched = beatloom_formats::files::FileVersion::of(&easy);
    chart.toggle(4, 2);
    chart.apply(ops::add_chart(true));
    chart.save().unwrap();
    assert_eq!(beatloom_formats::files::FileVersion::of(&easy), untouched);
    let wanted = map("Hard", "SONG.wav", &[500, 1000]) + "448,192,1500,1,0,0:0:0:0:\r\n";
    assert_eq!(text_of(&hard), wanted);
    let duplicate = home.path("Song/Nobody - Song (me) [Chart 3] 2.osu");
    assert!(text_of(&duplicate).contains("BeatmapID:0"));

    chart.apply(ops::delete_chart());
    chart.apply(ops::delete_chart());
    chart.save().unwrap();
    assert!(!duplicate.exists() && easy.exists() != hard.exists());
    chart.editor().go_to(Default::default());
    chart.save().unwrap();
    assert_eq!(text_of(&easy), map("Easy", "song.wav", &[500]));
    assert_eq!(text_of(&hard), map("Hard", "SONG.wav", &[500, 1000]));
    assert_eq!(text_of(&home.path("Song/Nobody - Song (me) [Chart 3].osu")), taiko);

    fs::rename(&hard, home.path("Song/renamed.osu")).unwrap();
    home.song("Song/new.osu", map("New", "song.wav", &[]));
    chart.catch_up();
    let names: Vec<_> = chart.project().charts().into_iter().map(|own| own.name).collect();
    assert_eq!(names[0], "Easy");
    assert!(names.len() == 3 && names.contains(&"New".to_owned()), "{names:?}");
    chart.save().unwrap();
    assert!(!hard.exists());
}

#[test]
fn a_file_that_cannot_be_written_or_read_costs_no_step() {
    let home = Home::new();
    let file = home.song("Song/a.sm", sm("Song"));
    let mut chart = home.open(&file);
    chart.toggle(4, 0);
    let writable = file.metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    fs::set_permissions(&file, read_only).unwrap();
    assert_eq!(slashed(chart.save().unwrap_err()), format!("{}: is read-only", slashed(&file)));
    fs::set_permissions(&file, writable).unwrap();

    fs::write(&file, "#TITLE:cut sh").unwrap();
    assert!(chart.save().unwrap_err().contains("a.sm: has no usable tempo"));
    drop(chart);
    let mut chart = home.open(&file);
    assert!(chart.0.unreadable.is_some());
    let unsaved = chart.0.unsaved.unwrap();
    chart.editor().go_to(unsaved);
    chart.0.store.save_over_unreadable(chart.project().clone(), unsaved);
    let said = format!("{:?}", chart.catch_up());
    let copy = said.split_once("kept as ").unwrap().1.split('"').next().unwrap();
    assert_eq!(text_of(Path::new(copy)), "#TITLE:cut sh");
    let edited = sm("Song").replacen("1000", "1001", 1);
    assert_eq!(text_of(&file), edited);

    fs::remove_file(&file).unwrap();
    chart.save().unwrap();
    assert_eq!(text_of(&file), edited);
}

#[test]
fn what_would_lose_a_chart_or_its_sync_is_refused() {
    let home = Home::new();
    let file = home.song("Song/a.sm", sm("Song"));
    let mut chart = home.open(&file);
    chart.editor().view(ChartId(1));
    chart.apply(ops::set_own_timing(true));
    chart.apply(ops::set_timing_event(NoteBeat(beat(6)), TimingChange::Stop(Seconds(0.5))));
    assert!(chart.save().unwrap_err().contains("only .ssc holds"));
    chart.editor().go_to(Default::default());
    chart.apply(ops::set_tempo(beat(6), Bpm(140.0)));
    assert!(chart.save().unwrap_err().contains("stretched"));
    assert_eq!(text_of(&file), sm("Song"));
}

#[test]
fn a_picture_from_elsewhere_is_copied_in_and_replaces_nothing() {
    let home = Home::new();
    let file = home.song("Song/a.sm", sm("Song"));
    let mut chart = home.open(&file);
    for (folder, is_copied) in [("one", true), ("two", false)] {
        let picture = home.song(&format!("{folder}/bn.png"), folder);
        chart.apply(ops::change_song_info("banner", |info| {
            info.banner = Some(Asset::new("bn.png", picture))
        }));
        assert_eq!(chart.save().unwrap().warnings.is_empty(), is_copied);
        assert_eq!(text_of(&home.path("Song/bn.png")), "one");
    }
}

#[test]
fn a_killed_save_is_known_by_what_reached_the_file() {
    let home = Home::new();
    let file = home.song("Song/a.sm", sm("Song"));
    let mut chart = home.open(&file);
    chart.toggle(4, 0);
    chart.catch_up();
    let history =
        fs::read_dir(home.places.chart_histories()).unwrap().next().unwrap().unwrap().path();
    let journal = fs::read(history.join("history.sqlite")).unwrap();
    chart.save().unwrap();
    drop(chart);
    fs::write(history.join("history.sqlite"), journal).unwrap();
    let chart = home.open(&file);
    assert_eq!(
        (chart.labels().len(), chart.0.unsaved, chart.0.editor.is_modified()),
        (2, None, false)
    );
}

#[test]
fn a_damaged_history_is_set_aside_and_the_chart_opens() {
    let home = Home::new();
    let file = home.song("Song/a.sm", sm("Song"));
    home.open(&file).close();
    let history =
        fs::read_dir(home.places.chart_histories()).unwrap().next().unwrap().unwrap().path();
    fs::write(history.join("history.sqlite"), [7; 5000]).unwrap();
    let mut chart = home.open(&file);
    assert!(chart.0.remarks.concat().contains("set aside"));
    chart.toggle(4, 0);
    chart.close();
    let tree =
        storage::document_tree(&file, &Catalogue::read(&home.places), &AudioCache::default());
    assert_eq!(tree.unwrap().nodes.len(), 2);
}

/// Whatever is done, the file says what the saved step does, and every earlier file can be had again.
#[test]
fn random_edits_outside_changes_and_restarts_lose_no_version() {
    for seed in 0..9 {
        let mut random = fastrand::Rng::with_seed(seed);
        let home = Home::new();
        let (file, offset, old) = match seed % 3 {
            0 => (home.song("0/a.sm", sm("Song")), "#OFFSET:", "-0.250"),
            1 => (home.song("0/a.ssc", ssc("Song")), "#OFFSET:", "-0.250000"),
            _ => (
                home.song("0/a.osu", map("Easy", "song.wav", &[500, 1000])),
                "PreviewTime: ",
                "700",
            ),
        };
        let (mut file, mut old) = (file, old.to_owned());
        let mut chart = home.open(&file);
        let mut versions = vec![(chart.0.editor.tree().head, text_of(&file))];
        for round in 1..14 {
            match random.u8(..5) {
                0 | 1 => {
                    chart.toggle(random.u64(1..5), random.i32(0..8));
                    chart.save().unwrap();
                }
                2 => {
                    let new = if seed % 3 == 2 {
                        random.u32(..3000).to_string()
                    } else {
                        format!("{:.3}", random.f64() * 6.0 - 4.0)
                    };
                    replace_in(&file, &format!("{offset}{old}"), &format!("{offset}{new}"));
                    old = new;
                    chart.catch_up();
                }
                3 => {
                    let moved = home.path(&round.to_string());
                    fs::rename(file.parent().unwrap(), &moved).unwrap();
                    file = moved.join(file.file_name().unwrap());
                    chart.catch_up();
                }
                _ => {
                    let steps = chart.labels().len();
                    chart.catch_up();
                    drop(chart);
                    chart = home.open(&file);
                    assert_eq!(
                        (chart.labels().len(), chart.0.unsaved),
                        (steps, None),
                        "seed {seed}"
                    );
                }
            }
            versions.push((chart.0.editor.tree().head, text_of(&file)));
        }
        random.shuffle(&mut versions);
        for (step, text) in versions {
            chart.editor().go_to(step);
            chart.save().unwrap();
            assert_eq!(text_of(&file), text, "seed {seed}, step {step}");
        }
    }
}

#[test]
fn a_longer_cut_of_the_song_is_heard_whole_and_a_byte_order_mark_is_no_step() {
    let home = Home::new();
    let file = home.song("Song/a.sm", sm("Song"));
    let mut chart = home.open(&file);
    fs::write(&file, format!("\u{FEFF}{}", sm("Song"))).unwrap();
    chart.catch_up();
    assert_eq!(chart.labels().len(), 1);
    let heard = |chart: &OpenChart| {
        Arrangement::of(chart.project()).lone_song().unwrap().played.end.0.round()
    };
    write_audio(&home.path("Song/song.wav"), &clicks(9));
    chart.catch_up();
    assert_eq!((heard(&chart), chart.labels()[1]), (9.0, "Changed outside Beatloom: the audio"));
    chart.close();
    write_audio(&home.path("Song/song.wav"), &clicks(11));
    assert_eq!(heard(&home.open(&file)), 11.0);
}
