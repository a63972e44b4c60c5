//! The library in the window, from one day to the next.

use std::path::Path;

use beatloom_formats::interchange::library::Library as List;

use super::User;
use crate::analysis::steady;
use crate::support::*;
use crate::user_library::retag;

fn with_three_songs(home: &Path) -> User {
    for (name, bpm) in [("Loom - Warp", 120.0), ("Loom - Weft", 124.0), ("Other - Fast", 150.0)] {
        write_audio(&home.join(format!("music/{name}.wav")), &steady(34, bpm, 0.25));
    }
    let mut user = User::start(home);
    user.keys("Ctrl+5");
    user.drop_file(&home.join("music"));
    user.await_text("150.0");
    user
}

fn song_called<'a>(user: &'a User, title: &str) -> &'a Song {
    user.project().songs().find(|(_, song)| song.name.title == title).unwrap().1
}

#[test]
fn a_mended_grid_and_a_cue_are_found_the_next_day_after_a_rename() {
    let home = tempdir().unwrap();
    let mut user = with_three_songs(home.path());
    user.click("Warp");
    user.fill("Song tempo", "121");
    user.keys("Right Right C");
    drop(user);

    let renamed = home.path().join("music/01.wav");
    std::fs::rename(home.path().join("music/Loom - Warp.wav"), &renamed).unwrap();
    retag(&renamed, "Shuttle");
    let mut user = User::start(home.path());
    user.keys("Ctrl+N");
    user.drop_file(&renamed);
    let song = song_called(&user, "Shuttle");
    let cues = &user.project().settings().analysis(&song.name).unwrap().cues;
    assert_eq!((song.bpm(), cues.len()), (Bpm(121.0), 1));
    assert!((cues[0].place.0 - song.first_beat.seconds().0 - 8.0 * 60.0 / 121.0).abs() < 1e-4);
    user.keys("Ctrl+5");
    user.await_text("Shuttle");
    assert!(user.sees("3 songs") && !user.sees("(missing)"));
}

#[test]
fn a_search_becomes_a_set_that_leaves_for_traktor() {
    let home = tempdir().unwrap();
    let mut user = with_three_songs(home.path());
    user.fill("Search the library", "loom 118-125");
    assert!(!user.sees("Fast"));
    user.click("Sort by BPM");
    user.click("Sort by BPM");
    user.keys("Ctrl+A");
    user.click("Build a set…");
    user.click("Build");
    let list = home.path().join("Friday.nml");
    user.keys("Ctrl+Shift+E");
    user.fill("File to write", list.to_str().unwrap());
    let tracks = List::read(&list).unwrap().tracks;
    let titles: Vec<_> = tracks.iter().map(|track| track.title.as_deref().unwrap()).collect();
    assert_eq!(titles, ["Weft", "Warp"]);
    assert!(tracks[0].cues.iter().any(|cue| cue.kind == CueKind::MixOut && cue.place.0 > 8.0));
}

#[test]
fn a_project_offers_a_newer_grid_and_does_not_take_it_unasked() {
    let home = tempdir().unwrap();
    let mut user = with_three_songs(home.path());
    user.click("Warp");
    user.click("Build a set…");
    user.click("Build");
    user.keys("Ctrl+5");
    user.click("×2");
    user.keys("Ctrl+1");
    user.await_text("newer");
    assert_eq!(song_called(&user, "Warp").bpm(), Bpm(120.0));
    user.click("Take them");
    assert_eq!(song_called(&user, "Warp").bpm(), Bpm(240.0));
}

#[test]
fn a_mend_in_a_project_reaches_the_library_and_undo_takes_it_back() {
    let home = tempdir().unwrap();
    let mut user = with_three_songs(home.path());
    user.click("Warp");
    user.click("Build a set…");
    user.click("Build");
    user.click_at(user.at("Deck A", 10.0));
    user.keys("G");
    user.click("×3/2");
    user.keys("Ctrl+5");
    user.await_text("180.0");
    user.keys("Ctrl+1 Ctrl+Z");
    user.keys("Ctrl+5");
    user.await_text("120.0");
}

#[test]
fn a_song_is_heard_from_its_playhead_and_removing_it_can_be_undone() {
    let home = tempdir().unwrap();
    let mut user = with_three_songs(home.path());
    user.click("Warp");
    user.keys("Right Space");
    let (heard, song) = (user.listen(RATE), steady(34, 120.0, 0.25));
    // The first bar ends 2.25 s into the file.
    let loudest = |audio: &[Frame]| (12_000..36_000).max_by_key(|at| audio[*at][0].abs().to_bits());
    assert!(loudest(&heard).unwrap().abs_diff(loudest(&song[108_000..]).unwrap()) < 100);
    user.keys("Space Delete");
    assert!(user.sees("2 songs"));
    user.keys("Ctrl+Z");
    assert!(user.sees("3 songs"));
}
