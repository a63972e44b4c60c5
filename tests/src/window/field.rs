//! The Chart workspace.

use egui::{Event, Key, Modifiers, Pos2, vec2};

use super::User;
use crate::round_trips::{OSU, SSC, song_folder};
use crate::support::*;
use crate::timing::events;

impl User {
    fn charting(mix: &Mix) -> Self {
        let mut user = Self::opening(mix);
        user.keys("Ctrl+2");
        user
    }

    /// With its remarks dismissed.
    fn importing(folder: &TempDir, name: &str) -> Self {
        let mut user = Self::start(folder.path());
        user.drop_file(&folder.path().join(name));
        user.keys("Escape");
        user
    }

    /// The place of a rail, counted from 1, at a beat from the first bar.
    pub(super) fn on(&mut self, rail: usize, beats: f64) -> Pos2 {
        self.harness.run_steps(8);
        self.app().field_place(rail - 1, self.project().origin().as_f64() + beats).unwrap()
    }

    fn timing(&self) -> Vec<String> {
        events(self.editor().chart())
    }

    fn first_beat(&self) -> i64 {
        (self.editor().first_beat_in_file().unwrap().0 * 1e3).round() as i64
    }
}

#[test]
fn arrows_turn_with_the_field_and_a_digit_inside_a_hold_shortens_it() {
    let mix = Mix::of(&clicks(8), 16);
    let mut user = User::charting(&mix);
    user.keys("Left Left Left 1 Down 2v Down Down Down 2^ Right Down 3");
    assert_eq!(user.chart(), "1@0, 2@1~4, 3@4 1/2");
    user.keys("Up Up Up 2");
    assert_eq!(user.chart(), "1@0, 2@1~3, 3@4 1/2");
    user.keys("2");
    assert_eq!(user.chart(), "1@0, 2@1~2 1/2, 2@3, 3@4 1/2");
    user.click("Downwards");
    user.keys("Up");
    assert_eq!(user.app().position(), Some(3.5));
    assert!(user.on(1, 4.0).y < user.on(1, 3.0).y);
    user.keys("A");
    assert!(user.sees("Advance on"));
    user.click("Density graph");
    assert_eq!(user.app().position(), Some(8.0));
}

#[test]
fn the_mouse_draws_moves_resizes_and_selects_from_any_empty_place() {
    let mix = Mix::of(&clicks(8), 16);
    let mut user = User::charting(&mix);
    let [tap, head, tail, longer, moved] = [(1, 1.0), (2, 1.5), (2, 2.5), (2, 3.0), (3, 0.5)]
        .map(|(rail, beats)| user.on(rail, beats));
    user.click_at(tap);
    user.drag(head, tail);
    user.drag(tail, longer);
    user.drag(tap, moved);
    assert_eq!(user.chart(), "3@1/2, 2@1 1/2~3");
    for from in [user.on(4, 0.25), user.on(4, 0.25) + vec2(90.0, 0.0)] {
        user.keys("Escape");
        let to = user.on(1, 2.0);
        user.drag(from, to);
        assert_eq!((user.editor().selection().len(), user.steps().len()), (2, 4));
    }
}

#[test]
fn select_all_delete_and_paste_leave_the_song_alone() {
    let mut mix = Mix::of(&clicks(8), 16);
    mix.note(1, point(1));
    let mut user = User::opening(&mix);
    user.keys("Ctrl+A");
    let everything = beatloom::editor::ops::copy(
        user.project(),
        user.editor().arrangement(),
        user.editor().selection(),
    )
    .unwrap();
    user.keys("Ctrl+2 Ctrl+A Ctrl+Down Ctrl+Right");
    assert_eq!(
        (user.chart().as_str(), user.editor().arrangement().clips[0].start),
        ("2@1 1/4", beat(0))
    );
    user.keys("Ctrl+A Delete");
    user.harness.event(Event::Paste(everything));
    user.wait();
    assert_eq!((user.chart().as_str(), user.editor().arrangement().clips.len()), ("1@0", 1));
    user.keys("Left Left Left Shift+Down Shift+Down Shift+Down Ctrl+D Ctrl+D");
    assert_eq!(user.chart(), "1@0, 1@3, 1@6");
}

#[test]
fn rails_are_typed_by_position_on_azerty_and_with_shift_past_ten() {
    let mix = Mix::of(&clicks(8), 16);
    let mut user = User::charting(&mix);
    user.fill("Number of rails", "18");
    for (key, physical, modifiers) in
        [(Key::Minus, Key::Num6, Modifiers::NONE), (Key::Num8, Key::Num8, Modifiers::SHIFT)]
    {
        for pressed in [true, false] {
            user.harness.event(Event::Key {
                key,
                physical_key: Some(physical),
                pressed,
                repeat: false,
                modifiers,
            });
        }
        user.wait();
    }
    assert_eq!(user.chart(), "6@0, 18@0");
}

#[test]
fn timing_is_typed_dragged_and_deleted_and_an_import_shows_its_offset() {
    let folder = song_folder("a.ssc", SSC);
    let mut user = User::importing(&folder, "a.ssc");
    assert_eq!((user.sees("Density graph"), user.first_beat()), (true, 123));
    user.keys("Down Down Down Down Shift+S");
    user.enter("0.25");
    let flag = user.on(6, 1.0) + vec2(70.0, 0.0);
    let later = user.on(6, 1.5) + vec2(70.0, 0.0);
    user.drag(flag, later);
    user.fill("Scroll speed at 2.1.00", "2");
    user.click("Delete the warp at 2.3.00");
    user.fill("Grid offset", "0.05");
    user.keys("OpenBracket");
    assert_eq!(
        user.timing(),
        ["1 1/2: Stop 0.25 s", "2: Stop 0.5 s", "3: Delay 0.125 s", "4: Scroll ×2", "8: 180 BPM"]
    );
    user.keys("Ctrl+Shift+E");
    user.enter(folder.path().join("out/a.ssc").to_str().unwrap());
    let written = std::fs::read_to_string(folder.path().join("out/a.ssc")).unwrap();
    assert!(written.contains("#OFFSET:0.051") && written.contains("#FUTURE:kept;"), "{written}");
}

#[test]
fn spacing_shows_stops_by_time_and_scroll_speeds_as_played() {
    let folder = song_folder("a.ssc", SSC);
    let mut user = User::importing(&folder, "a.ssc");
    let mut lengths = |spacing: &str| {
        user.command(spacing);
        [2.0, 4.0].map(|start| {
            ((user.on(1, start + 0.5).y - user.on(1, start).y) / 112.0 * 100.0).round()
        })
    };
    assert_eq!(lengths("Space notes by beat"), [50.0, 50.0]);
    assert_eq!(lengths("Space notes by time"), [150.0, 50.0]);
    assert_eq!(lengths("Space notes as played"), [50.0, 25.0]);
}

#[test]
fn a_beat_dragged_near_a_transient_lands_on_it_by_offset_or_by_tempo() {
    let folder = song_folder("a.osu", OSU);
    let mut user = User::importing(&folder, "a.osu");
    assert_eq!(user.first_beat(), 317);
    user.click("Drag: Offset");
    // The click at 0.5 s is 0.55 of a beat on.
    let (from, to) = (user.on(2, 0.0), user.on(2, 0.52));
    user.drag(from, to);
    assert!((499..=501).contains(&user.first_beat()), "{}", user.first_beat());
    user.click("Drag: Fit tempo");
    let (from, to) = (user.on(2, 2.0), user.on(2, 2.96));
    user.drag(from, to);
    assert!((user.editor().arrangement().timing.first_bpm().0 - 120.0).abs() < 0.1);
    assert_eq!(user.editor().arrangement().lone_song().unwrap().played.start.frames(), Frames(0));
}

#[test]
fn suggested_notes_lie_on_the_attacks_have_no_jacks_and_are_one_step() {
    let mut mix = Mix::of(&clicks(8), 16);
    mix.note(3, point(4));
    let mut user = User::charting(&mix);
    user.keys("N");
    user.await_text("Accept");
    user.keys("Enter");
    let notes: Vec<_> =
        user.editor().chart().notes().map(|(_, note)| (note.span.start, note.rail)).collect();
    let mut beats: Vec<_> = notes.iter().map(|(start, _)| *start).collect();
    beats.dedup();
    // The first click has no silence before it.
    beats.retain(|start| *start != beat(0));
    assert!(beats.into_iter().eq((1..5).chain(8..16).map(beat)), "the second bar is the author's");
    assert!(notes.windows(2).all(|pair| pair[0].1 != pair[1].1));
    assert_eq!(user.steps(), [format!("Add {} suggested notes, bars 1 to 4", notes.len() - 1)]);
}

#[test]
fn a_lone_song_asks_its_job_and_becomes_a_song_folder_and_an_osz() {
    let folder = tempdir().unwrap();
    let song = write_audio(&folder.path().join("song.wav"), &clicks(20));
    let mut user = User::start(folder.path());
    user.drop_file(&song);
    user.click("A chart");
    user.keys("1 PageDown 2 Shift+G");
    user.enter("3/4");
    user.click("Song");
    user.fill("Title", "Ticks; #1");
    user.click("Set here");
    user.click("Hear it");
    assert!(peak(&user.listen(RATE)) > 0.3);
    user.keys("Space Ctrl+Shift+E");
    assert!(user.sees("has no difficulty slot") && !user.sees("no preview point"));
    user.enter(folder.path().join("out/a.ssc").to_str().unwrap());
    user.keys("Escape Ctrl+Shift+E");
    user.enter(folder.path().join("out/a.osz").to_str().unwrap());
    assert!(folder.path().join("out/a.osz").is_file());
    assert!(
        std::fs::read(folder.path().join("out/song.wav")).unwrap() == std::fs::read(song).unwrap()
    );
    let back = crate::interchange::import(&folder.path().join("out/a.ssc")).unwrap().project;
    assert_eq!(
        (back.song_info().title.as_str(), events(back.first_chart())),
        ("Ticks; #1", vec!["4: 3/4".to_owned()])
    );
}

#[test]
fn mix_folds_empty_rails_and_a_project_opens_where_it_was_left() {
    let mut mix = Mix::of(&clicks(8), 16);
    mix.note(2, point(1));
    let mut user = User::opening(&mix);
    assert!(user.sees("Rail 2 lane") && !user.sees("Rail 1 lane"));
    user.click("Chart workspace");
    user.keys("Ctrl+W");
    user.drop_file(&mix.path("project"));
    assert!(user.sees("Density graph") && !user.sees("Deck A lane"));
}
