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

#[test]
fn a_new_clip_has_its_downbeat_at_the_cursor_and_keeps_its_pickup() {
    let mix = Mix::of(&sine(2, 440.0), 4);
    let mut user = User::opening(&mix);
    user.drop_file(&write_audio(&mix.path("Dance.wav"), &crate::analysis::dance(40, 1)));
    user.keys("PageDown PageDown");
    let entry = user.centre("Audition Dance") - egui::vec2(100.0, 0.0);
    user.click_with(entry, egui::PointerButton::Primary, 2);
    assert_eq!(user.editor().arrangement().clips[1].start, beat(7));
    let song = |user: &User| {
        (**user.project().songs().find(|(_, song)| song.name.title == "Dance").unwrap().1).clone()
    };
    let downbeat = |user: &User| (song(user).first_beat.seconds().0 * 100.0).round();
    assert_eq!(downbeat(&user), 75.0);
    user.keys("G");
    user.click("Downbeat +1");
    assert_eq!(downbeat(&user), 125.0);
    user.command("Find this song's grid again");
    assert_eq!(downbeat(&user), 75.0);
    user.click("Musical key");
    user.click("B major (1B)");
    assert_eq!(
        user.project().settings().facts(&song(&user).name).unwrap().key,
        Some(Key { tonic: 11, minor: false })
    );
}

#[test]
fn a_doubtful_downbeat_offers_the_other_and_can_be_confirmed() {
    let mix = Mix::of(&sine(2, 440.0), 4);
    let mut user = User::opening(&mix);
    user.drop_file(&write_audio(
        &mix.path("Loop.wav"),
        &crate::analysis::steady(40, 120.0, 0.0)[5000..],
    ));
    let downbeat = |user: &User| {
        user.project().songs().find(|(_, song)| song.name.title == "Loop").unwrap().1.first_beat.0
    };
    let found = downbeat(&user);
    user.click("Try the other downbeat");
    assert!(downbeat(&user) != found && (downbeat(&user) - found) % BEAT as i64 == 0);
    user.keys("Ctrl+Z");
    user.click("It is right");
    assert!(!user.sees("Try the other") && downbeat(&user) == found);
}
