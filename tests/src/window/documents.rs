//! Chart files and packs in the window.

use std::fs;
use std::path::{Path, PathBuf};

use super::User;
use crate::support::songs::*;
use crate::support::*;

fn open(user: &mut User, path: &Path) {
    user.keys("Ctrl+O");
    user.fill("Path", path.to_str().unwrap());
}

/// From the start, the bar that holds the audio before beat 0 is passed over.
const FIRST_BEAT: &str = "Home PageDown";

#[test]
fn by_every_route_a_chart_opens_and_saves_with_no_dialog() {
    let home = tempdir().unwrap();
    let file = song_file(&home.path().join("Song/a.sm"), sm("Song"));
    let other = song_file(&home.path().join("Other/b.ssc"), ssc("Other"));
    let routes: [&dyn Fn(&mut User); 5] = [
        &|user| user.drop_file(&file),
        &|user| user.drop_file(file.parent().unwrap()),
        &|user| open(user, file.parent().unwrap()),
        &|user| {
            user.drop_file(&other);
            user.drop_file(&file);
        },
        &|user| user.click("a.sm"),
    ];
    for (place, route) in routes.into_iter().enumerate() {
        let mut user = User::start(home.path());
        route(&mut user);
        assert_eq!(user.app().title(), "a.sm - Beatloom", "route {place}");
        user.keys(&format!("{FIRST_BEAT} 4"));
        assert_eq!(user.app().title(), "*a.sm - Beatloom");
        user.keys("Ctrl+S");
        let row = if place % 2 == 0 { "1001" } else { "1000" };
        assert_eq!(text_of(&file), sm("Song").replacen("1000", row, 1));
        assert_eq!(user.steps().len(), place + 1);
    }
    assert_eq!(names_in(file.parent().unwrap()), ["a.sm", "song.wav"]);
}

#[test]
fn opening_a_song_folder_leaves_the_open_project_as_it_is() {
    let mix = Mix::of(&sine(2, 220.0), 4);
    let file = song_file(&mix.path("Song/a.sm"), sm("Song"));
    let mut user = User::opening(&mix);
    open(&mut user, file.parent().unwrap());
    assert_eq!(user.app().title(), "a.sm - Beatloom");
    assert_eq!(pdje::open(&mix.path("project")).unwrap().songs().count(), 1);
}

#[test]
fn an_offset_that_the_game_saves_meets_unsaved_edits() {
    let edited = |text: String| text.replacen("1000", "1001", 1);
    // The second needs another bar in front.
    for offset in ["-0.270", "-2.300"] {
        let synced = sm("Song").replace("-0.250", offset).replace("Nobody", "Somebody");
        for (answer, wanted) in [
            ("Keep both", edited(synced.clone())),
            ("Use the files", synced.clone()),
            ("Keep my edits", edited(sm("Song"))),
        ] {
            let home = tempdir().unwrap();
            let file = song_file(&home.path().join("Song/a.sm"), sm("Song"));
            let mut user = User::start(home.path());
            user.drop_file(&file);
            user.keys(&format!("{FIRST_BEAT} 4"));
            fs::write(&file, &synced).unwrap();
            user.await_text("you have unsaved edits");
            user.click(answer);
            user.keys("Ctrl+S");
            assert_eq!(text_of(&file), wanted, "{answer} at {offset}");
        }
    }
}

#[test]
fn work_that_a_crash_left_does_not_undo_what_the_game_saved_since() {
    let home = tempdir().unwrap();
    let file = song_file(&home.path().join("Song/a.sm"), sm("Song"));
    let mut user = User::start(home.path());
    user.drop_file(&file);
    user.keys(&format!("{FIRST_BEAT} 4"));
    drop(user);
    replace_in(&file, "-0.250", "-0.255");
    let mut user = User::start(home.path());
    user.await_text("1 unsaved step");
    user.drop_file(&file);
    user.click("Keep both");
    user.keys("Ctrl+S");
    assert_eq!(text_of(&file), sm("Song").replace("-0.250", "-0.255").replacen("1000", "1001", 1));
}

#[test]
fn a_bare_song_gets_a_simfile_beside_it_which_is_then_the_document() {
    let home = tempdir().unwrap();
    let song = write_audio(&home.path().join("Song/Snowy.wav"), &clicks(8));
    let mut user = User::start(home.path());
    user.drop_file(&song);
    user.click("A chart");
    user.keys(&format!("{FIRST_BEAT} 1 Ctrl+S Enter"));
    assert_eq!(user.app().title(), "Snowy.ssc - Beatloom");
    user.keys("2 Ctrl+S");
    let file = song.with_extension("ssc");
    assert!(text_of(&file).contains("#MUSIC:Snowy.wav;") && text_of(&file).contains("1100"));
    assert_eq!(names_in(&home.path().join("Song")), ["Snowy.ssc", "Snowy.wav"]);
    let steps = user.steps().len();
    user.keys("Ctrl+W");
    user.click("Snowy.ssc");
    assert_eq!(user.steps().len(), steps);
}

#[test]
fn the_strip_offers_the_twin_and_a_project_for_what_the_file_cannot_hold() {
    let home = tempdir().unwrap();
    let twin = song_file(&home.path().join("Song/a.sm"), sm("Song"));
    song_file(&home.path().join("Song/a.ssc"), ssc("Song"));
    let mut user = User::start(home.path());
    user.drop_file(&twin);
    user.click("Keep it in step");
    user.keys(&format!("{FIRST_BEAT} 4 M Ctrl+S"));
    assert!(text_of(&twin).contains("1001") && user.sees("no place for them: markers"));
    user.click("Save as project…");
    user.enter(home.path().join("Project").to_str().unwrap());
    assert_eq!(user.app().title(), "Project - Beatloom");
    assert_eq!(pdje::open(&home.path().join("Project")).unwrap().markers().count(), 1);
}

fn pack(home: &Path) -> [PathBuf; 3] {
    [("1", "Cherry", "150.000"), ("2", "apple", "180.000"), ("3", "Banana", "120.000")].map(
        |(folder, title, bpm)| {
            song_file(
                &home.join("Pack").join(folder).join(format!("{title}.sm")),
                sm(title).replace("120.000", bpm),
            )
        },
    )
}

#[test]
fn a_pack_is_sorted_searched_and_gone_through_by_key() {
    let home = tempdir().unwrap();
    let files = pack(home.path());
    let mut user = User::start(home.path());
    user.drop_file(&home.path().join("Pack"));
    let mut visited = Vec::new();
    for keys in [
        "Enter",
        "Ctrl+PageDown",
        "Ctrl+PageDown",
        "Ctrl+PageDown",
        "Ctrl+PageUp",
        "Ctrl+B",
        "Up Enter",
        "Ctrl+W",
    ] {
        user.keys(keys);
        visited.push(user.app().title().split(['.', ' ']).next().unwrap().to_owned());
    }
    assert_eq!(visited, ["apple", "Banana", "Cherry", "Cherry", "Banana", "Pack", "apple", "Pack"]);
    user.click("Sort by BPM");
    user.keys("Home Enter");
    user.keys("Ctrl+PageDown");
    assert_eq!(user.app().title(), "Cherry.sm - Beatloom");
    user.keys("Ctrl+B");
    user.harness.event(egui::Event::Text("NAN nobo".to_owned()));
    user.keys("Enter");
    assert_eq!(user.app().title(), "Banana.sm - Beatloom");

    let mut user = User::start(tempdir().unwrap().path());
    user.drop_file(&files[2]);
    user.keys("Ctrl+PageDown");
    user.wait();
    assert_eq!(user.app().title(), "Cherry.sm - Beatloom");
}

#[test]
fn songs_of_a_pack_are_shifted_tagged_and_zipped_and_that_is_undone() {
    let home = tempdir().unwrap();
    let files = pack(home.path());
    let having = |text: &str| files.each_ref().map(|file| text_of(file).contains(text));
    let mut user = User::start(home.path());
    user.drop_file(&home.path().join("Pack"));
    user.click("Shift the sync…");
    user.click("ITG to null (+9 ms)");
    user.click("Shift");
    assert!(having("-0.259") == [true; 3] && user.sees("Pack.ini says NULL sync"));
    user.keys("Ctrl+Z");
    assert_eq!(having("-0.250"), [true; 3]);
    assert_eq!(names_in(&home.path().join("Pack")), ["1", "2", "3"]);

    user.keys("Down Shift+Down");
    user.click("Set a tag…");
    user.fill("Tag's value", "Us");
    assert_eq!(having("#CREDIT:Us;"), [true, false, true]);
    user.click("Zip…");
    user.keys("Enter");
    user.await_text("Exported");
    assert_eq!(
        zip::ZipArchive::new(fs::File::open(home.path().join("Pack.zip")).unwrap()).unwrap().len(),
        4
    );
    // No key is taken until the song is open.
    user.keys("Enter");
    user.keys("Ctrl+Z Ctrl+S");
    assert_eq!(having("#CREDIT:Us;"), [false, false, true]);
}

#[test]
fn one_key_repeats_an_export_after_a_restart_and_asks_only_about_anothers_change() {
    let mut mix = Mix::of(&sine(2, 220.0), 4);
    mix.note(1, point(1));
    let mut user = User::opening(&mix);
    let file = mix.path("game/a.ssc");
    user.keys("Ctrl+Shift+E");
    user.enter(file.to_str().unwrap());
    user.await_text("Exported");
    drop(user);

    let mut user = User::start(mix.folder.path());
    user.drop_file(&mix.path("project"));
    user.keys("2 F12");
    assert!(text_of(&file).contains("0100") && !user.sees("with remarks"));
    assert_eq!(names_in(&mix.path("game")), ["a.ssc", "song0.wav"]);
    replace_in(&file, "#SELECTABLE:YES", "#SELECTABLE:NO");
    user.keys("3 F12");
    assert!(
        user.sees("has been changed since it was exported") && !text_of(&file).contains("0110")
    );
    user.click("Replace");
    assert!(text_of(&file).contains("0110"));
}

#[test]
fn the_cursor_stays_on_its_note_when_a_new_offset_puts_a_bar_in_front() {
    let home = tempdir().unwrap();
    let file = song_file(&home.path().join("Song/a.sm"), sm("Song"));
    let mut user = User::start(home.path());
    user.drop_file(&file);
    user.keys(FIRST_BEAT);
    replace_in(&file, "-0.250", "-2.250");
    user.await_text("sync +2000 ms");
    user.keys("4 Ctrl+S");
    assert_eq!(text_of(&file), sm("Song").replace("-0.250", "-2.250").replacen("1000", "1001", 1));
}

#[test]
fn saving_offers_to_convert_audio_that_the_game_cannot_open() {
    let mix = Mix::of(&clicks(6), 12);
    let audio = crate::codecs::encode(&mix, "song.flac", "");
    let (file, text) = (mix.path("a.sm"), sm("Song").replace("song.wav", "song.flac"));
    fs::write(&file, &text).unwrap();
    let mut user = User::start(mix.folder.path());
    user.drop_file(&file);
    user.keys(FIRST_BEAT);
    user.keys("4 Ctrl+S");
    user.click("Convert and save");
    let edited = text.replacen("1000", "1001", 1);
    assert_eq!(text_of(&file), edited.replace("song.flac", "song.ogg"));
    assert!(mix.path("song.ogg").is_file() && audio.is_file() && !user.sees("cannot open"));
    user.keys("Ctrl+Z Ctrl+S");
    assert_eq!(text_of(&file), edited);
}

#[test]
fn a_rate_edit_is_heard_under_its_chart_and_saved_as_it_was() {
    let home = tempdir().unwrap();
    let file = crate::game_audio::song_with_a_rate_edit(&home.path().join("Song"));
    let text = text_of(&file);
    let mut user = User::start(home.path());
    user.drop_file(&file);
    // The note is two beats after the first, at 100 and at 150 BPM.
    for note in [1.2, 0.8] {
        user.keys("End Home Space");
        let heard = crate::game_audio::onset(&user.listen(3 * RATE / 2));
        assert!((heard - note).abs() < 0.01, "{heard} and {note}");
        user.keys("Space");
        user.listen(4800);
        user.keys("Alt+PageDown");
    }
    user.keys("Ctrl+S");
    assert_eq!(text_of(&file), text);
}
