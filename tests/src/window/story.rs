//! A newcomer's first minutes, and what goes wrong in them.

use egui::vec2;

use super::User;
use crate::support::*;

#[test]
fn from_the_start_screen_to_a_saved_and_reopened_project() {
    let home = tempdir().unwrap();
    let mut user = User::start(home.path());
    user.click("Demo");
    let demo = user.project().clone();

    // Both songs are heard where they overlap, and the playhead follows.
    user.click_at(egui::pos2(user.at("Tempo", 64.0).x, user.centre("Ruler").y + 6.0));
    user.keys("Space");
    let (heard, from) =
        (user.listen(BEAT), demo.master_tempo().seconds(beat(64)).frames().0 as usize);
    assert!(error_db(&heard[300..], &render_from(&demo, from, BEAT)[300..]) < -6.0);
    assert!((user.app().position().unwrap() - 65.05).abs() < 0.03);
    user.keys("Space Home");

    user.drop_file(&write_audio(&home.path().join("My song.wav"), &sine(4, 440.0)));
    user.click("Empty rails");
    user.drag(user.centre("Song My song"), user.at("Deck B", 16.5));
    let clip =
        user.editor().arrangement().clips.iter().find(|clip| clip.name.title == "My song").unwrap();
    // It has no beat, so it keeps its own time.
    assert_eq!(
        (clip.lane, clip.start, clip.own_time.map(|own| own.length)),
        (1, beat(16), Some(Seconds(4.0)))
    );

    user.click_at(user.at("Rail 1", 2.0));
    user.drag(user.at("Rail 2", 1.0), user.at("Rail 2", 5.0));
    assert!(user.chart().starts_with("2@1~5, 1@2, "));

    // The filter is heard closing while the button is still down.
    user.click_at(user.on_bar("Deck A Low-pass", 8.0));
    user.keys("Space");
    let open = rms(&user.listen(BEAT));
    let (first, second) = (user.centre("Curve point 1"), user.centre("Curve point 2"));
    user.press_and_move(first + vec2(-20.0, 44.0), second + vec2(20.0, 44.0));
    let closed = rms(&user.listen(BEAT)[2400..]);
    assert!(closed < open / 10.0, "{closed} after {open}");
    user.let_go(second + vec2(20.0, 44.0));
    user.keys("Space");
    assert_eq!(
        user.steps()[1..],
        [
            "Put \"My song\" over the music",
            "Tap on rail 1 at 1.3",
            "Hold on rail 2 at 1.2",
            "Shape Low-pass on Deck A, bars 1 to 4"
        ]
    );

    let edited = user.project().clone();
    user.keys("Ctrl+Z Ctrl+Z Ctrl+Z Ctrl+Z Ctrl+Z");
    assert!(*user.project() == demo && !user.editor().is_modified());
    user.keys("Ctrl+Y Ctrl+Y Ctrl+Shift+Z Ctrl+Y Ctrl+Y");
    assert!(*user.project() == edited);

    user.keys("Ctrl+W");
    user.click("Cancel");
    user.keys("Ctrl+W");
    user.click("Save");
    user.enter(home.path().join("My set").to_str().unwrap());
    user.await_text("RECENT");
    drop(user);

    let mut user = User::start(home.path());
    user.click("My set");
    assert_eq!((user.chart(), user.steps().len()), (crate::editing::chart(&edited), 5));
    assert!(home.path().join("My set/audio/Night Loom.flac").is_file());
    assert!(render_from(user.project(), 0, 20 * BEAT) == render_from(&edited, 0, 20 * BEAT));
}

#[test]
fn bad_files_get_a_message_and_the_open_project_stays() {
    let (mix, broken) = (Mix::of(&sine(2, 440.0), 8), Mix::of(&sine(1, 440.0), 2));
    let mut user = User::opening(&mix);
    user.keys("1");
    std::fs::write(broken.saved().join("Mixes/mixmetadata.PDJE"), "{\"PDJE_MIX\": [").unwrap();
    std::fs::write(mix.path("page.mp3"), "<html>").unwrap();
    for (path, message) in [
        (broken.path("project"), "mixmetadata.PDJE: the text is cut short"),
        (mix.path("page.mp3"), "page.mp3: is not WAV"),
    ] {
        user.drop_file(&path);
        user.await_text(message);
        user.click("OK");
        assert_eq!((user.chart().as_str(), user.project().songs().count()), ("1@0", 1));
    }
}

#[test]
fn without_a_device_editing_and_saving_go_on() {
    let mix = Mix::of(&sine(2, 440.0), 8);
    let mut user = User::opening(&mix);
    user.device.set_plugged_in(false);
    user.keys("Space");
    user.await_text("No sound: The audio device was lost");
    user.keys("2 Ctrl+S");
    assert!(
        !user.editor().is_modified()
            && pdje::open(&mix.path("project")).unwrap().first_chart().note_count() == 1
    );
    user.device.set_plugged_in(true);
    user.keys("Space");
    assert!(rms(&user.listen(BEAT)) > 0.2);
}

#[test]
fn missing_audio_is_located_from_the_problems_panel() {
    let mix = Mix::of(&sine(2, 440.0), 8);
    std::fs::create_dir_all(mix.path("music/album"))
        .and_then(|()| std::fs::rename(mix.path("song0.wav"), mix.path("music/album/SONG0.wav")))
        .unwrap();
    let mut user = User::opening(&mix);
    user.click("Problems (1)");
    user.click("Locate…");
    user.fill("Folder to search", mix.path("music").to_str().unwrap());
    user.click("Done");
    assert!(
        user.sees("No problems")
            && user.project().songs().all(|(_, song)| song.path.ends_with("album/SONG0.wav"))
    );
}

#[test]
fn a_track_is_pushed_browsed_opened_and_deleted() {
    let mut mix = Mix::of(&sine(2, 440.0), 4);
    mix.note(3, point(1));
    let mut user = User::opening(&mix);
    user.command("Push to a game");
    user.enter(mix.path("root").to_str().unwrap());
    user.await_text("It plays what you heard");
    user.click("Push");
    user.command("Browse a game");
    user.await_text("Open project");
    user.click("Load \"project\" by Baked mix, 120 BPM");
    assert_eq!(user.editor().arrangement().clips.len(), 2);

    user.keys("Ctrl+Z");
    user.command("Browse a game");
    user.await_text("Open project");
    user.click("Open project");
    assert_eq!(
        (user.chart().as_str(), user.editor().tree().nodes.values().next().unwrap().label.as_str()),
        ("3@1", "Pull \"project\"")
    );
    user.command("Browse a game");
    user.await_text("Delete project");
    user.click("Delete project");
    user.click("Delete for good project");
    user.until("the track gone", |user| !user.sees("Open project"));
    assert_eq!(pdje::Database::open(&mix.path("root")).unwrap().list().unwrap().tracks.len(), 0);
}

#[test]
fn songs_are_chosen_from_a_list_where_the_desktop_has_no_picker() {
    let mix = Mix::of(&sine(2, 440.0), 4);
    std::fs::create_dir(mix.path("album")).unwrap();
    write_audio(&mix.path("album/one.wav"), &clicks(2));
    write_audio(&mix.path("album/two.wav"), &noise(2));
    let mut user = User::opening(&mix);
    user.command("Add songs");
    user.harness.input_mut().events.push(egui::Event::Text(mix.path("none").display().to_string()));
    user.wait();
    user.click("Browse…");
    user.await_text("album/");
    user.click("album/");
    user.await_text("one.wav");
    user.click("one.wav");
    user.hold(egui::Modifiers::COMMAND);
    user.click("two.wav");
    user.hold(egui::Modifiers::NONE);
    user.click("Choose 2 files");
    assert_eq!(user.project().songs().count(), 3);
}
