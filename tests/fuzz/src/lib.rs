//! Gives any bytes to each of our readers, and uses what comes out. `scripts/fuzz` runs it.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use beatloom_engine::{AudioCache, Peaks, Plan, Renderer};
use beatloom_formats::interchange::{self, Format, ImportOptions, Target};
use beatloom_formats::model::{Arrangement, Bpm, Frames, Project};
use beatloom_formats::{check, pdje};

const TABLES: &str = "PRAGMA synchronous = OFF; CREATE TABLE TRACK (a, b, c, d); CREATE TABLE MUSIC (a, b, c, d, e, f)";

/// Panics if `reader` does, or if what it accepted cannot be used or saved.
pub fn read(reader: &str, bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    };
    let open = |name: &str| {
        fs::create_dir(folder.path().join("Notes")).unwrap();
        fs::write(folder.path().join("Notes/notemetadata.PDJE"), "").unwrap();
        pdje::open(&file(name)).ok()
    };
    let import = |name: &str| {
        interchange::import(&file(name), &ImportOptions::default()).ok().map(|read| read.project)
    };
    let project = match reader {
        "mix" => open("Mixes/mixmetadata.PDJE"),
        "notes" => open("Notes/notemetadata.PDJE"),
        "song" => open("Musics/a/musicmetadata.PDJE"),
        "settings" => open("beatloom.json"),
        "stepmania" => import("a.ssc"),
        "osu" => import("a.osu"),
        "midi" => import("a.mid"),
        "anchors" => import("a.anchors.json"),
        "jokosher" => import("a.jokosher"),
        "zip" => import("a.osz"),
        "library" => {
            return ["a.m3u", "a.xml", "a.nml"]
                .into_iter()
                .for_each(|name| _ = interchange::library::Library::read(&file(name)));
        }
        "items" => Some(items(bytes)),
        "payload" => payload(folder.path(), bytes),
        "store" => return store(folder.path(), bytes),
        "audio" => return audio(&file("a")),
        _ => panic!("there is no reader called {reader}"),
    };
    project.iter().for_each(exercise);
}

/// The lines of the history and the clipboard.
fn items(bytes: &[u8]) -> Project {
    let mut project = Project::with_tempo(Bpm::DEFAULT);
    for item in String::from_utf8_lossy(bytes).lines().flat_map(pdje::item_from_text) {
        project.add(item);
    }
    project
}

/// The same bytes as each of the three Cap'n Proto payloads.
fn payload(root: &Path, bytes: &[u8]) -> Option<Project> {
    let connection = rusqlite::Connection::open(root.join("sqlite.db")).unwrap();
    connection.execute_batch(TABLES).unwrap();
    let tracks = "INSERT INTO TRACK VALUES ('m', ?1, x'', ''), ('n', x'', ?1, '')";
    connection.execute(tracks, [bytes]).unwrap();
    connection
        .execute("INSERT INTO MUSIC VALUES ('a', 'b', 'a.wav', 120, ?, '0')", [bytes])
        .unwrap();
    let database = pdje::Database::open(root).unwrap();
    let _ = database.song(&database.list().unwrap().music[0]);
    database.pull("m").or_else(|_| database.pull("n")).ok().map(|pulled| pulled.project)
}

/// The first byte says which file of a real store the others take the place of.
fn store(root: &Path, bytes: &[u8]) {
    const FILES: [&str; 5] =
        ["MANIFEST-000005", "000009.sst", "000011.sst", "000010.log", "CURRENT"];
    let Some((choice, content)) = bytes.split_first() else { return };
    let real = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/rocksdb/11-snappy");
    let store = root.join("rocksdb.db");
    fs::create_dir(&store).unwrap();
    for name in FILES {
        fs::copy(real.join(name), store.join(name)).unwrap();
    }
    fs::write(store.join(FILES[usize::from(*choice) % FILES.len()]), content).unwrap();
    let connection = rusqlite::Connection::open(root.join("sqlite.db")).unwrap();
    connection.execute_batch(TABLES).unwrap();
    connection.execute("INSERT INTO MUSIC VALUES ('a', 'b', 'keyb', 120, x'', '0')", []).unwrap();
    let database = pdje::Database::open(root).unwrap().unpacking_into(&root.join("out"));
    let _ = database.song(&database.list().unwrap().music[0]);
}

fn audio(path: &Path) {
    let chunks = std::cell::Cell::new(0);
    let _ = Peaks::measure(&AudioCache::default(), path, &|| chunks.replace(chunks.get() + 1) > 8);
}

fn exercise(project: &Project) {
    for (_, item) in project.items() {
        let line = pdje::item_to_text(item);
        assert_eq!(pdje::item_from_text(&line).map(|item| pdje::item_to_text(&item)), Ok(line));
    }
    let problems = check::check(project, &|_| Ok(()));
    check::runtime_faults(project);
    // The window plays a project that has errors too.
    let plan = Arc::new(Plan::new(&Arrangement::of(project), project.settings()));
    let middle = Frames(plan.length().0.min(96_000) / 2);
    let _ = Renderer::new(plan, &AudioCache::default(), middle).render(&mut [[0.0; 2]; 256]);
    if !problems.iter().any(check::Problem::spoils_note_times) {
        for format in Format::KNOWN {
            let path = &Path::new("/none").join(format!("a{}", format.endings()[0]));
            let target = Target { path, has_audio: true, now: "" };
            let _ = interchange::export_chart(project.first_chart(), target, Default::default());
        }
    }
}

/// Each file in `found/READER/` once crashed that reader.
#[test]
fn what_fuzzing_found_stays_mended() {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut tried = 0;
    for reader in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("found")) {
        for input in entries(&reader) {
            read(reader.file_name().unwrap().to_str().unwrap(), &fs::read(input).unwrap());
            tried += 1;
        }
    }
    assert!(tried > 0);
}
