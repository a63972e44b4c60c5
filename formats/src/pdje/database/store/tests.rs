//! The fixtures were written by RocksDB 10.9.1 and 11.8.1. Each has `keya` to `keyh` in one table,
//! changes to them in a second, and more changes in its log.

use std::fs;
use std::path::{Path, PathBuf};

use super::{StoreError, get};

/// Which version of each key is the newest. The others were deleted, one by a range.
const NEWEST: [(&str, Option<u8>); 9] = [
    ("keya", Some(1)),
    ("keyb", Some(2)),
    ("keyc", None),
    ("keyd", Some(3)),
    ("keye", None),
    ("keyf", None),
    ("keyg", Some(3)),
    ("keyh", Some(1)),
    ("never", None),
];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/rocksdb").join(name)
}

fn value(key: &str, version: u8) -> Vec<u8> {
    format!("{key} version {version}.").repeat(12).into_bytes()
}

fn copy_of(name: &str) -> (tempfile::TempDir, Vec<PathBuf>) {
    let folder = tempfile::tempdir().unwrap();
    let mut files = Vec::new();
    for entry in fs::read_dir(fixture(name)).unwrap().flatten() {
        let copy = folder.path().join(entry.file_name());
        fs::copy(entry.path(), &copy).unwrap();
        files.push(copy);
    }
    (folder, files)
}

#[test]
fn the_newest_version_of_each_key_is_read() {
    for name in ["10", "11-snappy"] {
        for (key, version) in NEWEST {
            match (get(&fixture(name), key.as_bytes()), version) {
                (Ok(found), Some(version)) => assert_eq!(found, value(key, version)),
                (Err(StoreError::NoSuchKey), None) => {}
                (other, _) => panic!("{key} in {name} is {other:?}"),
            }
        }
    }
}

#[test]
fn what_is_not_known_is_refused_by_name() {
    let error = get(&fixture("10-zstd"), b"keya").unwrap_err().to_string();
    assert!(
        error.ends_with(".sst uses Zstandard compression, which Beatloom does not read"),
        "{error}"
    );
}

#[test]
fn a_changed_byte_in_a_table_is_noticed_or_harmless() {
    let (folder, files) = copy_of("10");
    let mut noticed = 0;
    for file in files.iter().filter(|file| file.extension().is_some_and(|own| own == "sst")) {
        let whole = fs::read(file).unwrap();
        for place in 0..whole.len() {
            let mut bytes = whole.clone();
            bytes[place] ^= 1 << (place % 8);
            fs::write(file, bytes).unwrap();
            match get(folder.path(), b"keyb") {
                Ok(found) => assert_eq!(found, value("keyb", 2), "byte {place}"),
                Err(StoreError::InFile { file: name, .. }) if file.ends_with(&name) => noticed += 1,
                Err(other) => panic!("byte {place}: {other}"),
            }
        }
        fs::write(file, whole).unwrap();
    }
    assert!(noticed > value("keyb", 2).len());
}

#[test]
fn a_log_that_a_crash_cut_short_gives_the_version_before() {
    let (folder, files) = copy_of("10");
    let log = files.iter().find(|file| file.extension().is_some_and(|own| own == "log")).unwrap();
    let mut bytes = fs::read(log).unwrap();
    fs::write(log, &bytes[..100]).unwrap();
    assert_eq!(get(folder.path(), b"keyd").unwrap(), value("keyd", 1));
    bytes[100] ^= 1;
    fs::write(log, bytes).unwrap();
    let error = get(folder.path(), b"keyd").unwrap_err().to_string();
    assert!(error.contains(".log is damaged"), "{error}");
}
