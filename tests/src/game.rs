//! What PDJE's runtime makes of a baked push, and what its editor leaves in a root.

use std::path::{Path, PathBuf};
use std::process::Command;

use beatloom::shipping::{PushOptions, UnusedAudio, crash_risk, push};
use beatloom_formats::pdje::{Database, runtime_tempo_notes};

use crate::interchange::import;
use crate::round_trips::{SSC, song_folder};
use crate::support::*;

pub fn pushed(mix: &Mix, bake: bool) -> PathBuf {
    let options =
        PushOptions { root: mix.path("root"), title: "Set".into(), bake, ..Default::default() };
    push(mix.project.first_chart(), &options, &AudioCache::default(), &mut |_| true).unwrap();
    options.root
}

/// Moves the mix's one song into a store, and lists it twice, as PDJE's editor does.
pub fn stored_by_pdje(mix: &Mix) -> PathBuf {
    let root = pushed(mix, false);
    std::fs::remove_dir_all(root.join("audio")).unwrap();
    let hex: String = std::fs::read(mix.path("song0.wav"))
        .unwrap()
        .iter()
        .map(|byte| format!("{byte:02X}"))
        .collect();
    std::fs::write(mix.path("dump"), format!("0x4B4559 ==> 0x{hex}\n")).unwrap();
    let mut load = Command::new("ldb");
    load.arg(format!("--db={}", root.join("rocksdb.db").display())).args([
        "--create_if_missing",
        "--hex",
        "load",
    ]);
    assert!(load.stdin(std::fs::File::open(mix.path("dump")).unwrap()).status().unwrap().success());
    let database = rusqlite::Connection::open(root.join("sqlite.db")).unwrap();
    database
        .execute_batch("UPDATE MUSIC SET MusicPath = 'KEY'; INSERT INTO MUSIC SELECT * FROM MUSIC")
        .unwrap();
    root
}

pub fn contents(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut all: Vec<_> = paths
        .flat_map(|path| {
            if path.is_dir() {
                contents(&path)
            } else {
                vec![(path.clone(), std::fs::read(path).unwrap())]
            }
        })
        .collect();
    all.sort();
    all
}

/// The most frames by which the faulty or a mended runtime misses a start or an end.
fn worst_miss(chart: ChartView<'_>) -> f64 {
    let first = (0.0, chart.project().master_tempo().bpm_at(0.0).0);
    let notes = runtime_tempo_notes(chart);
    let later = notes.iter().map(|note| (note.span.start.as_f64(), note.tempo().unwrap().0));
    let steps: Vec<(f64, f64)> = [first].into_iter().chain(later).collect();
    assert!(steps.windows(2).all(|pair| pair[0].0 < pair[1].0), "two steps at one place");
    let frames = |from: (f64, f64), to: f64| ((to - from.0) * (60.0 / from.1) * 48_000.0).round();
    let frame = |step_at: Beat, measured_to: Beat| {
        let index = steps.partition_point(|step| step.0 <= step_at.as_f64()) - 1;
        let before: f64 = steps[..=index].windows(2).map(|pair| frames(pair[0], pair[1].0)).sum();
        before + frames(steps[index], measured_to.as_f64())
    };
    let tempo = chart.note_tempo();
    let misses = chart.notes().filter(|(_, note)| !note.is_tempo()).flat_map(|(_, note)| {
        let (start, end) = (note.span.start, note.span.last());
        [(start, start), (end, start), (end, end)]
            .map(|(at, to)| (frame(at, to) - tempo.seconds(at).0 * 48_000.0).abs())
    });
    misses.fold(0.0, f64::max)
}

#[test]
fn long_notes_end_on_their_frames_and_a_pull_has_the_chart_as_it_was() {
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut mix = Mix::of(&sine(1, 440.0), 2);
        for place in (0..300).map(|index| Beat::new(index, 3)) {
            // Ends fall on tempo steps, stops and warps too.
            if random.u8(..4) == 0 || (place == Beat::ZERO && seed % 2 == 0) {
                let bpm = random.choice([137.0, 151.3, 9.7, 1e9, 333.33]).unwrap();
                mix.project.add(Note::tempo_step(place, Bpm(bpm)));
            }
            let end = place + Beat::new(random.i64(1..9), random.choice([3, 4, 1009]).unwrap());
            mix.note(100 + (place * beat(3)).floor() as u64, Span::between(place, end));
        }
        let chart = mix.project.first_chart();
        assert!(worst_miss(chart) <= 2.0, "seed {seed}: {} frames", worst_miss(chart));
        let pulled = Database::open(&pushed(&mix, true)).unwrap().pull("Set").unwrap().project;
        let notes = |project| {
            lines(project)
                .into_iter()
                .filter(|line| line.starts_with("note"))
                .collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(notes(&pulled), notes(&mix.project));
    }
}

#[test]
fn notes_around_a_stop_a_delay_and_a_warp_are_on_their_frames() {
    let folder = song_folder("a.ssc", SSC);
    let project = import(&folder.path().join("a.ssc")).unwrap().project;
    assert!(worst_miss(project.first_chart()) <= 2.0);
}

#[test]
fn only_an_effect_on_a_later_clip_calls_for_baking() {
    let mut mix = Mix::of(&sine(1, 440.0), 2);
    mix.effect(span(0, 1), Effect::Distortion, 1.0);
    mix.clip(1, &sine(1, 220.0), 120.0, span(2, 4));
    assert!(crash_risk(mix.project.first_chart()).is_none());
    mix.row(1, span(2, 3), Action::Effect(Effect::Distortion, Curve::flat(1.0)));
    assert!(crash_risk(mix.project.first_chart()).is_some());
}

#[test]
fn events_of_a_deck_under_48_frames_apart_call_for_baking() {
    // A beat is 24,000 frames.
    for (frames, crashes) in [(1, true), (47, true), (48, false)] {
        let mut mix = Mix::of(&sine(2, 440.0), 4);
        mix.row(0, point(1), Action::Pause);
        mix.row(
            0,
            Span::point(beat(1) + Beat::new(frames, 24_000)),
            Action::Cue(FilePosition(0.0)),
        );
        assert_eq!(crash_risk(mix.project.first_chart()).is_some(), crashes, "{frames}");
    }
}

#[test]
fn a_chart_that_the_runtime_cannot_read_gets_a_warning() {
    let mut mix = Mix::of(&sine(1, 440.0), 2);
    for at in 0..65 {
        let mut note = Note::new(RailId(1), point(at));
        note.arguments[0] = "x".repeat(1 << 20);
        mix.project.add(note);
    }
    let warnings =
        Database::open_or_create(&mix.path("root")).unwrap().push("Set", &mix.project).unwrap();
    assert_eq!(
        warnings,
        ["The chart takes 66 MiB, and the runtime reads at most 64; split the track"]
    );
}

#[test]
fn only_audio_of_ours_that_nothing_plays_is_deleted() {
    let mut mix = Mix::of(&sine(1, 440.0), 2);
    let root = pushed(&mix, true);
    let names =
        || contents(&root.join("audio")).into_iter().map(|(path, _)| path).collect::<Vec<_>>();
    let first = names().remove(0);
    assert!(UnusedAudio::find(&root, []).unwrap().is_none());
    mix.effect(span(0, 1), Effect::Distortion, 1.0);
    pushed(&mix, true);
    std::fs::write(root.join("audio/theirs.flac"), "").unwrap();
    assert!(UnusedAudio::find(&root, [first.as_path()]).unwrap().is_none());
    UnusedAudio::find(&root, []).unwrap().unwrap().delete().unwrap();
    assert!(names().len() == 2 && !first.exists());
    let mut database = Database::open(&root).unwrap();
    assert_eq!(database.pull("Set").unwrap().warnings, [""; 0]);
    database.delete_track("Set").unwrap();
    UnusedAudio::find(&root, []).unwrap().unwrap().delete().unwrap();
    assert_eq!(
        (names(), database.list().unwrap().music),
        (vec![root.join("audio/theirs.flac")], Vec::new())
    );
}

#[test]
fn a_song_comes_out_of_the_store_whole_and_the_store_is_untouched() {
    let mix = Mix::of(&sine(1, 440.0), 2);
    let root = stored_by_pdje(&mix);
    let before = contents(&root);
    let database = Database::open(&root).unwrap().unpacking_into(&mix.path("out"));
    assert_eq!(database.list().unwrap().music.len(), 1);
    assert_eq!(render(&database.pull("Set").unwrap().project), render(&mix.project));
    assert!(contents(&root) == before);
    std::fs::write(root.join("rocksdb.db/CURRENT"), "broken").unwrap();
    let warnings = database.pull("Set").unwrap().warnings;
    assert!(warnings[0].contains("its file CURRENT is damaged"), "{warnings:?}");
}
