//! The questions that stand between a user and lost work.

use std::fs;

use egui::{ViewportCommand, ViewportEvent, ViewportId};

use super::User;
use crate::support::*;

#[test]
fn the_song_is_never_proposed_and_never_written_over() {
    let folder = tempdir().unwrap();
    let song = write_audio(&folder.path().join("Snowy.wav"), &clicks(8));
    let before = fs::read(&song).unwrap();
    let mut user = User::start(folder.path());
    user.drop_file(&song);
    user.click("A mix");
    user.keys("Ctrl+S");
    user.enter(folder.path().join("Snowy").to_str().unwrap());
    user.keys("Ctrl+E Enter");
    user.await_text("Snowy export.wav");
    user.keys("Ctrl+E Enter");
    user.await_text("Replace this file?");
    user.keys("Enter Ctrl+E");
    user.enter(song.to_str().unwrap());
    user.await_text("is never written over");
    assert!(fs::read(&song).unwrap() == before);
}

#[test]
fn pushing_over_a_track_asks() {
    let mix = Mix::of(&sine(2, 440.0), 4);
    let mut user = User::opening(&mix);
    for asks in [false, true] {
        user.command("Push to a game");
        user.enter(mix.path("root").to_str().unwrap());
        user.await_text("It plays what you heard");
        user.click("Push");
        assert_eq!(user.sees("Replace this track?"), asks);
    }
}

#[test]
fn an_untitled_project_at_its_first_step_is_still_work_even_in_a_hidden_window() {
    let folder = tempdir().unwrap();
    let mut user = User::start(folder.path());
    user.keys("Ctrl+N 1 2 Ctrl+Z Ctrl+Z");
    let mut input = egui::RawInput::default();
    input.viewports.entry(ViewportId::ROOT).or_default().events.push(ViewportEvent::Close);
    let ctx = user.harness.ctx.clone();
    let output =
        ctx.run_logic(&input, |_| user.harness.state_mut().as_mut().unwrap().on_close_request());
    assert!(output.viewport_commands[&ViewportId::ROOT].contains(&ViewportCommand::CancelClose));
    user.await_text("has 2 steps and was never saved");
    user.keys("Escape Ctrl+W");
    user.click("Don't save");
    user.await_text("kept for 30 days");
    user.click("Recover");
    user.keys("Ctrl+Y Ctrl+Y");
    assert_eq!(user.chart(), "1@0, 2@0");
}

#[test]
fn a_merge_conflict_opens_from_history_and_is_replaced_only_when_agreed() {
    let mix = Mix::of(&sine(2, 440.0), 16);
    User::opening(&mix).keys("1 Ctrl+S");
    let file = mix.path("project/Notes/notemetadata.PDJE");
    fs::write(&file, "{\n<<<<<<< HEAD\n=======\n>>>>>>> other\n}").unwrap();
    let mut user = User::start(mix.folder.path());
    user.drop_file(&mix.path("project"));
    assert!(user.sees("line 2 marks a merge conflict"));
    user.click("Open from history");
    user.await_text("The saved project cannot be read");
    user.keys("2 Ctrl+S");
    assert!(user.chart() == "1@0, 2@0" && pdje::open(&mix.path("project")).is_err());
    user.click("Replace");
    user.until("the banner go", |user| !user.sees("cannot be read"));
    assert_eq!(pdje::open(&mix.path("project")).unwrap().first_chart().note_count(), 2);
}

#[test]
fn a_working_file_that_vanishes_is_a_question_and_enter_keeps_the_mix() {
    let mix = Mix::of(&sine(2, 440.0), 16);
    let mut user = User::opening(&mix);
    fs::remove_file(mix.path("project/Mixes/mixmetadata.PDJE")).unwrap();
    user.await_text("A working file has vanished");
    user.keys("Enter Ctrl+S");
    assert_eq!(pdje::open(&mix.path("project")).unwrap().mix().count(), 3);
}

#[test]
fn a_collected_project_plays_on_after_its_folder_is_renamed() {
    let mix = Mix::of(&sine(2, 440.0), 4);
    let mut user = User::opening(&mix);
    user.command("Collect files");
    user.keys("Enter");
    fs::remove_file(mix.path("song0.wav")).unwrap();
    fs::rename(mix.path("project"), mix.path("renamed")).unwrap();
    user.await_text("has moved, and is now saved to");
    user.keys("1 Ctrl+S Space");
    assert!(rms(&user.listen(4800)) > 0.25 && !mix.path("project").exists());
    assert_eq!(pdje::open(&mix.path("renamed")).unwrap().first_chart().note_count(), 1);
}

#[test]
fn save_as_from_a_second_window_brings_the_audio_even_after_a_crash() {
    for crashes in [false, true] {
        let mix = Mix::of(&sine(2, 440.0), 4);
        let mut first = User::opening(&mix);
        first.command("Collect files");
        let mut second = User::start(mix.folder.path());
        second.drop_file(&mix.path("project"));
        second.await_text("so this is a copy");
        second.keys("Enter 1");
        if crashes {
            drop(second);
            second = User::start(mix.folder.path());
            second.await_text("Recover");
            second.click("Recover");
        }
        second.keys("Ctrl+Shift+S");
        second.enter(mix.path("copy").to_str().unwrap());
        let copy = pdje::open(&mix.path("copy")).unwrap();
        assert_eq!(copy.files().collect::<Vec<_>>(), [mix.path("copy/audio/song0.wav")]);
        assert_eq!(copy.first_chart().note_count(), 1);
    }
}

#[test]
fn a_song_that_goes_and_comes_back_is_checked_and_drawn_again() {
    let mix = Mix::of(&sine(2, 440.0), 4);
    let mut user = User::opening(&mix);
    let picture = |user: &mut User| {
        user.wait();
        user.harness.render().unwrap()
    };
    let before = picture(&mut user);
    let has_error = |user: &User| user.sees("1 problem");
    assert!(!has_error(&user));
    for (audio, is_the_same) in [(signal(2, |_| 0.0), false), (sine(2, 440.0), true)] {
        fs::remove_file(mix.path("song0.wav")).unwrap();
        user.until("the problem", has_error);
        write_audio(&mix.path("song0.wav"), &audio);
        user.until("the problem go", |user| !has_error(user));
        assert!(user.sees("song0.wav has changed"));
        user.until("the notice go", |user| !user.sees("has changed"));
        assert_eq!(picture(&mut user) == before, is_the_same);
    }
}

#[test]
fn a_failure_is_in_the_log_that_help_opens() {
    let home = tempdir().unwrap();
    std::fs::write(home.path().join("broken.wav"), "no sound").unwrap();
    let mut user = User::start(home.path());
    user.drop_file(&home.path().join("broken.wav"));
    user.click("OK");
    assert!(!user.sees("broken.wav"));

    user.click("Help");
    user.click("Open the log…");
    assert!(
        user.sees("Reading files failed: ") && user.sees("broken.wav") && user.sees("beatloom.log")
    );
}
