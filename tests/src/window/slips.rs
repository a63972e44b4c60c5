//! Easy slips, after which nothing may be lost or left unexplained.

use egui::{Event, Modifiers, PointerButton};

use super::User;
use crate::support::*;

#[test]
fn saving_takes_in_the_field_that_is_being_typed() {
    let mix = Mix::of(&clicks(8), 16);
    let mut user = User::opening(&mix);
    user.click("Show rails for a chart");
    user.click("Chart name");
    user.keys("Ctrl+A");
    user.harness.event(Event::Text("Zed".into()));
    user.keys("Ctrl+S");
    user.wait();
    assert_eq!(user.project().charts()[0].name, "Zed");
    assert!(!user.editor().is_modified());
}

#[test]
fn a_failed_save_as_asks_for_the_path_again() {
    let mix = Mix::of(&clicks(8), 16);
    let mut user = User::opening(&mix);
    user.keys("Ctrl+Shift+S");
    user.enter(mix.folder.path().to_str().unwrap());
    user.await_text("Saving failed");
    user.click("OK");
    user.fill("Path", mix.path("other").to_str().unwrap());
    assert!(mix.path("other/Mixes").is_dir());
}

#[test]
fn a_right_click_within_one_frame_opens_the_menu_every_time() {
    let mix = Mix::of(&clicks(8), 16);
    let mut user = User::opening(&mix);
    for beats in [4.0, 9.0, 6.0] {
        let pos = user.at("Deck A", beats);
        user.hover(pos);
        let click = [true, false].map(|pressed| Event::PointerButton {
            pos,
            button: PointerButton::Secondary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        user.harness.input_mut().events.extend(click);
        user.wait();
        assert!(user.sees("Split here"), "at beat {beats}");
        user.keys("Escape");
    }
}

#[test]
fn a_trim_names_what_it_removes_until_the_next_edit() {
    let mut mix = Mix::of(&clicks(8), 16);
    mix.effect(span(12, 14), Effect::Distortion, 0.5);
    let mut user = User::opening(&mix);
    user.drag(user.at("Deck A", 15.98), user.at("Deck A", 8.0));
    assert!(user.sees("Also removed: Distortion"));
    user.keys("1");
    assert!(!user.sees("Also removed"));
}

#[test]
fn a_new_key_says_whose_it_was_and_digits_stay_with_the_rails() {
    let home = tempdir().unwrap();
    let mut user = User::start(home.path());
    user.keys("F1");
    for (keys, notice) in [("Ctrl+S", "Ctrl+S was taken from \"Save\""), ("1", "1 enters notes")] {
        user.click("Key of New project");
        user.keys(keys);
        assert!(user.sees(notice), "{keys}");
    }
}

#[test]
fn a_long_menu_shows_its_last_item() {
    let mix = Mix::of(&clicks(8), 16);
    let mut user = User::opening(&mix);
    user.click("File");
    let row = egui_kittest::kittest::Queryable::get_by_label(&user.harness, "Close").rect();
    user.click_at(row.center());
    assert!(user.app().editor().is_none());
}
