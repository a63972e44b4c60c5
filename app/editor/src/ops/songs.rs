//! The project's songs.

use std::collections::HashMap;
use std::path::PathBuf;

use beatloom_formats::interchange::{GameDelays, allow_for_found_audio};
use beatloom_formats::model::{
    Action, Id, MixRow, ParkedItem, Project, Song, SongAnalysis, SongName, SongTiming,
};

use super::counted;

use crate::Refusal;
use crate::{Draft, Op};

/// Adds `song`, under another title if its name is taken. One that sounds the same is reused.
pub fn add_song(draft: &mut Draft, song: Song) -> Id {
    let known =
        draft.project().songs().find(|(_, known)| known.sounds_like(&song)).map(|(id, _)| id);
    known.unwrap_or_else(|| {
        draft.add(Song { name: draft.project().unused_name(&song.name), folder: None, ..song })
    })
}

/// The files and the names of a project's songs, so that adding many takes no search for each.
pub(super) struct SongIndex {
    files: HashMap<PathBuf, Id>,
    /// Each with the number that the next song of that name tries first.
    names: HashMap<SongName, usize>,
}

impl SongIndex {
    pub fn of(project: &Project) -> Self {
        let mut index = Self { files: HashMap::new(), names: HashMap::new() };
        for (id, song) in project.songs() {
            index.files.entry(song.path.clone()).or_insert(id);
            index.names.insert(song.name.clone(), 2);
        }
        index
    }

    fn free_name(&mut self, wanted: &SongName) -> SongName {
        let plain = Project::default().unused_name(wanted);
        let mut name = plain.clone();
        while self.names.contains_key(&name) {
            let number = self.names.entry(plain.clone()).or_insert(2);
            name.title = format!("{} ({number})", plain.title);
            *number += 1;
        }
        self.names.insert(name.clone(), 2);
        name
    }

    /// A file that the project has already keeps the grid that it has there.
    pub fn add_file(
        &mut self,
        draft: &mut Draft,
        song: Song,
        analysis: Option<SongAnalysis>,
    ) -> Id {
        let id = match self.files.get(&song.path) {
            Some(id) => *id,
            None => {
                let path = song.path.clone();
                let id = draft.add(Song { name: self.free_name(&song.name), folder: None, ..song });
                self.files.insert(path, id);
                id
            }
        };
        let name = draft.project().song(id).map(|song| song.name.clone());
        if let Some((name, analysis)) = name.zip(analysis) {
            learn(draft, &name, analysis);
        }
        id
    }
}

/// Stores an analysis. The cues and the key that a DJ's library gave stay.
pub(super) fn learn(draft: &mut Draft, name: &SongName, mut analysis: SongAnalysis) {
    if let Some(known) = draft.project().settings().analysis(name) {
        let is_from_a_library = !known.is_measured() || !known.cues.is_empty();
        if is_from_a_library {
            analysis.key = known.key.or(analysis.key);
        }
        analysis.cues.clone_from(&known.cues);
        analysis.own_time = known.own_time;
        (analysis.decoder_shift, analysis.prepared_at) = (known.decoder_shift, known.prepared_at);
    }
    draft.set_analysis(name, analysis);
}

pub fn add_songs(songs: Vec<(Song, Option<SongAnalysis>)>) -> Op {
    let label = match &songs[..] {
        [(only, _)] => format!("Add \"{}\"", only.name.title),
        _ => format!("Add {}", counted(songs.len(), "song")),
    };
    Op::labelled(label, |draft| {
        let mut index = SongIndex::of(draft.project());
        let mut last = None;
        for (song, analysis) in songs {
            last = Some(index.add_file(draft, song, analysis));
        }
        draft.select(last);
    })
}

/// Replaces a song, and keeps the LOAD rows that name it in step.
pub fn change_song(label: impl Into<String>, id: Id, song: Song) -> Op {
    let label = label.into();
    Op::new(move |draft| {
        let project = draft.project().clone();
        let old = project.song(id).ok_or(Refusal::Gone("song"))?;
        if song.name != old.name && project.songs().any(|(_, other)| other.name == song.name) {
            return Err(Refusal::SongTaken(song.name.clone()));
        }
        for (row_id, row) in project.mix() {
            if let Action::Load { song: name, bpm } = &row.action
                && project.find_song(name, *bpm).is_some_and(|(found, _)| found == id)
            {
                let action = Action::Load { song: song.name.clone(), bpm: song.bpm() };
                draft.put(row_id, MixRow { action, ..MixRow::clone(row) });
            }
        }
        draft.change_settings(|settings| {
            let analysis = settings.set_analysis(&old.name, None);
            settings.set_analysis(&song.name, analysis);
        });
        if song.name != old.name {
            for (id, parked) in project.parked_items().filter(|(_, parked)| parked.song == old.name)
            {
                let mut renamed = ParkedItem::clone(parked);
                renamed.song = song.name.clone();
                draft.put(id, renamed);
            }
            for (id, timing) in
                project.song_timings().filter(|(_, timing)| timing.song() == old.name)
            {
                draft.put(id, SongTiming::new(&song.name, timing.chart, timing.points.clone()));
            }
        }
        let folder = if song.name == old.name { song.folder.clone() } else { None };
        draft.put(id, Song { folder, ..song });
        Ok(label)
    })
}

/// Another audio file for a song.
pub struct Located {
    pub song: Id,
    pub path: PathBuf,
    pub delays: GameDelays,
}

/// Points songs at other audio files.
pub fn relink(found: Vec<Located>) -> Op {
    Op::new(move |draft| {
        for Located { song: id, path, delays } in &found {
            if let Some(song) = draft.project().song(*id) {
                draft.put(*id, Song { path: path.clone(), ..Song::clone(song) });
            }
            if draft.arrangement.lone_song().is_some_and(|lone| lone.song_id == *id) {
                draft.change_project(|project| allow_for_found_audio(project, *delays))?;
            }
        }
        Ok(format!("Locate the audio of {}", counted(found.len(), "song")))
    })
}

/// Changes what is known of a song, as the user corrects it.
pub fn change_analysis(
    label: impl Into<String>,
    name: SongName,
    change: impl FnOnce(&mut SongAnalysis) + Send + 'static,
) -> Op {
    Op::labelled(label, move |draft| {
        draft.change_settings(|settings| {
            let mut analysis = settings.analysis(&name).cloned().unwrap_or_default();
            change(&mut analysis);
            settings.set_analysis(&name, Some(analysis));
        });
    })
    .as_a_mend()
}

/// Notes what analysis has found. The songs' grids stay as they are.
pub fn set_analyses(found: Vec<(SongName, SongAnalysis)>) -> Op {
    Op::labelled(format!("Analyse {}", counted(found.len(), "song")), |draft| {
        for (name, new) in found {
            match draft.project().settings().analysis(&name).filter(|old| old.peak > 0.0).cloned() {
                // An older analysis, which the user may have corrected, gets only what it lacks.
                Some(mut old) => {
                    (old.contour, old.pulse, old.end) =
                        (new.contour, new.pulse, old.end.or(new.end));
                    draft.set_analysis(&name, old);
                }
                None => learn(draft, &name, new),
            }
        }
    })
}

/// Runs `op` with what has just been learnt of some songs, as one step.
pub fn with_analyses(found: Vec<(SongName, SongAnalysis)>, op: Op) -> Op {
    Op::new(move |draft| {
        set_analyses(found).run(draft)?;
        op.run(draft)
    })
}
