//! The Patterns panel.

use egui::{PointerButton, Pos2, pos2};
use egui_kittest::kittest::Queryable;

use super::User;
use crate::support::*;

impl User {
    fn cell(&self, row: &str, column: u8) -> Pos2 {
        let rect = self.harness.get_by_label(&format!("{row} steps")).rect();
        pos2(rect.left() + rect.width() * (f32::from(column) + 0.5) / 16.0, rect.center().y)
    }

    fn pattern(&self) -> &Pattern {
        self.project().patterns().next().unwrap().1
    }

    fn entered(&self) -> Vec<(u8, u8)> {
        self.pattern().notes.iter().map(|note| (note.slot, note.step)).collect()
    }
}

fn with_a_new_pattern() -> (Mix, User) {
    let mix = Mix::of(&signal(8, |_| 0.0), 16);
    let mut user = User::opening(&mix);
    user.keys("Ctrl+P");
    (mix, user)
}

#[test]
fn a_beat_is_drawn_heard_and_stamped() {
    let (_mix, mut user) = with_a_new_pattern();
    user.click_at(user.cell("Kick", 4));
    user.drag(user.cell("Closed hat", 8), user.cell("Closed hat", 11));
    user.click_at(user.cell("Closed hat", 9));
    assert_eq!(user.entered(), [(0, 4), (2, 8), (2, 10), (2, 11)]);
    assert_eq!(user.steps().len(), 4);
    user.keys("Space");
    let heard = user.listen(2 * BEAT);
    assert!(peak(&heard[2000..BEAT]) == 0.0 && peak(&heard[BEAT..]) > 0.2);
    user.keys("Space");
    user.click("Stamp");
    assert!(
        user.project().first_chart().note_count() == 16
            && user.chart().starts_with("1@1, 3@2, 3@2 1/2, 3@2 3/4, 1@5")
    );
}

#[test]
fn a_step_is_inspected_and_locked_and_pages_and_pitches_are_reached() {
    let (_mix, mut user) = with_a_new_pattern();
    user.click_at(user.cell("Snare", 2));
    user.click_at(user.cell("Kick", 0));
    user.click_with(user.cell("Snare", 2), PointerButton::Secondary, 1);
    user.fill("Ratchets", "9");
    user.click("Add a lock");
    user.click("Cutoff");
    let note = &user.pattern().notes[0];
    assert_eq!(
        (note.ratchets, &note.locks[..]),
        (4, &[Lock { control: Control::Cutoff, value: 1.0 }][..])
    );
    user.click("Mute Snare");
    user.click("Play Bass");
    user.click("Pitches");
    user.click("17–32");
    user.click_at(user.cell("Bass C2", 1));
    let (pattern, last) = (user.pattern(), user.pattern().notes.last().unwrap());
    assert_eq!(
        (pattern.length_steps, &pattern.muted[..], last.step, last.pitch),
        (32, &[1][..], 17, 36)
    );
}

#[test]
fn pattern_mode_loops_and_records_and_leaves_the_song_where_it_is() {
    let (_mix, mut user) = with_a_new_pattern();
    user.keys("PageDown F10 R Space");
    user.listen(5 * BEAT + 500);
    user.keys("2");
    assert_eq!((user.entered(), user.project().first_chart().note_count()), (vec![(1, 4)], 0));
    let heard = user.listen(5 * BEAT);
    assert!(peak(&heard[2 * BEAT..3 * BEAT]) == 0.0 && peak(&heard[3 * BEAT..]) > 0.1);
    assert_eq!(user.app().position(), Some(4.0));
    user.keys("PageDown F10");
    user.listen(BEAT);
    assert!((user.app().position().unwrap() - 9.0).abs() < 0.1);
}

#[test]
fn placing_does_not_double_a_pattern_and_delete_clears_the_picked_step() {
    let (_mix, mut user) = with_a_new_pattern();
    user.click_at(user.cell("Kick", 0));
    user.click_at(user.cell("Snare", 4));
    user.click("Place");
    assert!(user.sees("there already"));
    user.click_at(user.at("Placed patterns", 2.0));
    user.click("Instrument");
    user.click_with(user.cell("Kick", 0), PointerButton::Secondary, 1);
    assert!(user.sees("Ratchets"));
    user.keys("Delete");
    assert_eq!((user.entered(), user.project().placements().count()), (vec![(1, 4)], 1));
}
