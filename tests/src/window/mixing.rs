//! Clips, rows, curves and tables.

use egui::{Modifiers, PointerButton, vec2};
use egui_kittest::kittest::Queryable;

use super::User;
use crate::support::*;

fn only_row(user: &User) -> &MixRow {
    &user.editor().arrangement().clips[0].rows[0].1
}

#[test]
fn clips_and_rows_are_moved_resized_and_deleted_by_mouse() {
    let mut mix = Mix::of(&sine(10, 440.0), 16);
    mix.effect(span(2, 6), FADER, 0.5);
    let mut user = User::opening(&mix);
    user.drag(user.on_bar("Deck A Fader", 4.0), user.on_bar("Deck A Fader", 5.5));
    user.drag(user.on_bar("Deck A Fader", 7.5), user.on_bar("Deck A Fader", 9.0));
    assert_eq!(only_row(&user).span, Span::between(Beat::new(7, 2), beat(9)));
    user.drag(user.at("Deck A", 16.0), user.at("Deck A", 12.0));
    user.drag(user.at("Deck A", 1.0), user.at("Deck B", 3.0));
    let clip = &user.editor().arrangement().clips[0];
    assert_eq!(
        (clip.lane, clip.start, clip.end, only_row(&user).span.last()),
        (1, beat(2), beat(14), beat(11))
    );

    // Escape drops a drag, and Alt frees one from the grid.
    let (from, to) = (user.at("Deck B", 5.0), user.at("Deck B", 6.1));
    user.press_and_move(from, to);
    user.keys("Escape");
    user.let_go(to);
    assert_eq!(
        user.steps(),
        [
            "Move Fader to 1.4.50",
            "Resize Fader, bars 1 to 3",
            "Trim \"Song 0\" to end at 4.1",
            "Move \"Song 0\" to 1.3"
        ]
    );
    user.hold(Modifiers::ALT);
    user.drag(from, to);
    user.hold(Modifiers::NONE);
    assert_eq!(user.editor().arrangement().clips[0].start, Beat::new(31, 10));
    user.keys("Delete");
    assert_eq!(user.project().mix().count(), 1);
}

#[test]
fn every_kind_of_row_is_inserted_heard_and_has_named_fields() {
    let mix = Mix::of(&noise(10), 16);
    let (mut user, dry) = (User::opening(&mix), render_from(&mix.project, 6 * BEAT, 8 * BEAT));
    for kind in &Kind::ALL[3..] {
        let info = kind.info();
        user.menu(user.at("Deck A", 6.0), &[info.family.name()]);
        user.click(info.name);
        assert_eq!((only_row(&user).kind(), only_row(&user).span.start), (*kind, beat(6)));
        assert!(
            info.parameters.iter().all(|parameter| user.sees(parameter.name))
                && user.sees("Curve point 8") == info.curve.is_some(),
            "{kind:?}"
        );
        let wet = render_from(user.project(), 6 * BEAT, 8 * BEAT);
        assert!(
            error_db(&wet, &dry) > -30.0 && peak(&wet) < 1.0 && !user.sees("Problems ("),
            "{kind:?}"
        );
        user.keys("Ctrl+Z");
    }
}

#[test]
fn fields_take_real_units_and_the_curve_editor_shapes() {
    let mut mix = Mix::of(&sine(10, 440.0), 16);
    mix.effect(span(2, 10), Effect::Filter(Pass::Low), 500.0);
    let mut user = User::opening(&mix);
    let points = |user: &User| only_row(user).action.curve().unwrap().points();
    user.click_at(user.on_bar("Deck A Low-pass", 4.0));
    user.fill("Cutoff", "1.2 kHz");
    user.fill("Length", "4 1/3 beats");
    assert_eq!((points(&user), only_row(&user).span.last()), ([1200.0; 8], Beat::new(19, 3)));
    user.click("Cubic");
    let third = user.centre("Curve point 3");
    user.drag(third, third - vec2(0.0, 300.0));
    user.click("Copy the curve");
    user.click("Reverse the curve");
    assert_eq!(points(&user)[4..7], [1200.0, 20_000.0, 1200.0]);
    user.click("Shape");
    user.click("Fade out");
    user.click("Invert");
    assert_eq!((points(&user)[0], points(&user)[7]), (20.0, 20_000.0));
    user.click("Paste the curve");
    assert_eq!(points(&user)[1..4], [1200.0, 20_000.0, 1200.0]);

    let documented = user.centre("Curve point 8").x;
    user.keys("Escape");
    user.click("Dialect");
    user.click("pdje-0.9");
    user.click_at(user.on_bar("Deck A Low-pass", 4.0));
    assert!(user.centre("Curve point 8").x < documented - 50.0);
}

#[test]
fn tempo_steps_the_loop_and_the_lane_strip_are_heard() {
    let mix = Mix::of(&sine(10, 440.0), 16);
    let mut user = User::opening(&mix);
    user.click_with(user.at("Tempo", 8.0), PointerButton::Primary, 2);
    user.fill("Tempo", "140");
    assert_eq!(user.editor().arrangement().tempo.bpm_at(9.0), Bpm(140.0));
    let strip = |beats| egui::pos2(user.at("Tempo", beats).x, user.centre("Ruler").y - 10.0);
    user.drag(strip(1.0), strip(2.0));
    user.keys("Home L Space");
    user.listen(5 * BEAT / 2);
    assert!((user.app().position().unwrap() - 1.5).abs() < 0.02);
    user.click("Mute Deck A");
    assert_eq!(peak(&user.listen(4800)[512..]), 0.0);
}

#[test]
fn the_table_edits_in_place_and_a_problem_is_fixed_with_a_click() {
    let mut mix = Mix::of(&sine(10, 440.0), 16);
    let fader = mix.effect(span(2, 6), FADER, 0.625);
    let mut user = User::opening(&mix);
    user.click("Rows");
    user.until("the clip's composer", |user| user.harness.query_by_label("Test").is_some());
    user.fill("Filter the rows", "fader");
    user.until("one row", |user| {
        user.sees("0.625") && user.harness.query_by_label("Test").is_none()
    });
    user.click("0.625");
    assert!(user.editor().selection().contains(&fader));
    user.click_with(user.centre("0.625"), PointerButton::Primary, 2);
    user.enter("99");
    user.click("Problems (1)");
    user.click("Write as heard");
    assert_eq!(only_row(&user).action, Action::Effect(FADER, Curve::flat(8.0)));
}
