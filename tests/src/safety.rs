//! Nothing that a user owns is written over, and no step goes unstored without a word.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use beatloom::Failure;
use beatloom::editor::ops;
use beatloom::jobs::Wake;
use beatloom::shipping::{self, AudioOptions, Guard, Replacing, Stopped};
use beatloom::storage::{self, Health, Opened, Places, StoreEvent};

use crate::history::{events, open, save, tap, taps, write};
use crate::support::*;

fn guard(mix: &Mix) -> Guard {
    Guard { sources: mix.project.files().map(Path::to_owned).collect(), ..Guard::default() }
}

fn render_to(mix: &Mix, path: PathBuf, guard: &Guard) -> Result<shipping::Written, Stopped> {
    let options = AudioOptions { path, cue_sheet: true, ..AudioOptions::default() };
    shipping::export_audio(&mix.project, &options, guard, &AudioCache::default(), &mut |_| true)
}

fn health(opened: &Opened) -> Option<Health> {
    opened.store.flush();
    let all = std::iter::from_fn(|| opened.store.next_event());
    all.filter_map(|event| if let StoreEvent::Health(health) = event { Some(health) } else { None })
        .last()
}

#[cfg(unix)]
#[test]
fn a_source_is_no_target_by_any_path_or_link() {
    let mix = Mix::of(&sine(2, 440.0), 2);
    let song = fs::read(mix.path("song0.wav")).unwrap();
    std::os::unix::fs::symlink(mix.path("song0.wav"), mix.path("soft.wav")).unwrap();
    std::os::unix::fs::symlink(mix.folder.path(), mix.path("here")).unwrap();
    fs::hard_link(mix.path("song0.wav"), mix.path("hard.wav")).unwrap();
    for name in ["song0.wav", "soft.wav", "hard.wav", "here/song0.wav", "new/../song0.wav"] {
        let refusal = Failure::from(render_to(&mix, mix.path(name), &guard(&mix)).unwrap_err());
        assert!(refusal.to_string().contains("is used by this project"), "{name}");
    }
    assert!(fs::read(mix.path("song0.wav")).unwrap() == song && !mix.path("song0.cue").exists());
}

#[test]
fn a_song_that_only_an_old_step_uses_is_known_and_so_are_the_working_files() {
    let mix = Mix::of(&sine(1, 440.0), 2);
    let folder = mix.saved();
    let mut opened = open(&folder);
    let song = opened.editor.project().songs().next().unwrap().0;
    opened.editor.apply(ops::delete([song].into())).unwrap();
    save(&mut opened);
    assert_eq!(storage::files_of_history(&folder), [mix.path("song0.wav")]);
    let guard = Guard { project_folder: Some(folder.clone()), ..Guard::default() };
    let export = shipping::export(
        mix.project.first_chart(),
        &chart_file(&folder.join("beatloom.json")),
        &guard,
        &AudioCache::default(),
        &mut |_| true,
    );
    assert!(Failure::from(export.unwrap_err()).to_string().contains("its own data"));
}

#[test]
fn a_companion_is_asked_about_like_the_file_itself() {
    let mix = Mix::of(&sine(1, 440.0), 2);
    fs::write(mix.path("out.cue"), "mine").unwrap();
    let asking = |agreed| Guard { replacing: Replacing::Only(agreed), ..guard(&mix) };
    let Err(Stopped::WouldReplace(files)) = render_to(&mix, mix.path("out.wav"), &asking(vec![]))
    else {
        panic!("it did not ask")
    };
    assert!(files == [mix.path("out.cue")] && !mix.path("out.wav").exists());
    render_to(&mix, mix.path("out.wav"), &asking(files)).unwrap();
    assert!(fs::read_to_string(mix.path("out.cue")).unwrap().starts_with("FILE"));
}

#[test]
fn every_chart_that_is_replaced_is_kept_and_only_the_first_beside_it() {
    let mix = Mix::of(&sine(1, 440.0), 2);
    let guard = Guard { copies_folder: Some(mix.path("copies")), ..guard(&mix) };
    for content in ["the original", "edited elsewhere"] {
        fs::write(mix.path("a.sm"), content).unwrap();
        let said = shipping::export(
            mix.project.first_chart(),
            &chart_file(&mix.path("a.sm")),
            &guard,
            &AudioCache::default(),
            &mut |_| true,
        )
        .unwrap();
        let copy = said.warnings.last().unwrap().split_once("kept as ").unwrap().1;
        assert_eq!(fs::read_to_string(copy).unwrap(), content);
        assert_eq!(Path::new(copy).starts_with(mix.path("copies")), content != "the original");
    }
    assert_eq!(fs::read_to_string(mix.path("a.sm.old")).unwrap(), "the original");
}

#[test]
fn a_journal_that_is_removed_or_replaced_is_written_again() {
    let interferences: [fn(&Path, &Path); 4] = [
        |private, _| fs::remove_dir_all(private).unwrap(),
        |private, _| fs::write(private.join("history.sqlite-wal"), "stale").unwrap(),
        |private, old| _ = fs::copy(old, private.join("history.sqlite")).unwrap(),
        |private, old| fs::rename(old, private.join("history.sqlite")).unwrap(),
    ];
    for (index, interfere) in interferences.into_iter().enumerate() {
        // Windows lets nobody remove a database that is open.
        if cfg!(windows) && matches!(index, 0 | 3) {
            continue;
        }
        let mix = Mix::of(&sine(1, 440.0), 8);
        let folder = mix.saved();
        let private = folder.join(".beatloom");
        drop(open(&folder));
        fs::copy(private.join("history.sqlite"), mix.path("old")).unwrap();
        let mut opened = open(&folder);
        tap(&mut opened.editor, 1);
        write(&mut opened);
        opened.store.while_paused(|| interfere(&private, &mix.path("old")));
        let head = tap(&mut opened.editor, 2);
        write(&mut opened);
        assert!(open(&folder).folder.is_none(), "{index}: the project is no longer claimed");
        drop(opened);
        let mut opened = open(&folder);
        assert_eq!(opened.unsaved, Some(head), "{index}");
        opened.editor.go_to(head);
        assert_eq!(taps(&opened.editor), [1, 2]);
        assert_eq!(fs::read_to_string(private.join(".gitignore")).unwrap(), "*\n");
    }
}

#[test]
fn steps_that_the_project_cannot_take_go_elsewhere_and_say_so_until_it_can() {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let folder = mix.saved();
    let private = folder.join(".beatloom");
    let recovery = Places::under(&mix.path("user")).recovery();
    let mut opened = open(&folder);
    let block = |folder: &Path, aside| {
        fs::rename(folder, mix.path(aside)).unwrap();
        fs::write(folder, "in the way").unwrap();
    };
    write(&mut opened);
    opened.store.while_paused(|| block(&private, "away"));
    tap(&mut opened.editor, 1);
    write(&mut opened);
    assert!(health(&opened).unwrap().history.unwrap().contains("recovery folder"));
    opened.store.while_paused(|| block(&recovery, "away too"));
    assert!(health(&opened).unwrap().history.unwrap().contains("not being stored"));
    fs::remove_file(&private).unwrap();
    assert_eq!(health(&opened), Some(Health::default()));
    assert_eq!(storage::unsaved_steps(&folder), 1);
}

#[test]
fn a_panic_on_the_stores_thread_is_reported_and_saving_goes_on() {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let folder = mix.saved();
    // The store's thread calls this after each event.
    let is_broken = AtomicBool::new(true);
    let wake: Wake = Arc::new(move || assert!(!is_broken.swap(false, SeqCst), "broken"));
    let mut opened = storage::open(&folder, &Places::under(&mix.path("user")), &wake).unwrap();
    opened.store.save(opened.editor.project().clone(), opened.editor.tree().head);
    assert!(health(&opened).unwrap().history.unwrap().contains("internal error (broken)"));
    tap(&mut opened.editor, 1);
    write(&mut opened);
    assert_eq!(storage::unsaved_steps(&folder), 1);
    save(&mut opened);
    assert_eq!(pdje::open(&folder).unwrap().first_chart().note_count(), 1);
}

#[test]
fn a_working_file_that_vanished_while_closed_is_a_question() {
    for empty_it in [false, true] {
        let mix = Mix::of(&sine(1, 440.0), 8);
        let folder = mix.saved();
        let file = folder.join("Mixes/mixmetadata.PDJE");
        drop(open(&folder));
        if empty_it { fs::write(&file, "") } else { fs::remove_file(&file) }.unwrap();
        let mut opened = open(&folder);
        assert_eq!(opened.vanished.take().unwrap().files, ["Mixes/mixmetadata.PDJE"]);
        save(&mut opened);
        assert_eq!(lines(&pdje::open(&folder).unwrap()), lines(&mix.project));
    }
}

#[test]
fn a_save_whose_commit_fails_is_still_our_own_save() {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let folder = mix.saved();
    fs::create_dir(folder.join("Notes/.git")).unwrap();
    let mut opened = open(&folder);
    let head = tap(&mut opened.editor, 1);
    write(&mut opened);
    opened.store.save(opened.editor.project().clone(), head);
    opened.store.flush();
    assert!(matches!(events(&opened)[..], [StoreEvent::SavedWithFault(node, _)] if node == head));
    drop(opened);
    let opened = open(&folder);
    assert_eq!(
        (opened.editor.tree().nodes.len(), opened.unsaved, opened.notices.len()),
        (2, None, 0)
    );
}

#[test]
fn what_could_not_be_opened_again_is_not_saved() {
    let mut mix = Mix::of(&sine(1, 440.0), 8);
    let folder = mix.saved();
    mix.project.add(Marker { label: String::new(), pin: Pin::Time(Seconds(f64::NAN)) });
    assert!(pdje::save(&mix.project, &folder).is_err() && pdje::open(&folder).is_ok());
}

#[test]
fn a_marker_that_is_pinned_to_a_time_survives_cut_and_paste() {
    let mut mix = Mix::of(&sine(1, 440.0), 8);
    let marker = mix.project.add(Marker { label: "Drop".into(), pin: Pin::Time(Seconds(1.5)) });
    let selection = [marker, mix.note(1, point(2))].into();
    let mut editor = beatloom::editor::Editor::starting_with(mix.project.clone());
    let text = ops::copy(editor.project(), editor.arrangement(), &selection).unwrap();
    editor.apply(ops::delete(selection)).unwrap();
    editor
        .apply(ops::paste(
            text,
            beatloom::editor::Moment::at(MixBeat(beat(4)), editor.arrangement()),
        ))
        .unwrap();
    assert_eq!(editor.project().markers().next().unwrap().1.pin, Pin::Time(Seconds(2.5)));
}
