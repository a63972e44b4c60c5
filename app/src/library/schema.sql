-- Counts the changes, so that a window reads only what another has changed.
CREATE TABLE state (revision INTEGER NOT NULL, crates_changed INTEGER NOT NULL);
INSERT INTO state VALUES (0, 0);

CREATE TABLE songs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path TEXT NOT NULL,
    -- The file's size and times when it was last read, and a digest of its sound then.
    stamp TEXT,
    fingerprint TEXT,
    added INTEGER NOT NULL,
    is_missing INTEGER NOT NULL DEFAULT 0,
    -- Another song is at its path now. It waits for its own sound to turn up.
    is_replaced INTEGER NOT NULL DEFAULT 0,
    -- Removed by the user, so that a scan of its folder does not bring it back.
    is_hidden INTEGER NOT NULL DEFAULT 0,
    fault TEXT,
    -- JSON. Each wins over the one before it.
    tags TEXT NOT NULL DEFAULT '{}',
    listed TEXT NOT NULL DEFAULT '{}',
    mends TEXT NOT NULL DEFAULT '{}',
    prepared_at INTEGER,
    used_at INTEGER,
    used_in TEXT,
    changed INTEGER NOT NULL DEFAULT 0
);
CREATE UNIQUE INDEX songs_by_path ON songs (path) WHERE NOT is_replaced;
CREATE INDEX songs_by_fingerprint ON songs (fingerprint);
CREATE INDEX songs_by_change ON songs (changed);
CREATE INDEX songs_shown ON songs (is_hidden);

CREATE TABLE analyses (
    fingerprint TEXT PRIMARY KEY,
    -- JSON: the length, the grid and the key, which the table shows.
    summary TEXT NOT NULL,
    energy REAL NOT NULL,
    heard TEXT NOT NULL
);
CREATE TABLE waveforms (fingerprint TEXT PRIMARY KEY, outline BLOB NOT NULL);
-- Saves reading a file again, also one that is no song of the library.
CREATE TABLE fingerprints (path TEXT PRIMARY KEY, stamp TEXT NOT NULL, fingerprint TEXT NOT NULL);

CREATE TABLE folders (path TEXT PRIMARY KEY);
CREATE TABLE crates (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    -- Made by another program's list and not changed since, so that list may write it again.
    is_as_listed INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE crate_songs (
    position INTEGER PRIMARY KEY,
    crate INTEGER NOT NULL REFERENCES crates ON DELETE CASCADE,
    song INTEGER NOT NULL REFERENCES songs ON DELETE CASCADE,
    UNIQUE (song, crate)
);
CREATE INDEX crate_songs_by_crate ON crate_songs (crate);

CREATE TRIGGER song_added AFTER INSERT ON songs BEGIN
    UPDATE songs SET changed = (SELECT revision FROM state) WHERE id = NEW.id;
END;
CREATE TRIGGER song_changed AFTER UPDATE ON songs WHEN NEW.changed = OLD.changed BEGIN
    UPDATE songs SET changed = (SELECT revision FROM state) WHERE id = NEW.id;
END;
CREATE TRIGGER song_analysed AFTER INSERT ON analyses BEGIN
    UPDATE songs SET changed = (SELECT revision FROM state) WHERE fingerprint = NEW.fingerprint;
END;
