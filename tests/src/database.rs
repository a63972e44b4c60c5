//! Pushing to and pulling from a root database.

use std::fs;
use std::path::Path;

use beatloom::shipping::{PushOptions, push};
use beatloom_formats::pdje::Database;

use crate::support::*;

fn push_to(
    mix: &Mix,
    root: &Path,
    change: impl FnOnce(&mut PushOptions),
) -> Result<Vec<String>, String> {
    let mut options =
        PushOptions { root: root.to_owned(), title: "Set".into(), ..PushOptions::default() };
    change(&mut options);
    push(mix.project.first_chart(), &options, &AudioCache::default(), &mut |_| true)
        .map_err(|failure| failure.to_string())
}

fn pull(root: &Path) -> Project {
    Database::open(root).unwrap().pull("Set").unwrap().project
}

fn sql(root: &Path, statements: &str) -> rusqlite::Connection {
    let connection = rusqlite::Connection::open(root.join("sqlite.db")).unwrap();
    connection.execute_batch(statements).unwrap();
    connection
}

#[test]
fn random_projects_come_back_through_capnp_and_sqlite_unchanged() {
    for seed in 0..25 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (mut mix, title) = (random::mix(random, true), random::text(random) + "x");
        // The database has no place for settings.
        mix.stretch(Stretch::default());
        let mut database = Database::open_or_create(&mix.path("root")).unwrap();
        (0..2).for_each(|_| _ = database.push(&title, &mix.project).unwrap());
        let listing = database.list().unwrap();
        assert_eq!((listing.tracks, listing.music.len()), (vec![title.clone()], 2));
        assert_eq!(
            lines(&database.pull(&title).unwrap().project),
            lines(&mix.project),
            "seed {seed}"
        );
    }
}

#[test]
fn a_baked_track_sounds_and_times_as_the_preview() {
    let mut mix = Mix::of(&noise(6), 10);
    mix.row(0, point(4), Action::Tempo(Bpm(150.0)));
    mix.row(0, point(8), Action::Tempo(Bpm(150.0)));
    mix.effect(span(2, 12), Effect::Volume(GainStage::Trim), 6.0);
    mix.project.add(Note::tempo_step(beat(6), Bpm(300.0)));
    mix.note(1, span(7, 9));
    let root = mix.path("root");
    assert!(
        push_to(&mix, &root, |_| {}).unwrap_err().contains("crashes the runtime; mend it, or bake")
    );
    assert!(!root.exists());

    assert_eq!(push_to(&mix, &root, |options| options.bake = true).unwrap().len(), 1);
    let (baked, preview) = (pull(&root), render(&mix.project));
    assert_eq!(baked.mix().count(), 3);
    assert_eq!(baked.first_chart().note_tempo(), mix.project.first_chart().note_tempo());
    assert!(peak(&preview) > 1.0 && render(&baked)[..preview.len()] == preview);
}

#[test]
fn the_options_set_the_audio_prefix_and_cancel_the_delay() {
    let mix = Mix::of(&sine(2, 440.0), 4);
    push_to(&mix, &mix.path("root"), |options| {
        (options.bake, options.cancel_delay, options.audio_prefix) =
            (true, true, Some("songs/".into()))
    })
    .unwrap();
    let row: (String, String) = sql(&mix.path("root"), "")
        .query_row("SELECT MusicPath, FirstBeat FROM MUSIC", [], |row| row.try_into())
        .unwrap();
    assert!(row.0.starts_with("songs/") && row.0.ends_with(".flac") && row.1 == "4368", "{row:?}");
    assert!(pull(&mix.path("root")).songs().all(|(_, song)| song.path.is_file()));
}

#[test]
fn an_unusable_database_is_named_and_left_as_it_was() {
    type Spoil = fn(&Path) -> Option<rusqlite::Connection>;
    let cases: [(&str, Spoil); 4] = [
        ("is locked", |root| Some(sql(root, "BEGIN EXCLUSIVE"))),
        ("is not a PDJE database", |root| {
            Some(sql(root, "DROP TABLE TRACK; CREATE TABLE other (a)"))
        }),
        ("is not an SQLite database", |root| {
            fs::write(root.join("sqlite.db"), [7; 4096]).ok().and(None)
        }),
        ("is read-only", |root| {
            let mut permissions = root.join("sqlite.db").metadata().unwrap().permissions();
            permissions.set_readonly(true);
            fs::set_permissions(root.join("sqlite.db"), permissions).ok().and(None)
        }),
    ];
    for (expected, spoil) in cases {
        let mix = Mix::of(&sine(1, 440.0), 2);
        let root = mix.path("root");
        push_to(&mix, &root, |_| {}).unwrap();
        let _held = spoil(&root);
        let before = fs::read(root.join("sqlite.db")).unwrap();
        let message = push_to(&mix, &root, |options| options.bake = true).unwrap_err();
        assert!(message.contains(&format!("sqlite.db: {expected}")), "{message}");
        assert_eq!(
            (
                fs::read(root.join("sqlite.db")).unwrap(),
                fs::read_dir(root.join("audio")).unwrap().count()
            ),
            (before, 1)
        );
    }
}

#[test]
fn a_damaged_blob_is_an_error_and_never_a_panic() {
    let mix = random::mix(&mut fastrand::Rng::with_seed(1), false);
    let root = mix.path("root");
    Database::open_or_create(&root).unwrap().push("Set", &mix.project).unwrap();
    let connection = sql(&root, "PRAGMA synchronous = OFF");
    let blob: Vec<u8> =
        connection.query_row("SELECT MixBinary FROM TRACK", [], |row| row.get(0)).unwrap();
    for length in (0..blob.len()).step_by(37) {
        connection.execute("UPDATE TRACK SET MixBinary = ?", [&blob[..length]]).unwrap();
        assert!(
            Database::open(&root)
                .unwrap()
                .pull("Set")
                .unwrap_err()
                .to_string()
                .contains("MixBinary of track \"Set\" is damaged")
        );
    }
}

#[test]
fn a_cancelled_push_leaves_no_root() {
    let mix = Mix::of(&sine(2, 440.0), 4);
    let options =
        PushOptions { root: mix.path("new/root"), title: "Set".into(), ..PushOptions::default() };
    assert!(
        push(mix.project.first_chart(), &options, &AudioCache::default(), &mut |share| share < 0.5)
            .is_err()
    );
    assert!(!mix.path("new").exists());
}
