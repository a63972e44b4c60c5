//! Charting for a pad, from the keyboard.

use std::path::PathBuf;

use super::User;
use crate::support::songs::*;
use crate::support::*;

struct Open {
    user: User,
    file: PathBuf,
    _home: TempDir,
}

/// With the cursor on the first of its four notes.
fn opening(name: &str, text: String) -> Open {
    let home = tempdir().unwrap();
    let file = song_file(&home.path().join("Song").join(name), text);
    std::fs::write(file.with_file_name("cd.png"), "a picture").unwrap();
    let mut user = User::start(home.path());
    user.drop_file(&file);
    user.keys("End Home");
    Open { user, file, _home: home }
}

impl Open {
    fn saved_after(&mut self, keys: &str) -> String {
        self.user.keys(keys);
        self.user.keys("Ctrl+S");
        text_of(&self.file)
    }

    fn rows_after(&mut self, keys: &str) -> String {
        let text = self.saved_after(keys);
        text.rsplit("#NOTES:")
            .next()
            .unwrap()
            .replace(';', "")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }
}

#[test]
fn types_ranges_and_mirrors_need_no_mouse() {
    let mut open = opening("a.ssc", ssc("Song"));
    assert_eq!(open.rows_after("Shift+PageDown Shift+M"), "0001 0100 0010 1000");
    assert_eq!(open.rows_after("Ctrl+Shift+M"), "0001 0010 0100 1000");
    assert_eq!(open.rows_after("Home Shift+1 Alt+L 2 Alt+F 3"), "MLF1 0010 0100 1000");
    assert_eq!(open.rows_after("2 Alt+T 2 Alt+Shift+R"), "M4F1 0310 0100 1000");
}

#[test]
fn a_doublestep_is_a_warning_that_a_key_finds() {
    let mut open = opening("a.ssc", ssc("Song").replace("=120.000", "=300.000"));
    assert!(open.user.sees("Doublesteps: 0") && open.user.sees("Left foot on 1"));
    open.user.keys("Ctrl+A Alt+Z");
    assert!(open.user.sees("Doublesteps: 3, selected: 3"));
    open.user.keys("W W");
    assert!(open.user.sees("Doublestep: warning 2 of 3") && open.user.sees("Left foot on 3"));
}

#[test]
fn stream_is_a_ghost_until_accepted_and_an_easier_chart_is_one_step() {
    let mut open = opening("a.ssc", ssc("Song").replace("Easy;#METER:3", "Hard;#METER:9"));
    open.user.keys("Shift+PageDown Shift+PageDown Shift+F Shift+A");
    assert!(open.user.sees("Accept 28 notes") && open.user.steps().is_empty());
    open.user.keys("Enter");
    assert!(open.user.sees("Stream: 2") && open.user.sees("Doublesteps: 0"));
    let text = open.saved_after("Shift+E Alt+Minus Enter");
    assert!(text.contains("#DIFFICULTY:Easy;") && text.contains("#METER:5;"), "{text}");
    assert_eq!(open.user.steps().len(), 2);
    open.user.keys("Alt+PageUp");
    assert_eq!(open.user.editor().chart().details().name, "Hard 9");
}

#[test]
fn speeds_labels_fakes_and_the_songs_details_reach_the_file() {
    let mut open = opening("a.ssc", ssc("Song"));
    for (command, value) in [("Speed…", "2 in 4"), ("Label…", "Drop"), ("Fake range…", "2")] {
        open.user.command(command);
        open.user.enter(value);
    }
    assert!(open.user.sees("Notes: 2"));
    open.user.click("Song");
    open.user.fill("Display BPM", "90-180");
    open.user.await_text("CD title: cd.png");
    open.user.click("CD title: cd.png");
    let text = open.saved_after("Escape").replace(".000000", "").replace(".000", "");
    for tag in [
        "#SPEEDS:0=2=4=0;",
        "#LABELS:0=Drop;",
        "#FAKES:0=2;",
        "#DISPLAYBPM:90:180;",
        "#CDTITLE:cd.png;",
        ROWS,
    ] {
        assert!(text.contains(tag), "{tag} in {text}");
    }
    assert_eq!(open.saved_after("Ctrl+Z Ctrl+Z Ctrl+Z Ctrl+Z Ctrl+Z"), ssc("Song"));
}

#[test]
fn the_field_is_as_its_game_and_its_author_have_it() {
    let mut open = opening("a.ssc", ssc("Song"));
    let user = &mut open.user;
    assert!(user.sees("0:00.250"), "the clock is the song's");
    let (before, is_low) = (user.centre("Receptors"), |user: &User| {
        user.centre("Receptors").y > user.centre("Field").y
    });
    user.drag(before, before - egui::vec2(0.0, 60.0));
    assert!((user.centre("Receptors").y - (before.y - 60.0)).abs() < 2.0 && !is_low(user));
    user.command("Playtest settings");
    user.click("Key of rail 1");
    user.keys("Left Down Up Right");
    user.click("osu!mania");
    assert!(user.sees("Great 40.0"));
    user.click("Done");
    user.keys("F5");
    assert!(user.sees("Meh"));
    user.keys("Escape Ctrl+W");
    user.drop_file(&song_file(
        &open.file.with_file_name("map").join("a.osu"),
        map("Hard", "song.wav", &[500]),
    ));
    assert!(is_low(user));
    user.keys("Ctrl+W");
    user.drop_file(&open.file);
    assert!(!is_low(user));
}
