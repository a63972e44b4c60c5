//! Names, paths and locks as Windows has them, and work that moves between systems.

use std::path::{Path, PathBuf};

use beatloom::editor::ops;
use beatloom::storage::{self, Places};

use crate::history::{open, save, tap};
use crate::support::songs::*;
use crate::support::*;

#[test]
fn a_project_and_a_chart_are_saved_with_their_history_past_260_characters() {
    let mix = Mix::of(&sine(1, 440.0), 2);
    let deep = mix.path("").join(["a folder with a long name, 夜明け"; 9].join("/"));
    let folder = deep.join("project");
    copy_folder(&mix.saved(), &folder);
    let mut opened = open(&folder);
    tap(&mut opened.editor, 1);
    save(&mut opened);
    drop(opened);
    let opened = open(&folder);
    assert_eq!((opened.notices.len(), opened.editor.tree().nodes.len()), (0, 2));

    let places = Places::under(&deep.join("user"));
    let file = song_file(&deep.join("Song/a.sm"), sm("Song"));
    let mut chart = OpenChart::at(&file, &places);
    chart.toggle(4, 0);
    chart.save().unwrap();
    chart.close();
    assert_eq!(text_of(&file), sm("Song").replacen("1000\n", "1001\n", 1));
    assert_eq!(OpenChart::at(&file, &places).labels().len(), 2);
}

#[test]
fn collected_songs_get_places_that_every_system_tells_apart() {
    let mix = Mix::of(&sine(1, 440.0), 2);
    let folder = mix.saved();
    let mut opened = open(&folder);
    let mut names = vec!["other/SONG0.wav"];
    if !cfg!(windows) {
        names.extend(["Why?.wav", "aux.wav"]);
    }
    for name in &names {
        let path = write_audio(&mix.path(name), &sine(1, 100.0 * name.len() as f64));
        let song = Song::new(SongName::new(*name, ""), path, Bpm(120.0), Frames(0));
        opened.editor.apply(ops::add_songs(vec![(song, None)])).unwrap();
    }
    storage::collect(opened.editor.tree(), &folder, &mut |_| true).unwrap();
    let mut wanted = vec!["2", "SONG0.wav"];
    if !cfg!(windows) {
        wanted.extend(["Why_.wav", "_aux.wav"]);
    }
    assert_eq!(names_in(&folder.join("audio")), wanted);
    assert_eq!(names_in(&folder.join("audio/2")), ["song0.wav"]);
}

#[test]
fn a_missing_song_is_not_looked_for_in_the_recycle_bin() {
    let drive = tempdir().unwrap();
    song_file(&drive.path().join("$RECYCLE.BIN/$R1/Dawn.mp3"), "deleted");
    let kept = song_file(&drive.path().join("Music/Dawn.mp3"), "kept");
    let finder = beatloom_formats::interchange::library::Finder::new(drive.path());
    assert_eq!(finder.find(Path::new("/gone/Dawn.mp3")), Some(kept));
}

/// The Windows program wrote it, in `C:\Users\dj\Mixes\project`.
#[test]
fn a_project_from_windows_finds_its_songs_at_every_step() {
    let scratch = tempdir().unwrap();
    let folder = scratch.path().join("moved");
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/windows/project"), &folder);
    let opened = open(&folder);
    let files: Vec<PathBuf> = opened.editor.tree().files().into_iter().map(Into::into).collect();
    assert_eq!(files, [folder.join("audio/夜 beep.flac")]);
    assert_eq!((opened.notices.len(), opened.editor.tree().nodes.len()), (0, 2));
    assert!(rms(&render(opened.editor.project())) > 0.01);
}

#[cfg(windows)]
mod on_windows {
    use std::fs;
    use std::os::windows::fs::{MetadataExt, OpenOptionsExt};

    use beatloom::shipping::{self, AudioOptions, Guard, Replacing};
    use beatloom_formats::files::{resolved, write_atomically};

    use super::*;

    /// As a game or a player holds a file: others may read it, and no more.
    fn hold(path: &Path) -> fs::File {
        fs::File::options().read(true).share_mode(1).open(path).unwrap()
    }

    fn export(mix: &Mix, path: PathBuf) -> Result<(), String> {
        let sources = mix.project.files().map(Path::to_owned).collect();
        let guard = Guard { sources, replacing: Replacing::Any, ..Guard::default() };
        let options = AudioOptions { path, ..AudioOptions::default() };
        let cache = AudioCache::default();
        let written = shipping::export_audio(&mix.project, &options, &guard, &cache, &mut |_| true);
        written.map(drop).map_err(|stopped| beatloom::Failure::from(stopped).to_string())
    }

    #[test]
    fn a_held_chart_is_named_and_its_twin_is_not_saved_without_it() {
        let home = tempdir().unwrap();
        let old = song_file(&home.path().join("Song/a.sm"), sm("Song"));
        let new = song_file(&home.path().join("Song/a.ssc"), ssc("Song"));
        for held in [&old, &new] {
            let before = [text_of(&old), text_of(&new)];
            let mut chart = OpenChart::at(&new, &Places::under(&home.path().join("user")));
            chart.0.store.keep_twin_in_step(true);
            chart.toggle(4, 0);
            let game = hold(held);
            let said = chart.save().unwrap_err();
            let name = held.file_name().unwrap().display();
            assert!(said.contains(&format!("{name}: is open in another program")), "{said}");
            assert_eq!([text_of(&old), text_of(&new)], before);
            drop(game);
            chart.save().unwrap();
            assert!(text_of(&old) != before[0] && text_of(&new) != before[1]);
            chart.close();
        }
        assert_eq!(names_in(&home.path().join("Song")), ["a.sm", "a.ssc", "song.wav"]);
    }

    #[test]
    fn a_held_working_file_stops_a_save_before_any_file_changes() {
        let mut mix = Mix::of(&sine(1, 440.0), 2);
        let folder = mix.saved();
        let before = lines(&pdje::open(&folder).unwrap());
        mix.note(0, point(1));
        mix.effect(span(0, 1), FADER, 0.5);
        let _editor = hold(&folder.join("Notes/notemetadata.PDJE"));
        let said = pdje::save(&mix.project, &folder).unwrap_err().to_string();
        assert!(said.contains("notemetadata.PDJE: is open in another program"), "{said}");
        assert_eq!(lines(&pdje::open(&folder).unwrap()), before);
    }

    #[test]
    fn a_short_hold_by_a_virus_scanner_is_waited_out() {
        let home = tempdir().unwrap();
        let file = home.path().join("a.json");
        fs::write(&file, "old").unwrap();
        let scanner = hold(&file);
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(100));
            drop(scanner);
        });
        write_atomically(&file, b"new").unwrap();
        const TEMPORARY: u32 = 0x100;
        assert_eq!(file.metadata().unwrap().file_attributes() & TEMPORARY, 0);
        assert_eq!(text_of(&file), "new");
    }

    #[test]
    fn an_export_says_why_it_cannot_have_a_name() {
        let mix = Mix::of(&sine(1, 440.0), 2);
        export(&mix, mix.path("out.wav")).unwrap();
        let _player = hold(&mix.path("out.wav"));
        let verbatim = mix.path("song0.wav").canonicalize().unwrap();
        for (path, cause) in [
            (mix.path("out.wav"), "is open in another program"),
            (mix.path("Live: Berlin.wav"), "does not allow ':'"),
            (mix.path("aux.wav"), "keeps the name aux"),
            (mix.path("etc./a.wav"), "end in a dot"),
            (mix.path("SONG0.WAV"), "project"),
            (verbatim, "project"),
        ] {
            let said = export(&mix, path).unwrap_err();
            assert!(said.contains(cause), "{said}");
        }
        assert_eq!(names_in(mix.folder.path()), ["out.wav", "song0.wav"]);
    }

    #[test]
    fn a_chart_has_one_history_however_its_path_is_spelled() {
        let home = tempdir().unwrap();
        let places = Places::under(&home.path().join("user"));
        let file = song_file(&home.path().join("Song/Chart.sm"), sm("Song"));
        let mut chart = OpenChart::at(&file, &places);
        chart.toggle(4, 0);
        chart.save().unwrap();
        chart.close();
        let text = file.to_str().unwrap();
        let verbatim = file.canonicalize().unwrap();
        for other in [text.to_lowercase().into(), text.replace('\\', "/").into(), verbatim] {
            let mut chart = OpenChart::at(&other, &places);
            assert!(chart.labels().len() > 1, "{}", other.display());
            chart.toggle(4, 1);
            chart.save().unwrap();
            chart.close();
        }
        assert_eq!(names_in(&home.path().join("Song")), ["Chart.sm", "song.wav"]);
        assert!(!resolved(&file).to_str().unwrap().starts_with(r"\\?\"));
    }
}
