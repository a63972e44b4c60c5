//! Opening what PDJE's own editor made.

use super::User;
use crate::game::{pushed, stored_by_pdje};
use crate::pdje_history::made_in_pdje;
use crate::support::*;

#[test]
fn the_steps_made_in_pdje_can_be_undone_and_are_stored_once() {
    let mut mix = Mix::of(&sine(1, 440.0), 2);
    let folder = made_in_pdje(&mut mix);
    for _ in 0..2 {
        let mut user = User::start(mix.folder.path());
        user.drop_file(&folder);
        assert_eq!((user.steps().len(), user.editor().is_modified()), (5, false));
        user.keys("Ctrl+Z");
        assert_eq!(user.chart(), "1@1");
        user.keys("Ctrl+Shift+Z");
    }
    assert_eq!(beatloom::storage::unsaved_steps(&folder), 0);
}

#[test]
fn a_song_that_only_the_root_has_is_offered_and_taken() {
    let mut mix = Mix::of(&sine(1, 440.0), 2);
    let sound = render(&mix.project);
    stored_by_pdje(&mix);
    let song = mix.project.songs().next().unwrap().0;
    mix.project.set(song, None);
    let mut user = User::opening(&mix);
    user.click("Take the songs");
    assert_eq!((user.steps(), render(user.project())), (vec!["Take 1 song from the game"], sound));
    assert!(user.project().files().all(|file| file.starts_with(mix.path("project/audio"))));
}

#[test]
fn a_second_push_offers_to_delete_the_first_one_s_audio() {
    let mut mix = Mix::of(&sine(1, 440.0), 2);
    let root = pushed(&mix, true);
    pdje::Database::open(&root).unwrap().delete_track("Set").unwrap();
    mix.effect(span(0, 1), Effect::Distortion, 1.0);
    let mut user = User::opening(&mix);
    user.command("Push to a game");
    user.enter(root.to_str().unwrap());
    user.click("Push");
    user.await_text("1 audio file");
    user.click("Delete");
    assert_eq!(std::fs::read_dir(root.join("audio")).unwrap().count(), 1);
}
