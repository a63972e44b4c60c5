//! Projects that are copied, moved, renamed and collected.

use std::fs;
use std::path::{Path, PathBuf};

use beatloom::editor::{NodeId, ops};
use beatloom::shipping::{self, AudioOptions, Guard};
use beatloom::storage::{self, Opened, Places, StoreEvent};

use crate::history::{events, open, save, tap, write};
use crate::support::*;

fn files(project: &Project) -> Vec<PathBuf> {
    project.files().map(Path::to_owned).collect()
}

fn collect(opened: &mut Opened) {
    let folder = opened.folder.clone().unwrap();
    let relocation =
        storage::collect(opened.editor.tree(), &folder, &mut |_| true).unwrap().relocation;
    write(opened);
    opened.editor.relocate(&relocation);
    opened.store.relink(relocation);
    opened.store.flush();
    assert!(matches!(events(opened)[..], [StoreEvent::Saved(_)]));
}

/// A saved project that holds its song.
fn self_contained() -> (Mix, PathBuf) {
    let mix = Mix::of(&sine(1, 440.0), 2);
    let folder = mix.saved();
    collect(&mut open(&folder));
    (mix, folder)
}

fn add_song(opened: &mut Opened, path: &Path) {
    let song = Song::new(SongName::new("Other", ""), path.to_owned(), Bpm(120.0), Frames(0));
    opened.editor.apply(ops::add_songs(vec![(song, None)])).unwrap();
}

#[test]
fn a_songs_original_is_no_target_once_it_is_collected() {
    let (mix, folder) = self_contained();
    let render = |folder: &Path, to: &str| {
        let project = pdje::open(folder).unwrap();
        let guard = Guard {
            sources: files(&project),
            project_folder: Some(folder.to_owned()),
            ..Guard::default()
        };
        let options = AudioOptions { path: mix.path(to), ..AudioOptions::default() };
        shipping::export_audio(&project, &options, &guard, &AudioCache::default(), &mut |_| true)
            .map_err(|stopped| beatloom::Failure::from(stopped).to_string())
    };
    let places = Places::under(&mix.path("user"));
    let tree = open(&folder).editor.tree().clone();
    let own = std::slice::from_ref(&folder);
    drop(storage::save_as(tree, &mix.path("second"), own, &places, &no_wake()).unwrap());

    // Beatloom 0.1 kept no list.
    copy_folder(&folder, &mix.path("old"));
    fs::remove_file(mix.path("old/.beatloom/originals.json")).unwrap();
    assert!(render(&mix.path("old"), "song0.wav").unwrap_err().contains("is the original"));

    fs::write(mix.path("song0.wav"), "changed since").unwrap();
    for project in [&folder, &mix.path("second")] {
        assert!(render(project, "new/../song0.wav").unwrap_err().contains("is the original"));
        render(project, "another.wav").unwrap();
    }
    assert!(render(&mix.path("second"), "project/audio/song0.wav").is_err());
    assert_eq!(fs::read_to_string(mix.path("song0.wav")).unwrap(), "changed since");
}

#[test]
fn a_copy_uses_its_own_files_with_or_without_its_history() {
    let (mix, folder) = self_contained();
    copy_folder(&folder, &mix.path("copy"));
    let own = [mix.path("copy/audio/song0.wav")];
    assert_eq!(files(&pdje::open(&mix.path("copy")).unwrap()), own);
    let opened = open(&mix.path("copy"));
    assert!(files(opened.editor.project()) == own && opened.notices.is_empty());
}

#[test]
fn another_projects_song_of_the_same_name_is_not_taken_for_our_own() {
    let (_first, theirs) = self_contained();
    let (_second, folder) = self_contained();
    let mut opened = open(&folder);
    add_song(&mut opened, &theirs.join("audio/song0.wav"));
    save(&mut opened);
    drop(opened);
    let mut expected = [&folder, &theirs].map(|project| project.join("audio/song0.wav"));
    let opened = open(&folder);
    assert!(files(opened.editor.project()) == expected && opened.notices.is_empty());
    // Nor is our own taken for it once it is missing.
    fs::rename(theirs.join("audio"), theirs.join("unplugged")).unwrap();
    let mut found = files(&pdje::open(&folder).unwrap());
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}

#[test]
fn collecting_and_save_as_bring_the_songs_samples_and_midi_of_every_step() {
    let mix = Mix::of(&sine(1, 440.0), 2);
    let mut opened = open(&mix.saved());
    let names = ["other/song0.wav", "kick.wav", "piano.mid"];
    fs::create_dir(mix.path("other")).unwrap();
    names.iter().for_each(|name| fs::write(mix.path(name), name).unwrap());
    add_song(&mut opened, &mix.path(names[0]));
    let mut kick = mix.project.settings().kit.slot(0).clone();
    kick.tone = Tone::Sampler(mix.path(names[1]));
    opened.editor.apply(ops::set_instrument(0, kick)).unwrap();
    let midi = BoundMidi { path: mix.path(names[2]), duration: Seconds(1.0) };
    opened
        .editor
        .apply(ops::change_settings("Bind", |settings| settings.midi = Some(midi)))
        .unwrap();
    let newest = opened.editor.tree().head;
    opened.editor.go_to(NodeId(0));
    collect(&mut opened);

    let places = Places::under(&mix.path("user"));
    let tree = opened.editor.tree().clone();
    drop(
        storage::save_as(tree, &mix.path("second"), &[mix.path("project")], &places, &no_wake())
            .unwrap(),
    );
    drop(opened);
    fs::remove_dir_all(mix.path("project")).unwrap();
    names.iter().for_each(|name| fs::remove_file(mix.path(name)).unwrap());
    fs::rename(mix.path("second"), mix.path("third")).unwrap();
    let mut opened = open(&mix.path("third"));
    opened.editor.go_to(newest);
    let used = files(opened.editor.project());
    assert!(
        opened.notices.is_empty() && used.iter().all(|file| file.starts_with(mix.path("third")))
    );
    let mut contents: Vec<_> =
        used.iter().filter_map(|file| fs::read_to_string(file).ok()).collect();
    contents.sort();
    assert_eq!(contents, ["kick.wav", "other/song0.wav", "piano.mid"]);
}

#[test]
fn a_folder_that_is_renamed_while_open_is_followed() {
    let (mix, folder) = self_contained();
    let mut opened = open(&folder);
    tap(&mut opened.editor, 1);
    write(&mut opened);
    let renamed = mix.path("renamed");
    fs::rename(&folder, &renamed).unwrap();
    // The editor has not heard of it yet, and saves with the old paths.
    save(&mut opened);
    drop(opened);
    assert!(!folder.exists());
    let song = fs::read_dir(renamed.join("Musics")).unwrap().next().unwrap().unwrap().path();
    assert!(fs::read_to_string(song.join("musicmetadata.PDJE")).unwrap().contains("renamed/audio"));
    let opened = open(&renamed);
    assert_eq!((opened.editor.chart().note_count(), opened.editor.tree().nodes.len()), (1, 2));
    assert!(opened.notices.is_empty() && opened.unsaved.is_none());
}

#[test]
#[cfg_attr(windows, ignore = "Windows lets nobody remove a folder whose history is open")]
fn a_folder_that_is_gone_is_not_made_again_unasked() {
    let (mix, folder) = self_contained();
    let mut opened = open(&folder);
    write(&mut opened);
    opened.store.while_paused(|| fs::remove_dir_all(&folder)).unwrap();
    let head = tap(&mut opened.editor, 1);
    write(&mut opened);
    opened.store.save(opened.editor.project().clone(), head);
    opened.store.flush();
    assert!(
        matches!(events(&opened).last(), Some(StoreEvent::SaveHasNoFolder)) && !folder.exists()
    );
    drop(opened);
    assert_eq!(storage::recoverable(&Places::under(&mix.path("user")))[0].steps, 1);
}

#[cfg(target_os = "linux")]
#[test]
fn paths_that_are_not_unicode_survive_in_the_files_and_the_history() {
    use std::os::unix::ffi::OsStrExt;
    let mix = Mix::of(&sine(1, 440.0), 2);
    let odd = mix.folder.path().join(std::ffi::OsStr::from_bytes(b"\x8B\xC8.wav"));
    let folder = mix.saved();
    let mut opened = open(&folder);
    add_song(&mut opened, &odd);
    let midi = BoundMidi { path: odd.with_extension("mid"), duration: Seconds(1.0) };
    opened
        .editor
        .apply(ops::change_settings("Bind", |settings| settings.midi = Some(midi)))
        .unwrap();
    save(&mut opened);
    drop(opened);
    for project in [&pdje::open(&folder).unwrap(), open(&folder).editor.project()] {
        assert!(
            files(project).contains(&odd) && files(project).contains(&odd.with_extension("mid"))
        );
    }
}
