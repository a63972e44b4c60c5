//! Opening a chart and writing it back: the edit is the only difference.

use std::fs;
use std::path::Path;

use beatloom::editor::{Editor, ops};
use beatloom::shipping;

use crate::interchange::{export, import, note_times};
use crate::support::*;

pub const SSC: &str = "#VERSION:0.83;\n#TITLE:Loom;\n#ARTIST:Weaver;\n#CREDIT:Us;\n#BANNER:bn.png;\n\
#MUSIC:song.wav;\n#OFFSET:-0.123;\n#SAMPLESTART:1.5;\n#BPMS:0=120,8=180;\n#STOPS:2=0.5;\n#DELAYS:3=0.125;\n\
#WARPS:6=1;\n#SCROLLS:0=1,4=0.5;\n#BGCHANGES:1=movie.avi=1=0=0=1;\n#FUTURE:kept;\n\
#NOTEDATA:;\n#STEPSTYPE:pump-halfdouble;\n#DIFFICULTY:Edit;\n#METER:9;\n#NOTES:\n\
100000\n020000\n00F000\n030001\n,\n100000\n010000\n001000\n000100\n;\n";

pub const OSU: &str = "osu file format v14\n\n[General]\nAudioFilename: song.wav\nPreviewTime: 900\nMode: 3\n\n\
[Metadata]\nTitle:Loom\nArtist:Weaver\nCreator:Us\nVersion:Hard\nTags:one two\n\n\
[Difficulty]\nHPDrainRate:7\nCircleSize:4\nOverallDifficulty:8\n\n[Events]\n0,0,\"bn.png\",0,0\n\n\
[TimingPoints]\n317,333.333333333333,4,2,1,60,1,0\n1317,-50,4,2,1,40,0,1\n2100,400,3,2,1,60,1,0\n\n\
[HitObjects]\n64,192,317,1,2,0:0:0:0:\n192,192,483,128,0,1317:1:0:0:70:hit.wav\n448,192,2500,1,0,0:0:0:0:\n";

/// A song's folder with `text` in it as `name`.
pub fn song_folder(name: &str, text: &str) -> TempDir {
    let folder = tempdir().unwrap();
    write_audio(&folder.path().join("song.wav"), &clicks(7));
    fs::write(folder.path().join("bn.png"), "a picture").unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    folder
}

/// Imported, saved and opened again.
fn opened(file: &Path) -> Editor {
    let folder = file.with_file_name("project");
    let pending = beatloom_formats::files::PendingFolder::create(&folder).unwrap();
    pdje::create(&import(file).unwrap().project, pending).unwrap();
    Editor::starting_with(pdje::open(&folder).unwrap())
}

fn written(editor: &Editor, name: &str) -> String {
    let out = tempdir().unwrap();
    export(editor.project(), &out.path().join(name));
    fs::read_to_string(out.path().join(name)).unwrap()
}

#[test]
fn an_untouched_chart_comes_back_as_it_was_with_its_audio_and_picture() {
    for (name, text) in [("a.ssc", SSC), ("a.osu", OSU)] {
        let (folder, out) = (song_folder(name, text), tempdir().unwrap());
        export(opened(&folder.path().join(name)).project(), &out.path().join(name));
        for file in [name, "song.wav", "bn.png"] {
            assert!(
                fs::read(out.path().join(file)).unwrap()
                    == fs::read(folder.path().join(file)).unwrap(),
                "{file}"
            );
        }
    }
}

#[test]
fn one_more_note_changes_one_line() {
    for (name, text, line) in [("a.ssc", SSC, "100100"), ("a.osu", OSU, "448,192,317,1,0,0:0:0:0:")]
    {
        let folder = song_folder(name, text);
        let mut editor = opened(&folder.path().join(name));
        let note = Note::new(RailId(4), Span::point(editor.project().origin().0));
        editor.apply(ops::add_note(note)).unwrap();
        let result = written(&editor, name);
        let new: Vec<_> =
            result.lines().filter(|line| !text.lines().any(|old| old == *line)).collect();
        assert_eq!(new, [line]);
    }
}

#[test]
fn notes_keep_their_times_in_the_other_format_and_what_is_lost_is_listed() {
    for (name, text, other, lost) in
        [("a.ssc", SSC, "b.osu", "BGCHANGES"), ("a.osu", OSU, "b.ssc", "hitsound")]
    {
        let folder = song_folder(name, text);
        let project = import(&folder.path().join(name)).unwrap().project;
        let warnings = export(&project, &folder.path().join(other)).join("\n");
        assert!(warnings.contains(lost), "{warnings}");
        let back = import(&folder.path().join(other)).unwrap().project;
        let in_file = |project: &Project| {
            let start = Arrangement::of(project).lone_song().unwrap().file_start.0 * 1e3;
            note_times(project).iter().map(|(time, ..)| *time as f64 - start).collect::<Vec<_>>()
        };
        assert_eq!(in_file(&project).len(), in_file(&back).len());
        assert!(
            in_file(&project).iter().zip(in_file(&back)).all(|(a, b)| (a - b).abs() < 2.0),
            "{name}"
        );
        assert_eq!(back.song_info().artist, "Weaver");
    }
}

#[test]
fn an_osz_holds_every_difficulty_with_the_audio() {
    let folder = song_folder("a.osu", OSU);
    let mut editor = opened(&folder.path().join("a.osu"));
    editor.apply(ops::add_chart(true)).unwrap();
    let (archive, unpacked) = (folder.path().join("set.osz"), folder.path().join("unpacked"));
    export(editor.project(), &archive);
    let back = shipping::import(&archive, &AudioCache::default(), |options| {
        options.unpack_into = Some(unpacked.clone())
    })
    .unwrap()
    .project;
    assert_eq!((back.charts().len(), note_times(&back)), (2, note_times(editor.project())));
    assert!(
        fs::read(unpacked.join("song.wav")).unwrap()
            == fs::read(folder.path().join("song.wav")).unwrap()
    );
}

#[test]
fn stepmania_plays_an_mp3_later_and_the_offset_comes_back() {
    for (settings, late) in [("-q:a 4", 1105.0), ("-b:a 128k", 2257.0)] {
        let text = SSC.replace("song.wav", "song.mp3");
        let folder = song_folder("a.ssc", &text);
        let mut ffmpeg = std::process::Command::new("ffmpeg");
        ffmpeg
            .current_dir(folder.path())
            .args(format!("-v error -i song.wav {settings} song.mp3").split(' '));
        assert!(ffmpeg.status().unwrap().success());
        let editor = opened(&folder.path().join("a.ssc"));
        let first_beat = editor.chart().timing().start.0
            - editor.arrangement().lone_song().unwrap().file_start.0;
        assert!(
            (first_beat * 48_000.0 - (0.123 * 48_000.0 - late)).abs() < 1.0,
            "{settings}: {first_beat}"
        );
        assert_eq!(written(&editor, "a.ssc"), text);
    }
}
