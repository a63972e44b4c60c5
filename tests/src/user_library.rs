//! The user's library: what it keeps of a song through all that happens to its file.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom::jobs::Progress;
use beatloom::library::{Column, Entry, Library, LibraryEdit, Query, Reference, SongReader, State};
use beatloom::preparation::{Grid, Preparation};
use beatloom::shipping::{Guard, write_list};
use beatloom_formats::interchange::library::Library as List;

use crate::analysis::steady;
use crate::support::*;

/// Adds tags to a WAV file, as a tagger does.
pub fn retag(path: &Path, title: &str) {
    let mut name = [title.as_bytes(), &[0]].concat();
    name.resize(name.len().next_multiple_of(2), 0);
    let size = |length: usize| (length as u32).to_le_bytes();
    let mut bytes = fs::read(path).unwrap();
    bytes.extend(
        [b"LIST", &size(12 + name.len())[..], b"INFOINAM", &size(name.len()), &name].concat(),
    );
    let whole = size(bytes.len() - 8);
    bytes[4..8].copy_from_slice(&whole);
    fs::write(path, bytes).unwrap();
}

struct Shelf {
    home: TempDir,
    library: Library,
}

impl Shelf {
    fn new() -> Self {
        let home = tempdir().unwrap();
        Self { library: Library::at(home.path().join("library.sqlite")), home }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    fn song(&self, name: &str, bpm: f64) -> PathBuf {
        write_audio(&self.path(name), &steady(12, bpm, 0.25))
    }

    fn add(&self, name: &str) -> Vec<String> {
        let warnings =
            self.library.add_any(&[self.path(name)], &AudioCache::default(), &Progress::default());
        self.scan();
        warnings.unwrap()
    }

    fn scan(&self) {
        self.library.scan(&|| true).unwrap();
        self.library.analyse_all(&AudioCache::default(), &Progress::default()).unwrap();
    }

    fn found(&self, query: Query) -> Vec<Arc<Entry>> {
        let snapshot = self.library.snapshot().unwrap();
        query.run(&snapshot).iter().map(|id| snapshot.entries[id].clone()).collect()
    }

    fn titles(&self, query: Query) -> String {
        self.found(query).iter().map(|entry| entry.title()).collect::<Vec<_>>().join(",")
    }

    fn entry(&self, title: &str) -> Arc<Entry> {
        let all = self.found(Query::default());
        all.into_iter().find(|entry| entry.title() == title).unwrap_or_else(|| panic!("no {title}"))
    }

    fn prepare(&self, title: &str) {
        let id = self.entry(title).id;
        let mend = Preparation { grid: Some(mended_grid()), ..Preparation::default() };
        LibraryEdit::set(id, mend).apply(&self.library).unwrap();
        LibraryEdit::add_cue(id, CuePoint::new(Seconds(4.0), "Drop")).apply(&self.library).unwrap();
    }

    fn is_prepared(&self, title: &str) -> bool {
        let entry = self.entry(title);
        entry.known.grid == Some(mended_grid()) && entry.cues().len() == 1
    }

    fn crates(&self) -> Vec<String> {
        let snapshot = self.library.snapshot().unwrap();
        let titles = |id| self.titles(Query { in_crate: Some(id), ..Query::default() });
        snapshot.crates.iter().map(|own| format!("{}: {}", own.name, titles(own.id))).collect()
    }
}

fn mended_grid() -> Grid {
    Grid::new(Frames(777), &[GridPoint::new(beat(0), Bpm(99.5))])
}

/// A rekordbox library of songs that need not be there, each as title, artist, key and tempo.
fn collection(songs: &[[&str; 4]]) -> String {
    let track = |[title, artist, key, bpm]: &[&str; 4]| {
        format!(
            r#"<TRACK TrackID="{title}" Name="{title}" Artist="{artist}" Tonality="{key}" AverageBpm="{bpm}" Location="{bpm}{}.wav"/>"#,
            title.len()
        )
    };
    let tracks: String = songs.iter().map(track).collect();
    format!("<DJ_PLAYLISTS><COLLECTION>{tracks}</COLLECTION></DJ_PLAYLISTS>")
}

#[test]
fn a_song_keeps_its_preparation_and_its_crate_through_a_move_and_new_tags() {
    let shelf = Shelf::new();
    let old = shelf.song("music/Band - First.wav", 120.0);
    let before = fs::read(&old).unwrap();
    shelf.add("music");
    let entry = shelf.entry("First");
    assert_eq!(
        (entry.artist(), entry.bpm(), &entry.state),
        ("Band", Some(Bpm(120.0)), &State::Ready)
    );
    shelf.prepare("First");
    shelf.library.add_crate("Friday", &[entry.id]).unwrap();
    assert_eq!(fs::read(&old).unwrap(), before);

    let new = shelf.path("music/sorted/01.wav");
    fs::create_dir(shelf.path("music/sorted")).unwrap();
    fs::rename(old, &new).unwrap();
    retag(&new, "Renamed");
    shelf.scan();
    assert_eq!(shelf.titles(Query::default()), "Renamed");
    assert!(shelf.is_prepared("Renamed"));
    assert_eq!(shelf.crates(), ["Friday: Renamed"]);
}

#[test]
fn a_project_gets_the_preparation_of_a_file_that_no_scan_has_seen() {
    let (shelf, cache) = (Shelf::new(), AudioCache::default());
    let old = shelf.song("music/a.wav", 120.0);
    shelf.add("music");
    shelf.prepare("a");
    fs::rename(old, shelf.path("elsewhere.wav")).unwrap();
    let reader = SongReader::consulting(&shelf.library, &cache);
    let found =
        reader.read(&[shelf.path("elsewhere.wav")], &Progress::default()).remove(0).unwrap();
    assert_eq!((Grid::of(&found.song), found.facts.cues.len()), (mended_grid(), 1));
    assert_eq!(shelf.titles(Query::default()), "a");
}

#[test]
fn songs_on_an_unplugged_drive_stay_and_come_back() {
    let shelf = Shelf::new();
    shelf.song("drive/a.wav", 120.0);
    fs::write(shelf.path("drive/broken.mp3"), "no sound").unwrap();
    shelf.add("drive");
    shelf.prepare("a");
    assert!(
        matches!(&shelf.entry("broken").state, State::Unplayable(why) if why.contains("broken.mp3"))
    );
    fs::rename(shelf.path("drive"), shelf.path("away")).unwrap();
    shelf.scan();
    assert_eq!(shelf.entry("a").state, State::Missing);
    fs::rename(shelf.path("away"), shelf.path("drive")).unwrap();
    shelf.scan();
    assert_eq!((shelf.entry("a").state.clone(), shelf.is_prepared("a")), (State::Ready, true));
}

#[test]
fn two_files_that_swap_names_each_keep_their_own_preparation() {
    let shelf = Shelf::new();
    let (a, b) = (shelf.song("music/a.wav", 120.0), shelf.song("music/b.wav", 140.0));
    shelf.add("music");
    shelf.prepare("a");
    for (from, to) in [(&a, &shelf.path("x")), (&b, &a), (&shelf.path("x"), &b)] {
        fs::rename(from, to).unwrap();
    }
    shelf.scan();
    assert_eq!(shelf.found(Query::default()).len(), 2);
    assert_eq!((shelf.entry("a").bpm(), shelf.is_prepared("b")), (Some(Bpm(140.0)), true));
}

#[test]
fn a_missing_song_is_not_given_the_file_of_its_namesake() {
    let shelf = Shelf::new();
    shelf.song("Red/01 Intro.wav", 120.0);
    let track = |album: &str, bpm| {
        format!(
            r#"<TRACK TrackID="{album}" Name="{album}" Location="file://localhost/C:/{album}/01%20Intro.wav"><TEMPO Inizio="0.25" Bpm="{bpm}" Battito="1"/></TRACK>"#
        )
    };
    for tracks in [track("Blue", 90), track("Red", 120) + &track("Blue", 90)] {
        let text = format!("<DJ_PLAYLISTS><COLLECTION>{tracks}</COLLECTION></DJ_PLAYLISTS>");
        fs::write(shelf.path("list.xml"), text).unwrap();
        assert!(shelf.add("list.xml")[0].ends_with("marked as missing: 1"));
    }
    assert_eq!(shelf.entry("Blue").state, State::Missing);
    assert_eq!(
        (shelf.entry("Red").bpm(), shelf.entry("Red").state.clone()),
        (Some(Bpm(120.0)), State::Ready)
    );
}

#[test]
fn a_list_that_is_brought_in_again_leaves_what_the_user_mended() {
    let shelf = Shelf::new();
    shelf.song("Café/one.wav", 120.0);
    fs::write(shelf.path("list.xml"), crate::libraries::REKORDBOX).unwrap();
    shelf.add("list.xml");
    let crates = ["Gigs/Friday: Lost,Tide & Time", "Short: Tide & Time"];
    assert_eq!(shelf.crates(), crates);
    let id = shelf.entry("Tide & Time").id;
    let mend = Preparation { grid: Some(mended_grid()), ..Preparation::default() };
    LibraryEdit::set(id, mend).apply(&shelf.library).unwrap();
    shelf.add("list.xml");
    assert!(shelf.is_prepared("Tide & Time"));
    assert_eq!(shelf.crates(), crates);
}

#[test]
fn paths_are_found_as_vlc_macos_and_winamp_write_them() {
    let shelf = Shelf::new();
    for name in ["Café 1.wav", "Café 2.wav", "100%25.wav"] {
        write_audio(&shelf.path(name), &sine(1, 200.0 + name.len() as f64));
    }
    fs::write(shelf.path("a.m3u"), "Caf%C3%A9%201.wav\nCafe\u{301} 2.wav\n100%25.wav\n").unwrap();
    fs::write(shelf.path("b.pls"), "[playlist]\r\nFile10=Café 1.wav\r\nfile2=Café 2.wav\r\n")
        .unwrap();
    assert_eq!([shelf.add("a.m3u"), shelf.add("b.pls")].concat(), [""; 0]);
    assert_eq!(shelf.crates(), ["a: Café 1,Café 2,100%25", "b: Café 2,Café 1"]);
}

#[test]
fn search_takes_words_in_any_order_a_key_and_tempos() {
    let shelf = Shelf::new();
    let songs = [
        ["Midnight Mix", "Beyoncé", "8A", "124"],
        ["Straße", "Ørn", "F#m +50", "128.2"],
        ["O'Neil 100%", "", "8B (C)", "174"],
        ["Am I", "Loom", "1A", "90"],
    ];
    fs::write(shelf.path("list.xml"), collection(&songs)).unwrap();
    shelf.add("list.xml");
    let cases = [
        ("night mi", "Midnight Mix"),
        ("MIX beyonce", "Midnight Mix"),
        ("strasse orn", "Straße"),
        ("8a", "Midnight Mix"),
        ("F# minor", "Straße"),
        ("1A", "Am I"),
        ("8B 170 - 180", "O'Neil 100%"),
        ("120-128", "Midnight Mix,Straße"),
        ("128 bpm", "Straße"),
        ("o’neil 100%", "O'Neil 100%"),
        ("8A 90", ""),
    ];
    for (search, titles) in cases {
        assert_eq!(
            shelf.titles(Query { search: search.into(), ..Query::default() }),
            titles,
            "{search}"
        );
    }
    let sorted = |sort, is_backwards| {
        shelf.titles(Query { sort: Some(sort), is_backwards, ..Query::default() })
    };
    assert_eq!(sorted(Column::Key, false), "Am I,Midnight Mix,O'Neil 100%,Straße");
    assert_eq!(sorted(Column::Artist, true), "Straße,Am I,Midnight Mix,O'Neil 100%");
}

#[test]
fn what_fits_is_ranked_by_key_and_then_tempo() {
    let shelf = Shelf::new();
    let songs = [
        ["This", "", "8A", "124"],
        ["Clash", "", "3B", "124.1"],
        ["Far", "", "8A", "150"],
        ["Near", "", "9A", "126"],
        ["Half", "", "8A", "62"],
    ];
    for [title, .., bpm] in songs {
        let hertz = 2.0 * bpm.parse::<f64>().unwrap();
        write_audio(&shelf.path(&format!("{bpm}{}.wav", title.len())), &sine(1, hertz));
    }
    fs::write(shelf.path("list.xml"), collection(&songs)).unwrap();
    shelf
        .library
        .add_any(&[shelf.path("list.xml")], &AudioCache::default(), &Progress::default())
        .unwrap();
    let after = Reference::of(&shelf.entry("This"));
    assert_eq!(shelf.titles(Query { after, ..Query::default() }), "Half,Near,Clash");
}

#[test]
fn grids_keys_loops_and_mix_points_come_back_from_both_programs_lists() {
    let shelf = Shelf::new();
    let path = shelf.song("a & 'é' 100%.wav", 120.0);
    let tempos = [GridPoint::new(beat(0), Bpm(120.0)), GridPoint::new(beat(8), Bpm(126.5))];
    let known = Preparation {
        title: Some("<It's> & \"so\"".into()),
        grid: Some(Grid::new(Frames(12_000), &tempos)),
        key: Key::named("11A"),
        cues: Some(vec![
            CuePoint::new(Seconds(1.0), "").of_kind(CueKind::MixIn),
            CuePoint::new(Seconds(2.0), "Roll").of_kind(CueKind::Loop(Seconds(2.0))),
            CuePoint::new(Seconds(5.0), "Drop & go"),
            CuePoint::new(Seconds(9.0), "").of_kind(CueKind::MixOut),
        ]),
        ..Preparation::default()
    };
    for name in ["Out.xml", "Out.nml", "Out.m3u8"] {
        assert!(write_list(&shelf.path(name), &[known.track(&path)], &Guard::default()).is_ok());
        let list = List::read(&shelf.path(name)).unwrap();
        assert_eq!(list.tracks[0].path, path, "{name}");
        if name != "Out.m3u8" {
            assert_eq!(
                Preparation { bpm: None, ..Preparation::of_track(&list.tracks[0]) },
                known,
                "{name}"
            );
            assert_eq!(
                (list.playlists[0].name.as_str(), &list.playlists[0].tracks[..]),
                ("Out", &[0][..])
            );
        }
    }
}

#[test]
fn a_second_window_sees_each_change_and_loses_none_of_its_own() {
    let shelf = Shelf::new();
    shelf.song("a.wav", 120.0);
    shelf.add("a.wav");
    let (id, before) = (shelf.entry("a").id, shelf.library.snapshot().unwrap());
    std::thread::scope(|scope| {
        for window in [0.0, 0.5] {
            let library = Library::at(shelf.path("library.sqlite"));
            scope.spawn(move || {
                for place in 0..10 {
                    let cue = CuePoint::new(Seconds(f64::from(place) + window), "");
                    LibraryEdit::add_cue(id, cue).apply(&library).unwrap();
                }
            });
        }
    });
    assert_eq!(shelf.library.snapshot_after(&before).unwrap().entries[&id].cues().len(), 20);
}

#[test]
fn a_damaged_library_is_set_aside_and_a_newer_one_is_left_alone() {
    let shelf = Shelf::new();
    fs::write(shelf.path("library.sqlite"), [7; 5000]).unwrap();
    shelf.song("a.wav", 120.0);
    shelf.add("a.wav");
    let notice = shelf.library.take_notices().remove(0);
    assert_eq!(fs::read(notice.split_once("kept as ").unwrap().1).unwrap(), [7; 5000]);
    assert_eq!(shelf.titles(Query::default()), "a");

    let newer = shelf.path("newer.sqlite");
    rusqlite::Connection::open(&newer).unwrap().pragma_update(None, "user_version", 2).unwrap();
    let (before, library) = (fs::read(&newer).unwrap(), Library::at(newer.clone()));
    assert!(library.add(&[], &[]).unwrap_err().to_string().contains("needs a newer Beatloom"));
    let cache = AudioCache::default();
    let read =
        SongReader::adding_to(&library, &cache).read(&[shelf.path("a.wav")], &Progress::default());
    assert_eq!(read[0].as_ref().unwrap().song.bpm(), Bpm(120.0));
    assert_eq!(fs::read(newer).unwrap(), before);
}

#[test]
fn a_cancelled_import_makes_no_crate() {
    let (shelf, progress) = (Shelf::new(), Progress::default());
    fs::write(shelf.path("list.xml"), crate::libraries::REKORDBOX).unwrap();
    progress.cancel();
    assert!(
        shelf
            .library
            .add_any(&[shelf.path("list.xml")], &AudioCache::default(), &progress)
            .is_err()
    );
    assert_eq!(shelf.crates(), [""; 0]);
}

/// The sound of the fixture's song, in numbers that are the same on every machine.
fn sound_of_the_fixture() -> Vec<Frame> {
    let level = |frame: usize| (frame % 24_000 < 600) as u8 as f32 * (frame % 16) as f32 / 32.0;
    (0..10 * RATE).map(|frame| [level(frame); 2]).collect()
}

#[test]
fn a_version_1_library_opens_whole_and_still_knows_its_song_by_its_sound() {
    let shelf = Shelf::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/v3/library.sqlite");
    fs::copy(fixture, shelf.path("library.sqlite")).unwrap();
    assert_eq!(
        shelf.crates(),
        ["Gigs/Friday: Lost,Tide & Time", "Mine: Ticks", "Short: Tide & Time"]
    );
    assert_eq!(shelf.entry("Tide & Time").known.key, Key::named("F#m"));
    assert_eq!(shelf.entry("Ticks").last_used.as_ref().unwrap().set, "Opening");
    write_audio(&shelf.path("Found.wav"), &sound_of_the_fixture());
    shelf.add("Found.wav");
    assert!(shelf.is_prepared("Found"));
    assert_eq!(shelf.library.take_notices(), [""; 0]);
}

#[test]
fn a_library_from_another_system_gives_its_mends_to_the_songs_here() {
    let shelf = Shelf::new();
    shelf.song("music/a.wav", 120.0);
    shelf.add("music");
    shelf.prepare("a");
    let foreign = if cfg!(windows) { "/home/dj/Music" } else { "D:/Music" };
    let file = rusqlite::Connection::open(shelf.path("library.sqlite")).unwrap();
    file.execute("UPDATE songs SET path = ? || '/a.wav'", [foreign]).unwrap();
    file.execute("UPDATE folders SET path = ?", [foreign]).unwrap();
    shelf.scan();
    assert_eq!(shelf.entry("a").state, State::Missing);
    shelf.add("music");
    assert!(shelf.titles(Query::default()) == "a" && shelf.is_prepared("a"));
    assert_eq!(shelf.entry("a").path, shelf.path("music/a.wav"));
}

#[test]
fn a_song_stays_one_when_its_capitals_change_and_the_recycle_bin_is_left_out() {
    let shelf = Shelf::new();
    shelf.song("Music/tune.wav", 120.0);
    shelf.song("Music/$RECYCLE.BIN/deleted.wav", 130.0);
    shelf.add("Music");
    shelf.prepare("tune");
    if cfg!(windows) {
        shelf.add("MUSIC");
        shelf.add("music/TUNE.WAV");
    }
    fs::rename(shelf.path("Music/tune.wav"), shelf.path("Music/between.wav")).unwrap();
    fs::rename(shelf.path("Music/between.wav"), shelf.path("Music/Tune.wav")).unwrap();
    shelf.scan();
    assert!(shelf.titles(Query::default()) == "Tune" && shelf.is_prepared("Tune"));
}
