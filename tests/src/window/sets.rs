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
            .map(|clip| (
                clip.name.title.as_str(),
                (clip.start - clip.song_beat(clip.start)).floor() % 4,
                clip.lane
            ))
            .collect::<Vec<_>>(),
        [("a", 0, 0), ("b", 0, 1), ("c", 0, 0)]
    );
    assert_eq!(user.steps().last(), Some(&"Build a set of 3 songs"));
    assert_eq!(user.editor().arrangement().tempo.bpm_at(120.0), Bpm(124.0));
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
        user.project().settings().analysis(&song(&user).name).unwrap().key,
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

fn order(user: &User) -> String {
    user.editor().set().entries.iter().map(|entry| entry.clip.name.title.as_str()).collect()
}

fn marathon(folder: &std::path::Path) -> User {
    let mut user = User::start(folder);
    for (title, bpm) in [("a", 140.0), ("b", 150.0), ("c", 133.0)] {
        crate::libraries::simfile(&folder.join("pack"), title, bpm, &["Hard"]);
    }
    user.keys("Ctrl+N");
    user.click("Set");
    user.hover(user.centre("Add a song"));
    user.drop_file(&folder.join("pack"));
    user
}

#[test]
fn the_set_list_reorders_restyles_replaces_and_removes_while_playing() {
    let folder = tempdir().unwrap();
    let mut user = marathon(folder.path());
    assert_eq!((order(&user).as_str(), user.steps()), ("abc", vec!["Build a set of 3 songs"]));
    user.click("Hear the join into b");
    user.listen(4800);
    let song_beat = |user: &User| {
        let clips = &user.editor().arrangement().clips;
        let clip = clips.iter().find(|clip| clip.name.title == "a").unwrap();
        clip.song_beat(Beat::snapped(user.app().position().unwrap(), 1))
    };
    let heard = song_beat(&user);
    user.drag(user.centre("3. c"), user.centre("1. a") - egui::vec2(0.0, 12.0));
    user.listen(480);
    assert_eq!(
        (order(&user).as_str(), song_beat(&user), user.app().player().is_playing()),
        ("cab", heard, true)
    );
    user.keys("Space");
    user.click("Style of the join into b");
    user.click("Bass swap");
    user.click("Length of the join into b");
    user.click("2 bars");
    let join = user.editor().set().entries[1].exit.clone().unwrap();
    assert_eq!((join.name(), join.length), ("Bass swap".into(), beat(8)));
    user.menu(user.centre("1. c"), &["Remove from the set"]);
    user.menu(user.centre("2. b"), &["Replace with", "Take c"]);
    assert_eq!(
        (order(&user).as_str(), user.steps().len(), played_notes(user.editor().chart()).count()),
        ("ac", 6, 120)
    );
    user.click("Lock a");
    user.drag(user.centre("1. a"), user.centre("2. c") + egui::vec2(0.0, 14.0));
    assert_eq!(order(&user), "ac");
}

#[test]
fn a_join_is_dragged_on_the_timeline_and_a_gap_is_closed_from_the_problems() {
    let folder = tempdir().unwrap();
    let mut user = marathon(folder.path());
    let edges = |user: &User| {
        [0, 1, 2]
            .map(|place| user.editor().set().entries[place].clip.clone())
            .map(|clip| (clip.start.floor(), clip.end.floor()))
    };
    assert_eq!(edges(&user), [(0, 64), (36, 100), (72, 138)]);
    user.drag(user.at("Joins", 36.2), user.at("Joins", 56.0));
    assert_eq!(edges(&user), [(0, 64), (56, 120), (92, 158)]);
    user.drag(user.at("Joins", 60.0), user.at("Joins", 55.5));
    assert_eq!(edges(&user), [(0, 60), (52, 116), (88, 154)]);
    user.drag(user.at("Deck A", 120.0), user.at("Deck A", 156.0));
    user.click("Problems (1)");
    user.click("Close the gap");
    assert_eq!(edges(&user), [(0, 60), (52, 116), (88, 154)]);
}

#[test]
fn a_ramp_is_one_line_of_the_timing_list_until_it_is_opened() {
    let folder = tempdir().unwrap();
    let mut user = marathon(folder.path());
    user.keys("Ctrl+2");
    user.click("Timing");
    assert!(user.sees("Ramp at 9.4.00") && !user.sees("Tempo at 10.1.00"));
    user.click("Ramp at 9.4.00");
    assert!(user.sees("Tempo at 10.1.00"));
}

#[test]
fn the_export_dialog_says_first_that_a_mix_with_an_error_cannot_be_written() {
    let mut mix = Mix::of(&clicks(9), 16);
    mix.row(0, point(8), Action::Tempo(Bpm(1.2)));
    mix.row(0, point(9), Action::Tempo(Bpm(120.0)));
    let mut user = User::opening(&mix);
    user.keys("Ctrl+Shift+E");
    user.click("StepMania 5");
    user.await_text("Mend 1 error in the Problems tab first");
    user.click("Export");
    assert!(
        user.sees("Export for another program") && !user.sees("It has all that the game needs")
    );
    let file = mix.path("out/a.ssc");
    let options = chart_file(&file);
    let refused = beatloom::shipping::export(
        mix.project.first_chart(),
        &options,
        &Default::default(),
        &AudioCache::default(),
        &mut |_| true,
    );
    assert!(refused.is_err() && !mix.path("out").exists());
}

#[test]
fn a_playlist_is_chosen_and_its_missing_song_located() {
    let folder = tempdir().unwrap();
    write_audio(&folder.path().join("list/one.wav"), &clicks(40));
    write_audio(&folder.path().join("disk/two.wav"), &clicks(41));
    std::fs::write(folder.path().join("list/library.xml"), crate::libraries::REKORDBOX).unwrap();
    let mut user = User::start(folder.path());
    user.drop_file(&folder.path().join("list/library.xml"));
    user.await_text("1 of 2 songs not found");
    user.fill("Folder to search", folder.path().join("disk").to_str().unwrap());
    user.until("both songs", |user| user.sees("Lost") && !user.sees("Missing"));
    user.wait();
    user.click("Bring");
    user.keys("Escape");
    assert_eq!(order(&user), "LostTide & Time");
    user.click("2. Tide & Time");
    user.click("Match the previous song");
    assert_eq!(user.steps().last(), Some(&"Shift the key of \"Tide & Time\" by -1, bars 15 to 33"));
}
