//! Named lists of songs.

use rusqlite::{Connection, OptionalExtension, params};

use super::database::Sql;
use super::folding::folded;
use super::{EntryId, Library};
use crate::Failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CrateId(pub i64);

#[derive(Clone, Debug, PartialEq)]
pub struct Crate {
    pub id: CrateId,
    pub name: String,
    /// In the order in which they were put in.
    pub songs: Vec<EntryId>,
}

pub(super) fn all(db: &Connection) -> Sql<Vec<Crate>> {
    let mut songs = db.prepare_cached(
        "SELECT song FROM crate_songs JOIN songs ON song = id WHERE crate = ? AND NOT is_hidden ORDER BY position",
    )?;
    let mut crates = Vec::new();
    for row in db
        .prepare_cached("SELECT id, name FROM crates")?
        .query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?
    {
        let (id, name): (i64, String) = row?;
        let songs = songs.query_map([id], |row| row.get(0).map(EntryId))?.collect::<Sql<_>>()?;
        crates.push(Crate { id: CrateId(id), name, songs });
    }
    crates.sort_by_cached_key(|own| folded(&own.name));
    Ok(crates)
}

pub(super) fn mark_changed(db: &Connection) -> Sql<()> {
    db.execute("UPDATE state SET crates_changed = revision", []).map(drop)
}

fn put_in(db: &Connection, id: CrateId, songs: &[EntryId]) -> Sql<()> {
    let mut add = db.prepare_cached(
        "INSERT OR IGNORE INTO crate_songs (crate, song) SELECT ?, id FROM songs WHERE id = ?",
    )?;
    songs.iter().try_for_each(|song| add.execute([id.0, song.0]).map(drop))?;
    mark_changed(db)
}

/// The first of `name`, `name 2` and so on that no crate has, or only one that `may_take`.
fn free_name(db: &Connection, name: &str, may_take: impl Fn(CrateId, bool) -> bool) -> Sql<String> {
    let name = Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or("Crate");
    let mut tried = name.to_owned();
    for number in 2.. {
        let find = "SELECT id, is_as_listed FROM crates WHERE name = ?";
        let holder = db
            .query_row(find, [&tried], |row| Ok((CrateId(row.get(0)?), row.get(1)?)))
            .optional()?;
        if holder.is_none_or(|(id, is_as_listed)| may_take(id, is_as_listed)) {
            break;
        }
        tried = format!("{name} {number}");
    }
    Ok(tried)
}

/// Makes a list's playlist a crate. One that the user has changed since stays, under its name.
pub(super) fn write_listed(db: &Connection, name: &str, songs: &[EntryId]) -> Sql<()> {
    let name = free_name(db, name, |_, is_as_listed| is_as_listed)?;
    db.execute("INSERT OR IGNORE INTO crates (name, is_as_listed) VALUES (?, 1)", [&name])?;
    let id = db.query_row("SELECT id FROM crates WHERE name = ?", [&name], |row| row.get(0))?;
    db.execute("DELETE FROM crate_songs WHERE crate = ?", [id])?;
    put_in(db, CrateId(id), songs)
}

impl Library {
    /// It gets a number after its name if that is taken.
    pub fn add_crate(&self, name: &str, songs: &[EntryId]) -> Result<CrateId, Failure> {
        self.write(|db| {
            db.execute(
                "INSERT INTO crates (name) VALUES (?)",
                [free_name(db, name, |_, _| false)?],
            )?;
            let id = CrateId(db.last_insert_rowid());
            put_in(db, id, songs).map(|()| id)
        })
    }

    fn change_crate(
        &self,
        id: CrateId,
        change: impl Fn(&Connection) -> Sql<()>,
    ) -> Result<(), Failure> {
        self.write(|db| {
            if db.execute("UPDATE crates SET is_as_listed = 0 WHERE id = ?", [id.0])? > 0 {
                change(db)?;
            }
            mark_changed(db)
        })
    }

    pub fn rename_crate(&self, id: CrateId, name: &str) -> Result<(), Failure> {
        self.change_crate(id, |db| {
            let name = free_name(db, name, |holder, _| holder == id)?;
            db.execute("UPDATE crates SET name = ? WHERE id = ?", params![name, id.0]).map(drop)
        })
    }

    pub fn delete_crate(&self, id: CrateId) -> Result<(), Failure> {
        self.change_crate(id, |db| db.execute("DELETE FROM crates WHERE id = ?", [id.0]).map(drop))
    }

    pub fn add_to_crate(&self, id: CrateId, songs: &[EntryId]) -> Result<(), Failure> {
        self.change_crate(id, |db| put_in(db, id, songs))
    }

    pub fn take_from_crate(&self, id: CrateId, songs: &[EntryId]) -> Result<(), Failure> {
        self.change_crate(id, |db| {
            let mut remove =
                db.prepare_cached("DELETE FROM crate_songs WHERE crate = ? AND song = ?")?;
            songs.iter().try_for_each(|song| remove.execute([id.0, song.0]).map(drop))
        })
    }
}
