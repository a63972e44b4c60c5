//! The library.

use std::path::PathBuf;

use beatloom_formats::limits;
use beatloom_formats::model::{Action, Beat, Id, MixRow, Seconds, Song, SongName};

use super::counted;
use crate::editor::{Draft, Op};

/// Adds `song`, under another title if its name is taken. A file that is there already is reused.
pub fn add_song(draft: &mut Draft, mut song: Song) -> Id {
    let songs = || draft.project().songs();
    if let Some((id, _)) = songs().find(|(_, known)| known.path == song.path) {
        return id;
    }
    // Room is left for a number after the title.
    let tidy = |text: &str| {
        let text = text.replace(char::is_control, " ");
        text[..text.floor_char_boundary(limits::NAME_BYTES - 6)].to_owned()
    };
    let (title, composer) = (tidy(&song.name.title), tidy(&song.name.composer));
    let titles =
        [title.clone()].into_iter().chain((2..).map(|number| format!("{title} ({number})")));
    let mut names = titles.map(|title| SongName::new(title, &composer));
    song.name =
        names.find(|name| songs().all(|(_, known)| known.name != *name)).unwrap_or_default();
    draft.add(song)
}

pub fn add_songs(songs: Vec<Song>) -> Op {
    let label = match &songs[..] {
        [only] => format!("Add \"{}\" to the library", only.name.title),
        _ => format!("Add {}", counted(songs.len(), "song")),
    };
    Op::labelled(label, |draft| {
        let last = songs.into_iter().map(|song| add_song(draft, song)).last();
        draft.select(last);
    })
}

/// Replaces a song, and keeps the LOAD rows that name it in step.
pub fn change_song(label: impl Into<String>, id: Id, song: Song) -> Op {
    let label = label.into();
    Op::new(move |draft| {
        let project = draft.project().clone();
        let old = project.song(id).ok_or("That song is gone")?;
        if song.name != old.name && project.songs().any(|(_, other)| other.name == song.name) {
            return Err(format!("The library has {} already", song.name));
        }
        for (row_id, row) in project.mix() {
            if let Action::Load { song: name, bpm } = &row.action
                && project.find_song(name, *bpm).is_some_and(|(found, _)| found == id)
            {
                let action = Action::Load { song: song.name.clone(), bpm: song.bpm() };
                draft.put(row_id, MixRow { action, ..MixRow::clone(row) });
            }
        }
        let folder = song.folder.clone().filter(|_| song.name == old.name);
        draft.put(id, Song { folder, ..song });
        Ok(label)
    })
}

/// Points songs at other audio files.
pub fn relink(paths: Vec<(Id, PathBuf)>) -> Op {
    Op::labelled(format!("Locate the audio of {}", counted(paths.len(), "song")), |draft| {
        for (id, path) in paths {
            if let Some(song) = draft.project().song(id) {
                draft.put(id, Song { path, ..Song::clone(song) });
            }
        }
    })
}

/// Adds a song and puts it on a lane, as one step.
pub fn add_song_as_clip(song: Song, lane: usize, start: Beat, file_length: Option<Seconds>) -> Op {
    Op::new(move |draft| {
        let id = add_song(draft, song);
        super::add_clip(id, lane, start, file_length).run(draft)
    })
}
