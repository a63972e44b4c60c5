//! Making a show in the window: its length, its joins and a voice.

use egui::vec2;
use egui_kittest::kittest::Queryable;

use super::User;
use crate::analysis::steady;
use crate::support::*;

pub fn with_a_set(home: &std::path::Path) -> User {
    for (name, bpm) in [("a", 120.0), ("b", 124.0)] {
        write_audio(&home.join(format!("songs/{name}.wav")), &steady(100, bpm, 0.25));
    }
    let mut user = User::start(home);
    user.keys("Ctrl+N");
    user.drop_file(&home.join("songs"));
    user.command("Build a set");
    user.click("Build");
    user
}

fn join_name(user: &User) -> String {
    user.editor().set().entries[0].exit.as_ref().unwrap().name()
}

#[test]
fn a_new_set_shows_only_its_songs_and_takes_a_length_and_a_voice() {
    let home = tempdir().unwrap();
    let mut user = with_a_set(home.path());
    assert!(!user.sees("Fader lane") && !user.sees("Edit the note types"));
    assert!(user.lane_rect("Deck A").height() > 130.0);
    user.click("Length…");
    user.fill("Length of the set", "1:50");
    assert!((user.editor().arrangement().length().0 - 110.0).abs() < 2.0);

    user.keys("PageDown PageDown");
    user.command("Add a voice");
    user.enter(write_audio(&home.path().join("Hello.wav"), &noise(3)).to_str().unwrap());
    user.fill("Lower by", "20");
    let voice = user.editor().arrangement().clips.iter().find(|clip| clip.lane == 2).unwrap();
    assert_eq!(voice.own_time.unwrap().ducking.unwrap().depth, Decibels(20.0));
    user.click("In its own time");
    assert!(user.editor().arrangement().clips.iter().all(|clip| clip.own_time.is_none()));
}

#[test]
fn a_join_is_dragged_while_it_loops_and_its_style_is_kept_for_another_project() {
    let home = tempdir().unwrap();
    let mut user = with_a_set(home.path());
    let edges = |user: &User| {
        let [outgoing, incoming] = [0, 1].map(|place| &user.editor().set().entries[place].clip);
        [
            outgoing.song_beat(outgoing.end),
            incoming.song_beat(incoming.start),
            outgoing.end - incoming.start,
        ]
        .map(Beat::floor)
    };
    let [exit, entry, length] = edges(&user);
    user.keys("Ctrl+J");
    user.click("Loop the join");
    let area = user.harness.query_all_by_label("Join editor").next().unwrap().rect();
    let a_beat = area.width() / (length + 64) as f32;
    let at = |x: f32, y: f32| area.min + vec2(x * a_beat, y * area.height());
    user.drag(at(4.0, 0.25), at(36.0, 0.25));
    user.drag(at(24.0, 0.6), at(8.0, 0.6));
    assert_eq!(edges(&user), [exit - 32, entry + 16, length]);
    user.drag(at(32.0, 0.9), at(40.0, 0.9));
    assert_eq!(edges(&user)[2], length - 8);
    user.listen(RATE / 4);
    let start = user.editor().set().entries[1].clip.start.as_f64();
    assert!((start - 8.0..start).contains(&user.app().position().unwrap()));

    let before = edges(&user);
    user.click("Try another");
    assert_ne!(edges(&user), before);
    user.click("Save the style…");
    user.enter("Mine");
    drop(user);
    let other = tempdir().unwrap();
    copy_folder(&home.path().join("user/config"), &other.path().join("user/config"));
    let mut user = with_a_set(other.path());
    user.click("Style of the join into b");
    user.click("Mine");
    assert_eq!(join_name(&user), "Mine");
}
