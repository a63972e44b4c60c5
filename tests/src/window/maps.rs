//! Finishing an osu!mania map in the window.

use std::path::PathBuf;

use egui::{Event, Modifiers, OutputCommand, PointerButton, Pos2, pos2, vec2};

use egui_kittest::kittest::Queryable;

use super::User;
use crate::support::maps::*;
use crate::support::songs::*;
use crate::support::*;

struct Mapper {
    user: User,
    file: PathBuf,
    _home: TempDir,
}

impl Mapper {
    /// With the cursor on the first beat, over silence.
    fn opening(points: &str) -> Self {
        let home = tempdir().unwrap();
        let file = song_file(&home.path().join("Song/a.osu"), map_with("A", points, &four_taps()));
        write_audio(&file.with_file_name("song.wav"), &signal(6, |_| 0.0));
        let mut user = User::start(home.path());
        user.drop_file(&file);
        user.keys("End Home");
        Self { user, file, _home: home }
    }

    fn saved(&mut self) -> String {
        self.user.keys("Ctrl+S");
        text_of(&self.file)
    }

    fn copied(&mut self) -> String {
        self.user.harness.event(Event::Copy);
        self.user.harness.step();
        match &self.user.harness.output().platform_output.commands[..] {
            [OutputCommand::CopyText(text)] => text.clone(),
            other => panic!("{other:?}"),
        }
    }

    fn paste(&mut self, text: &str) {
        self.user.harness.event(Event::Paste(text.to_owned()));
        self.user.wait();
    }

    fn in_lane(&mut self, beats: f64, speed: f32) -> Pos2 {
        let lane = self.user.harness.get_by_label("Scroll speed lane").rect().shrink(8.0);
        let x = lane.left() + lane.width() * speed / (1.0 + speed);
        pos2(x, self.user.on(1, beats).y)
    }
}

#[test]
fn settings_kiai_and_long_notes_reach_the_file() {
    let mut mapper = Mapper::opening(FIRST_POINT);
    let old = mapper.saved();
    mapper.user.await_text("Stars: ");
    mapper.user.fill("Overall difficulty", "9.3");
    mapper.user.click("Song");
    mapper.user.fill("Tags", "piano");
    mapper.user.keys("PageDown Shift+PageDown K Escape Escape Home Shift+L");
    mapper.user.click("Set the length");
    mapper.user.fill("Beats", "1/2");
    mapper.user.click("Change");
    let changes = changed_lines(&old, &mapper.saved());
    for line in [
        "+OverallDifficulty:9.3",
        "+Tags:piano",
        "+2500,-100,4,1,0,100,0,1",
        "+4500,-100,4,1,0,100,0,0",
        "+64,192,500,128,0,750:0:0:0:0:",
    ] {
        assert!(changes.contains(&line.to_owned()), "{line} in {changes:?}");
    }
}

#[test]
fn a_copy_is_a_timestamp_that_pastes_its_notes_and_another_is_gone_to() {
    let mut mapper = Mapper::opening(FIRST_POINT);
    mapper.paste("00:01:000 (1000|1,1501|2,1700|0) - why?");
    assert!(mapper.user.sees("Not in this difficulty: 1 note"));
    let stamp = mapper.copied();
    assert_eq!(stamp, "00:01:000 (1000|1,1500|2) - ");
    mapper.paste("00:03:500 - ");
    assert_eq!(mapper.user.editor().selection().len(), 0);
    mapper.paste(&stamp);
    assert!(mapper.saved().ends_with("192,192,3500,1,0,0:0:0:0:\n320,192,4000,1,0,0:0:0:0:\n"));
    mapper.user.keys("Escape");
    assert_eq!(mapper.copied(), "00:03:500 - ");
}

#[test]
fn the_lane_takes_points_bends_and_drawing() {
    let mut mapper = Mapper::opening(FIRST_POINT);
    mapper.user.keys("V");
    for (beats, speed) in [(1.0, 0.5), (2.0, 2.5)] {
        let place = mapper.in_lane(beats, speed);
        mapper.user.click_at(place);
    }
    assert_eq!(points_text(&mapper.saved()), "500@500 1000=0.5 1500=2.5");
    let [from, to] = [0.5, 1.5].map(|speed| mapper.in_lane(1.5, speed));
    mapper.user.drag(from, to);
    assert_eq!(points_text(&mapper.saved()), "500@500 1000=0.5 1125=1 1250=1.5 1375=2 1500=2.5");
    let [from, to] = [(2.0, 2.5), (1.5, 1.5)].map(|(beats, speed)| mapper.in_lane(beats, speed));
    mapper.user.drag(from, to);
    assert_eq!(points_text(&mapper.saved()), "500@500 1000=0.5 1125=1 1250=1.5");
    let [from, to] = [2.5, 3.0].map(|beats| mapper.in_lane(beats, 0.25));
    mapper.user.drag(from, to);
    assert!(points_text(&mapper.saved()).ends_with("1250=1.5 1750=0.25 2125=1.5"));

    mapper.user.keys("Ctrl+Z Ctrl+Z Ctrl+Z Ctrl+Z Ctrl+Z End Home");
    mapper.user.command("Stutter the scroll");
    mapper.user.fill("Beats", "1");
    mapper.user.click("Write");
    assert_eq!(points_text(&mapper.saved()), "500@500 500=2.5 625=0.5 1000=1");
}

#[test]
fn flags_are_selected_by_click_and_by_box() {
    let mut mapper =
        Mapper::opening(&format!("{FIRST_POINT} 1500,-50,4,1,0,100,0,0 2000,-100,4,1,0,100,0,0"));
    let flag = mapper.user.on(4, 2.0) + vec2(60.0, 0.0);
    mapper.user.click_at(flag);
    mapper.user.keys("Delete");
    assert_eq!(points_text(&mapper.saved()), "500@500 2000=1");
    mapper.user.keys("Ctrl+Z Escape End Home");
    let (from, to) = (mapper.user.on(3, 1.6), mapper.user.on(4, 3.4) + vec2(60.0, 0.0));
    mapper.user.hold(Modifiers::SHIFT);
    mapper.user.drag(from, to);
    mapper.user.hold(Modifiers::NONE);
    assert_eq!(mapper.user.editor().selection().len(), 4);
    let (from, to) = (mapper.user.on(3, 2.0), mapper.user.on(3, 2.5));
    mapper.user.drag(from, to);
    assert_eq!(points_text(&mapper.saved()), "500@500 1750=2 2250=1");
    let flag = mapper.user.on(4, 2.5) + vec2(60.0, 0.0);
    mapper.user.click_with(flag, PointerButton::Primary, 2);
    mapper.user.enter("3");
    assert_eq!(points_text(&mapper.saved()), "500@500 1750=3 2250=1");
}

#[test]
fn a_hitsound_is_heard_at_its_note_as_soon_as_it_is_set() {
    let mut mapper = Mapper::opening(FIRST_POINT);
    mapper.user.keys("Space");
    let normal = mapper.user.listen(BEAT + BEAT / 2);
    assert_eq!(normal[BEAT - 1000..].iter().position(|frame| frame[0] != 0.0), Some(1000));
    assert_eq!(peak(&normal[BEAT + BEAT / 4..]), 0.0);
    mapper.user.keys("Ctrl+A E");
    assert!(peak(&mapper.user.listen(BEAT)[BEAT * 3 / 4..]) > 0.05);
    mapper.user.keys("Shift+F4");
    assert_eq!(peak(&mapper.user.listen(BEAT)[BEAT / 4..]), 0.0);
}
