//! A new user's way in: the start screen, the manual, and what is remembered for the next day.

use egui_kittest::kittest::Queryable;

use super::User;
use crate::analysis::{steady, stumbling, waltz};
use crate::support::songs::*;
use crate::support::*;

#[test]
fn each_job_on_the_start_screen_leads_to_its_view() {
    let home = tempdir().unwrap();
    let chart = song_file(&home.path().join("Pack/Song/a.sm"), sm("Dawn"));
    song_file(&home.path().join("Pack/Other/b.sm"), sm("Dusk"));
    let song = write_audio(&home.path().join("music/a.wav"), &steady(40, 120.0, 0.25));
    write_audio(&home.path().join("music/b.wav"), &steady(40, 124.0, 0.25));
    let doing = |job: &str, path: &std::path::Path| {
        let mut user = User::start(home.path());
        user.click(job);
        user.fill("Path", path.to_str().unwrap());
        user
    };
    assert_eq!(doing("Chart a song", &chart).app().title(), "a.sm - Beatloom");
    doing("Work on a pack", &home.path().join("Pack")).await_text("Dusk");

    let mut user = doing("Chart a song", &song);
    user.keys("1");
    assert!(user.sees("Timing") && user.project().first_chart().notes().count() == 1);
    drop(user);

    let user = doing("Mix a set", &home.path().join("music"));
    assert!(user.editor().set().entries[0].exit.is_some());
}

#[test]
fn a_drives_songs_are_joined_as_a_file_manager_lists_them_and_its_bin_is_left_out() {
    let home = tempdir().unwrap();
    let drive = home.path().join("drive");
    for name in ["10 Ten", "2 Two", "Zed", "alpha", "$RECYCLE.BIN/S-1-5/$R1"] {
        write_audio(&drive.join(format!("{name}.wav")), &steady(30, 120.0, 0.25));
    }
    let mut user = User::start(home.path());
    user.click("Mix a set");
    user.fill("Path", drive.to_str().unwrap());
    let mut names = Vec::new();
    for entry in &user.editor().set().entries {
        let (_, song) = entry.clip.song.as_ref().unwrap();
        names.push(song.path.file_stem().unwrap().to_str().unwrap());
    }
    assert_eq!(names, ["2 Two", "10 Ten", "alpha", "Zed"]);
}

#[test]
fn the_manual_opens_from_help_and_is_searched() {
    let home = tempdir().unwrap();
    let mut user = User::start(home.path());
    user.keys("Shift+F1");
    assert!(user.sees("Start from a song") && !user.sees("Duck the music"));
    user.fill("Search the manual", "microphone headphones");
    user.click("Voices and jingles");
    assert!(user.sees("Duck the music") && !user.sees("Start from a song"));
    user.click("Back");
    assert!(user.sees("Start from a song"));
}

#[test]
fn the_windows_size_and_a_dialogs_folder_are_remembered() {
    let home = tempdir().unwrap();
    let chart = song_file(&home.path().join("Song/dawn.sm"), sm("Dawn"));
    let mut user = User::start(home.path());
    user.harness.set_size(egui::vec2(1500.0, 900.0));
    user.wait();
    user.click("Chart a song");
    user.fill("Path", chart.to_str().unwrap());
    drop(user);
    let places = beatloom::storage::Places::under(&home.path().join("user"));
    let stored: serde_json::Value = serde_json::from_str(&text_of(&places.preferences())).unwrap();
    assert_eq!([&stored["window"]["width"], &stored["window"]["height"]], [1500.0, 900.0]);

    let mut user = User::start(home.path());
    user.click("Chart a song");
    user.await_text("song.wav");
    user.click("Open");
    assert_eq!(user.app().title(), "dawn.sm - Beatloom");
}

#[test]
fn the_curve_panel_takes_room_only_while_it_has_a_curve() {
    let mut mix = Mix::of(&sine(4, 440.0), 8);
    mix.effect(span(0, 4), FADER, 0.5);
    let mut user = User::opening(&mix);
    let top = |user: &User| user.harness.get_by_label("Curve").rect().top();
    let folded = top(&user);
    user.click_at(user.on_bar("Deck A Fader", 2.0));
    assert!(folded > 640.0 && top(&user) < folded - 100.0, "{folded}, then {}", top(&user));
}

#[test]
fn a_waltz_gets_bars_of_three_and_a_lost_beat_is_shown() {
    let home = tempdir().unwrap();
    let mut user = User::start(home.path());
    user.drop_file(&write_audio(&home.path().join("waltz.wav"), &waltz(50, 0)));
    assert_eq!(user.project().settings().meter.beats, 3);
    drop(user);

    let mut user = User::start(home.path());
    user.drop_file(&write_audio(&home.path().join("live.wav"), &stumbling()));
    user.keys("Escape G");
    assert!(user.sees("Next lost beat"));
}
