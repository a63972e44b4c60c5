//! The audio that goes to a game with a chart.

use std::fs;
use std::path::{Path, PathBuf};

use beatloom::editor::{Editor, ops};
use beatloom::shipping::{self, ChartOptions, PushOptions};
use beatloom_engine::Peaks;
use beatloom_formats::interchange::Format;

use crate::codecs::{encode, playing};
use crate::game_files::{map_set, unzipped};
use crate::interchange::export;
use crate::support::game_rules::judged_notes;
use crate::support::simfiles::chart;
use crate::support::songs::*;
use crate::support::*;

/// An archive is unpacked beside itself.
fn import(file: &Path) -> Project {
    let place = Some(file.with_extension("unpacked"));
    shipping::import(file, &AudioCache::default(), |options| options.unpack_into = place)
        .unwrap()
        .project
}

/// Silence, but for a short tone at `seconds`.
fn burst_at(seconds: f64) -> Vec<Frame> {
    let start = (seconds * RATE as f64) as usize;
    let mut frames = vec![[0.0; 2]; 3 * RATE];
    frames[start..start + 2400].copy_from_slice(&sine(1, 3000.0)[..2400]);
    frames
}

pub fn onset(audio: &[Frame]) -> f64 {
    let half = peak(audio) / 2.0;
    audio.iter().position(|frame| frame[0].abs() > half).unwrap() as f64 / RATE as f64
}

pub fn onset_in(file: &Path) -> f64 {
    onset(&render(&playing(&Mix::of(&sine(3, 100.0), 6), file)))
}

/// A song whose Easy has its one note and its burst at 1.5 s, and whose Hard has them at 1 s.
pub fn song_with_a_rate_edit(folder: &Path) -> PathBuf {
    fs::create_dir_all(folder).unwrap();
    write_audio(&folder.join("song.wav"), &burst_at(1.5));
    write_audio(&folder.join("fast.wav"), &burst_at(1.0));
    let rows = "0000\n0000\n1000\n0000\n";
    let text = "#VERSION:0.83;\n#TITLE:a;\n#MUSIC:song.wav;\n#OFFSET:-0.3;\n#BPMS:0=100;\n"
        .to_owned()
        + &chart("Easy", 1, "", rows)
        + &chart("Hard", 9, "#MUSIC:fast.wav;#OFFSET:-0.2;#BPMS:0=150;", rows);
    song_file(&folder.join("a.ssc"), text)
}

/// How long after the chart's first note its sound's burst is heard.
fn heard_late_by(project: &Project, place: usize) -> f64 {
    let mut editor = Editor::starting_with(project.clone());
    editor.view(project.charts()[place].id);
    let plan = std::sync::Arc::new(Plan::new(editor.chart_sound(), project.settings()));
    let mut sound = vec![[0.0; 2]; plan.length().0 as usize];
    Renderer::new(plan, &AudioCache::default(), Frames(0)).render(&mut sound).unwrap();
    let note = played_notes(editor.chart()).next().unwrap();
    onset(&sound) - editor.chart().note_tempo().seconds(note.span.start).0
}

#[test]
fn audio_that_a_game_cannot_open_goes_along_converted_and_in_sync() {
    let mut mix = Mix::of(&burst_at(1.0), 6);
    mix.note(1, point(2));
    for (name, flags) in [
        ("a.flac", ""),
        ("a.m4a", ""),
        ("a.opus", ""),
        ("a.aiff", ""),
        ("opus.ogg", "-c:a libopus"),
        ("a.wav", "-c:a pcm_s24le -ar 96000"),
    ] {
        let audio = encode(&mix, name, flags);
        let out = tempdir().unwrap();
        export(&playing(&mix, &audio), &out.path().join("b.sm"));
        let [converted] =
            &Vec::from_iter(names_in(out.path()).into_iter().filter(|name| name != "b.sm"))[..]
        else {
            panic!("{name} went along as {:?}", names_in(out.path()))
        };
        let (text, converted_file) =
            (text_of(&out.path().join("b.sm")), out.path().join(converted));
        assert!(
            text.contains(&format!("#MUSIC:{converted};")) && converted.ends_with(".ogg"),
            "{name}"
        );
        assert!(
            !Format::Sm.opens_audio(&audio) && Format::Sm.opens_audio(&converted_file),
            "{name}"
        );
        assert!(
            (onset_in(&converted_file) - judged_notes(&text, "sm")[0].start).abs() < 5e-4,
            "{name}"
        );
    }
    for name in ["b.mp3", "b.ogg", "b.wav"] {
        assert!(Format::Sm.opens_audio(&encode(&mix, name, "")), "{name}");
    }
}

#[test]
fn a_chart_is_heard_over_its_own_audio_in_every_format() {
    let folder = tempdir().unwrap();
    let project = import(&song_with_a_rate_edit(&folder.path().join("song")));
    let mut projects = vec![project.clone()];
    for name in ["ssc/b.ssc", "osz/b.osz"] {
        export(&project, &folder.path().join(name));
        projects.push(import(&folder.path().join(name)));
    }
    let saved = folder.path().join("project");
    pdje::create(&project, beatloom_formats::files::PendingFolder::create(&saved).unwrap())
        .unwrap();
    projects.push(pdje::open(&saved).unwrap());
    for (form, project) in projects.iter().enumerate() {
        for place in 0..2 {
            assert!(heard_late_by(project, place).abs() < 1e-3, "form {form}, chart {place}");
        }
    }
}

#[test]
fn a_rate_edit_in_a_set_goes_to_stepmania_with_its_audio() {
    let folder = tempdir().unwrap();
    write_audio(&folder.path().join("song.wav"), &burst_at(1.5));
    write_audio(&folder.path().join("fast.wav"), &burst_at(1.0));
    let set = map_set(
        folder.path(),
        &[map("Easy", "song.wav", &[1500]), map("Hard", "fast.wav", &[1000])],
    );
    let (project, out) = (import(&set), tempdir().unwrap());
    export(&project, &out.path().join("b.ssc"));
    assert_eq!(names_in(out.path()), ["b.ssc", "fast.wav", "song.wav"]);
    let back = import(&out.path().join("b.ssc"));
    assert!((0..2).all(|place| heard_late_by(&back, place).abs() < 1e-3));
    assert!(
        export(&project, &out.path().join("b.sm"))
            .iter()
            .any(|warning| warning.contains("audio of its own"))
    );
    export(&project, &out.path().join("b.osz"));
    assert!(unzipped(&out.path().join("b.osz")).contains_key("fast.wav"));
}

#[test]
fn a_rendered_export_takes_every_chart_of_the_song_to_the_new_audio() {
    let folder = tempdir().unwrap();
    let file = song_with_a_rate_edit(&folder.path().join("song"));
    fs::write(
        &file,
        text_of(&file) + &chart("Challenge", 12, "#MUSIC:song.wav;", "0000\n0000\n1000\n0000\n"),
    )
    .unwrap();
    let project = import(&file);
    let options = ChartOptions { rendered: true, ..chart_file(&folder.path().join("out/b.ssc")) };
    shipping::export(
        project.first_chart(),
        &options,
        &Default::default(),
        &AudioCache::default(),
        &mut |_| true,
    )
    .unwrap();
    assert!(!text_of(&options.path).contains("song.wav"));
    let back = import(&options.path);
    assert!((0..3).all(|place| heard_late_by(&back, place).abs() < 1e-3));
}

#[test]
fn moving_the_grid_of_a_chart_with_its_own_audio_leaves_the_others() {
    let folder = tempdir().unwrap();
    let project = import(&song_with_a_rate_edit(folder.path()));
    let mut editor = Editor::starting_with(project.clone());
    editor.view(project.charts()[1].id);
    editor.apply(ops::shift_grid(Seconds(0.02))).unwrap();
    let late = [0, 1].map(|place| (heard_late_by(editor.project(), place) * 1e3).round());
    assert_eq!(late, [0.0, -20.0]);
}

fn pushed_audio(chart: ChartView<'_>, root: PathBuf, cancel_delay: bool) -> PathBuf {
    let options =
        PushOptions { root, title: "a".into(), bake: true, cancel_delay, ..Default::default() };
    shipping::push(chart, &options, &AudioCache::default(), &mut |_| true).unwrap();
    fs::read_dir(options.root.join("audio")).unwrap().next().unwrap().unwrap().path()
}

#[test]
fn a_chart_is_pushed_with_its_own_audio() {
    let folder = tempdir().unwrap();
    let project = import(&song_with_a_rate_edit(folder.path()));
    let hard = project.chart(project.charts()[1].id);
    let note = hard.note_tempo().seconds(played_notes(hard).next().unwrap().span.start);
    let audio = pushed_audio(hard, folder.path().join("root"), false);
    let heard = onset(&render(&playing(&Mix::of(&sine(6, 100.0), 12), &audio)));
    assert!((heard - note.0).abs() < 1e-3, "{heard} and {note:?}");
}

#[test]
fn a_baked_track_has_silence_for_the_runtime_to_drop_from_its_end() {
    let mix = Mix::of(&sine(1, 440.0), 2);
    let length = |cancels: bool| {
        let audio =
            pushed_audio(mix.project.first_chart(), mix.path(&cancels.to_string()), cancels);
        Peaks::measure(&AudioCache::default(), &audio, &|| false).unwrap().length().0
    };
    assert_eq!(length(true) - length(false), 4368);
}
