//! From a folder of songs to a set, in the window.

use super::User;
use crate::analysis::steady;
use crate::support::*;

#[test]
fn a_folder_becomes_a_set_and_its_bad_files_are_named() {
    let folder = tempdir().unwrap();
    for (name, bpm) in [("a", 128.0), ("b", 120.0), ("c", 124.0)] {
        write_audio(&folder.path().join(format!("songs/{name}.wav")), &steady(34, bpm, 0.25));
    }
    std::fs::write(folder.path().join("songs/empty.mp3"), "").unwrap();
    let mut user = User::start(folder.path());
    user.keys("Ctrl+N");
    user.drop_file(&folder.path().join("songs"));
    user.await_text("empty.mp3");
    user.keys("Escape");
    user.command("Build a set");
    user.click("Build");
    let clips = &user.editor().arrangement().clips;
    assert_eq!(
        clips
            .iter()
            .map(|clip| (clip.name.title.as_str(), clip.start.floor(), clip.lane))
            .collect::<Vec<_>>(),
        [("b", 0, 0), ("c", 32, 1), ("a", 64, 0)]
    );
    assert_eq!(user.steps().last(), Some(&"Build a set of 3 songs"));
    assert_eq!(user.editor().arrangement().tempo.bpm_at(100.0), Bpm(128.0));
}

#[test]
fn the_grid_editor_keeps_the_load_row_in_step() {
    let mix = Mix::of(&clicks(8), 16);
    let mut user = User::opening(&mix);
    user.click_at(user.at("Deck A", 6.0));
    user.keys("G");
    user.click("×3/2");
    user.click("+2 ms");
    let song = |user: &User| user.project().songs().next().unwrap().1.clone();
    assert_eq!((song(&user).bpm(), song(&user).first_beat), (Bpm(180.0), Frames(96)));
    assert!(
        user.project()
            .mix()
            .any(|(_, row)| matches!(row.action, Action::Load { bpm: Bpm(180.0), .. }))
    );
    let arrangement = user.editor().arrangement();
    let played = arrangement.lone_song().unwrap().played;
    assert_eq!(arrangement.tempo.bpm_at(0.0), Bpm(180.0));
    assert_eq!([played.start.frames(), played.end.frames()], [Frames(0), Frames(384_000)]);
    let flag = user.centre("First beat flag");
    user.drag(flag, flag + egui::vec2(80.0, 0.0));
    assert!(song(&user).first_beat > Frames(10_000));
    assert_eq!(user.steps().len(), 3);
}
