//! A copied history is a whole history, whatever SQLite has left beside it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use beatloom::storage;
use rusqlite::Connection;

use crate::history::{open, tap, taps, write};
use crate::support::*;

const HISTORY: &str = ".beatloom/history.sqlite";

/// Adds a step for each of `beats`, after those that are there.
fn add_steps(folder: &Path, beats: Range<i32>) {
    let mut opened = open(folder);
    if let Some(newest) = opened.unsaved {
        opened.editor.go_to(newest);
    }
    for beat in beats {
        tap(&mut opened.editor, beat);
    }
    write(&mut opened);
}

/// Adds the steps as Beatloom 0.1 did: until the connection closes, they are only in the `-wal`.
fn add_steps_to_wal(folder: &Path, beats: Range<i32>) -> Connection {
    let ahead = tempdir().unwrap();
    copy_folder(folder, &ahead.path().join("project"));
    add_steps(&ahead.path().join("project"), beats);
    let connection = Connection::open(folder.join(HISTORY)).unwrap();
    connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0").unwrap();
    let source = ahead.path().join("project").join(HISTORY);
    connection.execute("ATTACH ? AS ahead", [source.to_str().unwrap()]).unwrap();
    connection
        .execute_batch(
            "INSERT OR IGNORE INTO step SELECT * FROM ahead.step;
             REPLACE INTO mark SELECT * FROM ahead.mark;
             DETACH ahead",
        )
        .unwrap();
    connection
}

fn project_with_history() -> (Mix, PathBuf) {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let folder = mix.saved();
    add_steps(&folder, 0..1);
    (mix, folder)
}

fn private_files(folder: &Path) -> BTreeMap<OsString, Vec<u8>> {
    let entries = fs::read_dir(folder.join(".beatloom")).unwrap().map(Result::unwrap);
    let files = entries.filter(|entry| entry.path().is_file());
    files.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).collect()
}

/// Readers see the steps and change nothing. A window sees them, and leaves them in the one file.
#[track_caller]
fn assert_whole(folder: &Path, steps: usize) {
    let before = private_files(folder);
    assert_eq!(storage::read_tree(folder).unwrap().unwrap().nodes.len(), steps + 1);
    assert_eq!(storage::unsaved_steps(folder), steps);
    assert_eq!(storage::files_of_history(folder).len(), 1);
    assert!(private_files(folder) == before, "reading changed the history");

    let mut opened = open(folder);
    assert_eq!(opened.notices, [""; 0]);
    opened.editor.go_to(opened.unsaved.unwrap());
    assert_eq!(taps(&opened.editor).len(), steps);
    tap(&mut opened.editor, -1);
    write(&mut opened);
    let lone = tempdir().unwrap();
    fs::create_dir(lone.path().join(".beatloom")).unwrap();
    fs::copy(folder.join(HISTORY), lone.path().join(HISTORY)).unwrap();
    assert_eq!(storage::read_tree(lone.path()).unwrap().unwrap().nodes.len(), steps + 2);
    for suffix in ["-wal", "-shm", "-journal"] {
        assert!(!folder.join(format!("{HISTORY}{suffix}")).exists(), "{suffix} is left");
    }
}

#[test]
fn a_backup_made_while_open_and_again_after_quitting_has_every_step() {
    let (mix, folder) = project_with_history();
    let mut opened = open(&folder);
    opened.editor.go_to(opened.unsaved.unwrap());
    for beat in 1..9 {
        tap(&mut opened.editor, beat);
        write(&mut opened);
        if beat == 3 {
            opened.store.while_paused(|| copy_folder(&folder, &mix.path("backup")));
        }
    }
    drop(opened);
    copy_folder(&folder, &mix.path("backup"));
    assert_whole(&mix.path("backup"), 9);
}

#[test]
fn steps_that_a_crash_left_only_in_the_wal_come_back() {
    let (mix, folder) = project_with_history();
    let _running = add_steps_to_wal(&folder, 1..9);
    copy_folder(&folder, &mix.path("crashed"));
    assert_whole(&mix.path("crashed"), 9);
}

#[test]
fn a_stale_wal_neither_undoes_nor_corrupts_a_newer_file() {
    // The longer history has pages that the log knows nothing of.
    for (steps, newer_is_in_wal_mode) in [(9, true), (9, false), (400, true), (400, false)] {
        let (mix, folder) = project_with_history();
        let running = add_steps_to_wal(&folder, 1..4);
        copy_folder(&folder, &mix.path("backup"));
        drop(running);
        if newer_is_in_wal_mode {
            drop(add_steps_to_wal(&folder, 4..steps));
        } else {
            add_steps(&folder, 4..steps);
        }
        copy_folder(&folder, &mix.path("backup"));
        assert!(mix.path("backup/.beatloom/history.sqlite-wal").exists());
        assert_whole(&mix.path("backup"), steps as usize);
        assert_whole(&folder, steps as usize);
    }
}

#[test]
fn a_rollback_journal_is_applied_to_the_write_that_it_belongs_to_and_to_no_later_file() {
    let (mix, folder) = project_with_history();
    add_steps(&folder, 1..4);
    let writing = Connection::open(folder.join(HISTORY)).unwrap();
    // With so small a cache, the unfinished write reaches the main file.
    let unfinished = "PRAGMA cache_size = 1; BEGIN; UPDATE step SET changes = zeroblob(200000)";
    writing.execute_batch(unfinished).unwrap();
    copy_folder(&folder, &mix.path("crashed"));
    copy_folder(&folder, &mix.path("backup"));
    drop(writing);
    assert_whole(&mix.path("crashed"), 4);

    add_steps(&folder, 4..9);
    copy_folder(&folder, &mix.path("backup"));
    assert!(mix.path("backup/.beatloom/history.sqlite-journal").exists());
    assert_whole(&mix.path("backup"), 9);
}

#[test]
fn a_stale_wal_with_steps_of_its_own_is_kept_and_named() {
    let (mix, folder) = project_with_history();
    let other = mix.path("other");
    copy_folder(&folder, &other);
    let running = add_steps_to_wal(&other, 1..3);
    copy_folder(&other, &mix.path("backup"));
    drop(running);
    drop(add_steps_to_wal(&folder, 5..8));
    copy_folder(&folder, &mix.path("backup"));

    let mut opened = open(&mix.path("backup"));
    opened.editor.go_to(opened.unsaved.unwrap());
    assert_eq!(taps(&opened.editor), [0, 5, 6, 7]);
    let kept = opened.notices[0].split_once("kept as ").unwrap().1.trim_end_matches('.');
    let count = "SELECT count(*) FROM step";
    assert_eq!(Connection::open(kept).unwrap().query_row(count, [], |row| row.get(0)), Ok(4));
}
