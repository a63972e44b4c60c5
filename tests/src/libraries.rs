//! Playlists, DJs' libraries and charts on their way into a set.

use std::path::Path;

use beatloom::editor::Editor;
use beatloom::editor::ops::{self, Order, Spot};
use beatloom::editor::set::{Recipe, Transition, cues_on};
use beatloom::library::SongReader;
use beatloom::shipping::{gather, sources_at};
use beatloom_formats::interchange::library::Library;

use crate::support::*;

pub const REKORDBOX: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<DJ_PLAYLISTS Version="1.0.0"><COLLECTION>
<TRACK TrackID="7" Name="Tide &amp; Time" Artist="Loom" Tonality="F#m" Location="file://localhost/C:/Music/Caf%C3%A9/one.wav">
  <TEMPO Inizio="0.500" Bpm="120.00" Battito="4"/>
  <POSITION_MARK Name="Drop" Start="17.000"/><POSITION_MARK Name="" Start="17.001"/></TRACK>
<TRACK TrackID="8" Name="Lost" Tonality="4A" Location="file://localhost/C:/Music/two.wav">
  <TEMPO Inizio="0.500" Bpm="120.00" Battito="1"/></TRACK>
<TRACK TrackID="9" Name="Stream" Location="https://example.invalid/a"/>
</COLLECTION><PLAYLISTS><NODE Type="0" Name="ROOT"><NODE Type="0" Name="Gigs">
<NODE Type="1" Name="Friday"><TRACK Key="8"/><TRACK Key="7"/></NODE></NODE>
<NODE Type="1" Name="Short"><TRACK Key="7"/></NODE></NODE></PLAYLISTS></DJ_PLAYLISTS>"#;

const TRAKTOR: &str = r#"<NML VERSION="19"><COLLECTION><ENTRY TITLE="One" ARTIST="Loom">
<LOCATION DIR="/:Music/:Café/:" FILE="one.wav" VOLUME="D:"/><TEMPO BPM="120.0"/><MUSICAL_KEY VALUE="21"/>
<CUE_V2 TYPE="4" START="21000"/><CUE_V2 NAME="n.n." TYPE="0" START="9000"/></ENTRY></COLLECTION>
<PLAYLISTS><NODE TYPE="FOLDER" NAME="$ROOT"><SUBNODES><NODE TYPE="PLAYLIST" NAME="Warm"><PLAYLIST>
<ENTRY><PRIMARYKEY KEY="Mac/:Users/:two.wav"/></ENTRY><ENTRY><PRIMARYKEY KEY="D:/:Music/:Café/:one.wav"/></ENTRY>
</PLAYLIST></NODE></SUBNODES></NODE></PLAYLISTS></NML>"#;

fn set_of(paths: &[&Path], playlist: Option<&str>) -> (Editor, Vec<String>) {
    let mut warnings = Vec::new();
    let sources =
        paths.iter().flat_map(|path| sources_at(path, playlist, &mut warnings).unwrap()).collect();
    let gathered =
        gather(sources, SongReader::plain(&AudioCache::default()), &|_| None, &Default::default());
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm::DEFAULT));
    let recipe = Recipe::of(Transition::Crossfade, 2);
    editor
        .apply(ops::bring_songs(gathered.songs, Some(Spot::End), Order::Given, Some(recipe)))
        .unwrap();
    (editor, [warnings, gathered.warnings].concat())
}

fn written(folder: &Path, name: &str, text: &str) -> std::path::PathBuf {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, text).unwrap();
    path
}

#[test]
fn a_library_gives_its_grids_keys_and_cues_and_names_what_is_missing() {
    let folder = tempdir().unwrap();
    write_audio(&folder.path().join("deep/er/CAFÉ/One.wav"), &clicks(30));
    write_audio(&folder.path().join("other/one.wav"), &sine(1, 440.0));
    let path = written(folder.path(), "library.xml", REKORDBOX);
    let (editor, warnings) = set_of(&[&path], Some("friday"));
    let [clip] = &editor.arrangement().clips[..] else { panic!("one song has audio") };
    let song = &clip.song.as_ref().unwrap().1;
    assert_eq!(
        (song.name.title.as_str(), song.first_beat, song.bpm()),
        ("Tide & Time", Frames(48_000), Bpm(120.0))
    );
    assert!(song.path.ends_with("CAFÉ/One.wav"), "{}", song.path.display());
    let cues: Vec<_> = cues_on(editor.project(), clip, false)
        .into_iter()
        .map(|(at, name)| (clip.song_beat(at), name))
        .collect();
    assert_eq!(cues, [(beat(32), "Drop")]);
    let keys = editor.project().songs().map(|(_, song)| {
        editor.project().settings().analysis(&song.name).unwrap().key.unwrap().camelot()
    });
    assert_eq!(keys.collect::<Vec<_>>(), ["4A", "11A"]);
    assert!(
        warnings[0].ends_with("no file: 1")
            && slashed(&warnings[1]).starts_with("C:/Music/two.wav was not found"),
        "{warnings:?}"
    );
    let refusal = sources_at(&path, Some("Sunday"), &mut Vec::new()).unwrap_err().to_string();
    assert!(
        refusal.ends_with("has no playlist \"Sunday\"; it has \"Gigs/Friday\", \"Short\""),
        "{refusal}"
    );
}

#[test]
fn traktor_and_m3u_are_read_as_they_are_saved() {
    let folder = tempdir().unwrap();
    let library = Library::read(&written(folder.path(), "a.nml", TRAKTOR)).unwrap();
    let tracks = library.tracks_of(None);
    assert_eq!(
        tracks.iter().map(|track| slashed(&track.path)).collect::<Vec<_>>(),
        ["/Users/two.wav", "D:/Music/Café/one.wav"]
    );
    assert_eq!(
        (tracks[1].grid.as_ref().unwrap().0, tracks[1].key, tracks[1].cues[0].place),
        (Frames(48_000), Key::named("Am"), Seconds(9.0))
    );
    let list = written(
        folder.path(),
        "a.m3u",
        "\u{FEFF}#EXTM3U\r#EXTINF:1,a\rsub\\a.mp3\r\n\r\nhttp://radio/b\nfile:///c%20d.ogg",
    );
    let library = Library::read(&list).unwrap();
    assert_eq!(
        library.tracks.iter().map(|track| slashed(&track.path)).collect::<Vec<_>>(),
        ["sub/a.mp3", "/c d.ogg"]
    );
    assert_eq!(library.warnings, ["Web addresses, which are skipped: 1"]);
    let cut = Library::read(&written(folder.path(), "cut.xml", &REKORDBOX[..300]))
        .unwrap_err()
        .to_string();
    assert!(cut.contains("cut.xml: is not a whole rekordbox library"), "{cut}");
}

/// A song of 16 bars with a click and a note on each beat, and a stop in its middle.
pub fn simfile(folder: &Path, title: &str, bpm: f64, slots: &[&str]) -> std::path::PathBuf {
    let time = |beat: usize| 0.3 + beat as f64 * 60.0 / bpm + if beat > 32 { 0.25 } else { 0.0 };
    let mut audio = signal(time(65).ceil() as usize, |time| 0.03 * (1400.0 * time).sin());
    for start in (0..64).map(|beat| (time(beat) * RATE as f64).round() as usize) {
        (0..200).for_each(|frame| {
            audio[start + frame] =
                [0.6 * (frame as f32 * 0.5).cos() * 0.97_f32.powi(frame as i32); 2]
        });
    }
    write_audio(&folder.join(title).join("song.wav"), &audio);
    let chart = |slot: &&str| {
        let row = if *slot == "Easy" { "1000\n" } else { "0001\n" };
        format!(
            "#NOTEDATA:;#STEPSTYPE:dance-single;#DIFFICULTY:{slot};#METER:5;#NOTES:\n{};\n",
            vec![row.repeat(4); 16].join(",\n")
        )
    };
    let head = format!(
        "#VERSION:0.83;#TITLE:{title};#MUSIC:song.wav;#OFFSET:-0.3;#BPMS:0={bpm};#STOPS:32=0.25;#SCROLLS:0=1,40=2;\n"
    );
    written(
        folder,
        &format!("{title}/chart.ssc"),
        &(head + &slots.iter().map(chart).collect::<String>()),
    )
}

#[test]
fn the_maps_of_a_folder_are_one_song_without_its_rate_edit() {
    use crate::round_trips::{OSU, song_folder};
    let folder = song_folder("hard.osu", OSU);
    written(folder.path(), "normal.osu", &OSU.replace("Version:Hard", "Version:Normal"));
    written(
        folder.path(),
        "fast.osu",
        &OSU.replace("Version:Hard", "Version:Fast").replace("song.wav", "x.wav"),
    );
    write_audio(&folder.path().join("x.wav"), &clicks(6));
    let (editor, warnings) = set_of(&[folder.path()], None);
    let names = Vec::from_iter(editor.project().charts().into_iter().map(|chart| chart.name));
    assert_eq!(
        (names, editor.set().entries.len()),
        (vec!["Hard".to_owned(), "Normal".to_owned()], 1)
    );
    assert_eq!(warnings[0], "\"Fast\" of \"Loom\" has audio of its own, and is left out");
}

#[test]
fn a_marathon_has_each_chart_on_its_clicks_with_its_stops_and_scroll_speeds() {
    let folder = tempdir().unwrap();
    simfile(folder.path(), "a", 140.0, &["Hard", "Easy"]);
    simfile(folder.path(), "b", 150.0, &["Easy", "Hard"]);
    simfile(folder.path(), "c", 133.0, &["Hard"]);
    let (mut editor, warnings) = set_of(&[folder.path()], None);
    assert_eq!(warnings, [""; 0]);
    editor.apply(ops::move_in_set(editor.set().entries[2].clip.deck, 0)).unwrap();
    let project = editor.project();
    assert_eq!(beatloom::shipping::problems(project.first_chart(), &AudioCache::default()), []);
    let rails = |chart: &Chart| {
        project.chart(chart.id).notes().filter(|(_, note)| note.rail == RailId(1)).count()
    };
    let charts: Vec<_> = project
        .charts()
        .iter()
        .map(|chart| (chart.slot, played_notes(project.chart(chart.id)).count(), rails(chart)))
        .collect();
    assert_eq!(charts, [(Some(Slot::Hard), 176, 0), (Some(Slot::Easy), 176, 116)]);
    let timing = project.first_chart().timing();
    let amounts =
        |kind| timing.of_kind(kind).map(|event| event.cadence.amount()).collect::<Vec<_>>();
    assert_eq!(amounts(TimingKind::Stop), [0.25; 3]);
    assert_eq!(amounts(TimingKind::Scroll), [1.0, 2.0, 1.0, 2.0, 1.0, 2.0]);
    let mut sound = render(project);
    let loudest = peak(&sound);
    sound.as_flattened_mut().iter_mut().for_each(|sample| *sample /= loudest);
    for note in played_notes(project.first_chart()) {
        let frame = editor.arrangement().note_tempo.seconds(note.span.start).frames().0 as usize;
        assert!(
            lateness(&sound, frame).abs() <= 48,
            "the note at {} is {} frames off",
            note.span.start,
            lateness(&sound, frame)
        );
    }
    crate::interchange::export(project, &folder.path().join("out/marathon.ssc"));
}
