//! Drawing in a lane, shapes, the mixer and the master.

use egui::{Modifiers, PointerButton, vec2};

use super::User;
use crate::lines::points_of;
use crate::support::*;

const LANE: &str = "Deck A Fader";

fn with_a_fader_lane(mix: &Mix) -> User {
    let mut user = User::opening(mix);
    user.click("Add a lane to Deck A");
    user.click("Fader");
    user
}

fn fader(user: &User) -> String {
    points_of(user.editor(), Kind::Volume(GainStage::Fader))
}

#[test]
fn points_are_added_dragged_bent_boxed_copied_and_deleted() {
    let mix = Mix::of(&sine(20, 440.0), 32);
    let mut user = with_a_fader_lane(&mix);
    user.click_at(user.on_level(LANE, 4.0, 1.0));
    user.click_at(user.on_level(LANE, 8.0, 0.0));
    assert_eq!(fader(&user), "4:1 8:0");
    assert_eq!(peak(&render(user.project())[8 * BEAT + 16..]), 0.0, "the fade stays down");
    user.drag(user.on_level(LANE, 8.0, 0.0), user.on_level(LANE, 12.0, 0.5));
    assert_eq!(fader(&user), "4:1 12:0.5");
    user.drag(user.on_level(LANE, 8.0, 0.75), user.on_level(LANE, 8.0, 0.6));
    let heard = render(user.project());
    assert!((rms(&heard[8 * BEAT - 600..8 * BEAT + 600]) / rms(&heard[..BEAT]) - 0.6).abs() < 0.02);
    user.click_at(user.on_level(LANE, 16.0, 0.9));
    user.hold(Modifiers::SHIFT);
    user.drag(user.on_level(LANE, 11.0, 0.1), user.on_level(LANE, 17.0, 0.2));
    user.hold(Modifiers::NONE);
    user.drag(user.on_level(LANE, 12.0, 0.5), user.on_level(LANE, 14.0, 0.5));
    assert_eq!(fader(&user), "4:1 14:0.5 18:0.9");
    user.keys("Ctrl+D");
    assert_eq!(fader(&user), "4:1 14:0.5 18:0.9 18:0.5 22:0.9");
    user.keys("Ctrl+Z");
    user.click_at(user.on_level(LANE, 14.0, 0.5));
    user.keys("Delete");
    user.click_with(user.on_level(LANE, 18.0, 0.9), PointerButton::Primary, 2);
    assert_eq!((fader(&user).as_str(), user.project().mix().count()), ("4:1", 4));
}

#[test]
fn a_stroke_is_one_step_and_a_shape_has_its_points_on_the_beats() {
    let mix = Mix::of(&sine(20, 440.0), 32);
    let mut user = with_a_fader_lane(&mix);
    user.drag(user.on_level(LANE, 2.0, 0.2), user.on_level(LANE, 10.0, 0.8));
    assert_eq!(
        (fader(&user).as_str(), user.steps()),
        ("2:1 2:0.2 10:0.8", vec!["Draw Fader on Deck A, bars 1 to 8"])
    );
    user.keys("Ctrl+Z");
    user.menu(user.on_level(LANE, 17.0, 0.5), &["Shape over the range"]);
    user.fill("Bars", "2");
    user.click("Write");
    assert_eq!(fader(&user), "16:1 18:0.2 20:1 22:0.2 24:1");
}

#[test]
fn a_knob_is_heard_at_once_and_kept_only_with_record_on() {
    let mix = Mix::of(&sine(20, 60.0), 32);
    let mut user = User::opening(&mix);
    user.click("Mixer");
    let turn = |user: &mut User| {
        user.keys("Home Space");
        let open = rms(&user.listen(2 * BEAT)[BEAT..]);
        let knob = user.centre("EQ low of Deck A");
        user.press_and_move(knob, knob + vec2(0.0, 10.0));
        for step in 2..=12 {
            user.listen(BEAT / 16);
            user.hover(knob + vec2(0.0, 10.0 * step as f32));
        }
        assert!(rms(&user.listen(BEAT)[1024..]) < 0.05 * open);
        user.let_go(knob + vec2(0.0, 120.0));
        user.keys("Space");
    };
    turn(&mut user);
    assert_eq!((user.steps().len(), user.project().mix().count()), (0, 3));
    user.click("Record");
    turn(&mut user);
    assert_eq!(user.steps(), ["Record EQ low on Deck A, bars 1 to 8"]);
    let rows = &user.editor().arrangement().clips[0].rows;
    assert!(
        rows.len() <= 12 && rows.last().unwrap().1.action.curve() == Some(&Curve::flat(-40.0)),
        "{rows:?}"
    );
}

#[test]
fn the_master_is_heard_as_it_is_exported() {
    let mix = Mix::of(&clicks(6), 8);
    let mut user = User::opening(&mix);
    user.command("Master the mix");
    user.click("Measure");
    assert_eq!(user.steps(), ["Master at -14.0 LUFS"]);
    user.keys("Home Space");
    let heard = user.listen(6 * BEAT);
    // Playback fades in, which the limiter takes a second to forget.
    let exported = render(user.project());
    let pairs = heard[3 * BEAT + 256..].iter().zip(&exported[3 * BEAT..]);
    assert!(pairs.map(|(a, b)| (a[0] - b[0]).abs()).all(|error| error < 1e-5));
    assert!((0.8..0.892).contains(&peak(&heard)));
}
