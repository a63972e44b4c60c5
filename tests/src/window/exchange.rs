//! Markers, and other programs' files, in the window.

use super::User;
use crate::interchange::{markers, piano};
use crate::support::*;

#[test]
fn markers_are_added_renamed_dragged_visited_and_deleted() {
    let mix = Mix::of(&sine(8, 220.0), 16);
    let mut user = User::opening(&mix);
    user.keys("PageDown M PageDown M");
    user.command("Show the markers");
    user.fill("Label of marker 1", "Drop");
    assert_eq!(markers(user.project()), [(2.0, "Drop".into()), (4.0, String::new())]);
    let nudge = egui::vec2(3.0, 0.0);
    user.drag(user.at("Markers", 4.0) + nudge, user.at("Markers", 10.0) + nudge);
    assert_eq!(markers(user.project()), [(4.0, String::new()), (5.0, "Drop".into())]);
    user.keys("Home Period 1 Period 2 Comma 3");
    assert_eq!(user.chart(), "1@8, 3@8, 2@10");
    user.click("Delete marker 1");
    assert_eq!(markers(user.project()).len(), 1);
    user.keys("Ctrl+Z");
    assert_eq!(markers(user.project()).len(), 2);
}

#[test]
fn a_performance_is_heard_marked_and_saved_as_anchors() {
    let folder = tempdir().unwrap();
    std::fs::write(folder.path().join("piano.mid"), piano()).unwrap();
    let mut user = User::start(folder.path());
    user.drop_file(&folder.path().join("piano.mid"));
    user.click("Import");
    assert_eq!(user.chart(), "60@0~4, 64@4~8");
    user.keys("Space");
    assert!(rms(&user.listen(BEAT)) > 0.01);
    user.keys("Space Home PageDown M Ctrl+Shift+E");
    user.click("Export");
    user.await_text("Exported");
    assert!(
        std::fs::read_to_string(folder.path().join("piano.anchors.json"))
            .unwrap()
            .contains("\"timestamp_seconds\": 2.0")
    );
}

#[test]
fn an_import_joins_the_open_project_as_one_step_and_a_broken_one_changes_nothing() {
    let mix = Mix::of(&sine(8, 220.0), 16);
    let mut user = User::opening(&mix);
    let before = lines(user.project());
    std::fs::write(
        mix.path("a.sm"),
        "#BPMS:0=60;#NOTES:dance-single::Hard:9::\n0000\n0100\n0000\n0000\n;",
    )
    .unwrap();
    user.drop_file(&mix.path("a.sm"));
    user.click("Into the open project, as one step");
    user.click("Import");
    assert_eq!(
        (crate::interchange::note_times(user.project()), user.steps().len()),
        (vec![(1000, None, 2)], 1)
    );
    user.keys("Escape Ctrl+Z");
    std::fs::write(mix.path("cut.mid"), &piano()[..30]).unwrap();
    user.drop_file(&mix.path("cut.mid"));
    user.await_text("cut.mid");
    assert_eq!(lines(user.project()), before);
}

#[test]
fn an_export_offers_what_it_was_last_told_but_not_one_charts_file_for_another() {
    let mut mix = Mix::of(&sine(2, 220.0), 4);
    mix.note(1, point(1));
    let mut user = User::opening(&mix);
    user.keys("Ctrl+E");
    user.click("FLAC 16");
    user.click("Cue sheet");
    user.fill("Audio file", mix.path("mine.flac").to_str().unwrap());
    let written = [mix.path("mine.flac"), mix.path("mine.cue")];
    user.until("the first export", |_| written.iter().all(|file| file.exists()));
    user.wait();
    written.iter().for_each(|file| std::fs::remove_file(file).unwrap());
    user.keys("Ctrl+E Enter");
    user.until("the second export", |_| written.iter().all(|file| file.exists()));
    user.wait();

    user.keys("Ctrl+Shift+E");
    user.enter(mix.path("maps/Song [Main].osu").to_str().unwrap());
    user.until("the first map", |_| mix.path("maps/Song [Main].osu").exists());
    user.wait();
    user.keys("Escape");
    user.command("Duplicate this chart");
    let name = user.editor().chart().details().name;
    user.keys("Ctrl+Shift+E Enter");
    user.until("the second map", |_| mix.path(&format!("maps/Song [{name}].osu")).exists());
}
