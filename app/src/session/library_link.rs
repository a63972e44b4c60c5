//! Between a project and the library: mends go there, and newer grids are offered from there.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use beatloom_formats::model::{Id, Project, Song};

use super::{Services, Session};
use crate::editor::{Mend, Op, ops};
use crate::jobs::Latest;
use crate::preparation::Preparation;

/// The grid, the key and the cues that someone has given a song of the library.
struct Prepared {
    at_ms: Option<i64>,
    parts: Preparation,
}

#[derive(Default)]
pub struct LibraryLink {
    /// By the project's files, for a revision of the library and a number of songs.
    prepared: Latest<(i64, usize), HashMap<PathBuf, Prepared>>,
    /// The songs that the library has something newer for, and the project's revision then.
    offers: Vec<Id>,
    offered_at: Option<u64>,
}

fn as_in(project: &Project, song: &Song) -> Preparation {
    Preparation::of_song(song, project.settings().analysis(&song.name))
}

/// What `mend` did to each song.
fn changes(Mend { before, after }: &Mend) -> Vec<(PathBuf, Preparation)> {
    let is_doubted = |project: &Project, song: &Song| {
        project.settings().analysis(&song.name).is_some_and(|facts| facts.certainty.is_some())
    };
    let mut changes = Vec::new();
    for (id, song) in after.songs() {
        let Some(old) = before.song(id).filter(|old| old.path == song.path) else { continue };
        let mut change = as_in(after, song).since(&as_in(before, old));
        if is_doubted(before, old) && !is_doubted(after, song) {
            change.grid = as_in(after, song).grid;
        }
        if change != Preparation::default() && !song.has_stand_in_tempos() {
            changes.push((song.path.clone(), change));
        }
    }
    changes
}

impl Session {
    /// A game's songs follow their charts, and are not the DJ's.
    fn has_the_djs_songs(&self) -> bool {
        let project = self.editor.project();
        self.document.is_none()
            && project.song_timings().next().is_none()
            && project.settings().charts.iter().all(|chart| chart.source.is_none())
    }

    pub(super) fn awaits_the_library(&self) -> bool {
        self.library.prepared.is_busy()
    }

    fn send(&self, mends: Vec<(PathBuf, Preparation)>, services: &Services) {
        for (path, mend) in mends.into_iter().filter(|(path, _)| !services.places.holds(path)) {
            let cache = services.cache.clone();
            services.keeper.change(move |library| library.mend_file(&path, &mend, &cache));
        }
    }

    /// Gives the library all that the project has of the song.
    pub fn send_to_the_library(&self, song: &Song, services: &Services) {
        self.send(vec![(song.path.clone(), as_in(self.editor.project(), song))], services);
    }

    /// After a save.
    pub fn mark_songs_used(&self, services: &Services) {
        let played = self.editor.arrangement().clips.iter().filter_map(|clip| clip.song.as_ref());
        let mut files: Vec<PathBuf> = played.map(|(_, song)| song.path.clone()).collect();
        let is_collected =
            |file: &PathBuf| self.folder.as_ref().is_some_and(|folder| file.starts_with(folder));
        files.retain(|file| !services.places.holds(file) && !is_collected(file));
        if self.has_the_djs_songs() && !files.is_empty() {
            let name = self.name();
            services.keeper.change(move |library| library.mark_used(&files, &name));
        }
    }

    /// Returns whether there is something new to draw.
    pub fn follow_the_library(&mut self, services: &Services) -> bool {
        let mends = self.editor.take_mends();
        if !self.has_the_djs_songs() || self.editor.project().songs().next().is_none() {
            return !std::mem::take(&mut self.library.offers).is_empty();
        }
        self.send(mends.iter().flat_map(changes).collect(), services);
        let revision = services.keeper.snapshot().map_or(0, |snapshot| snapshot.revision);
        let project = self.editor.project();
        let has_news = revision > 0
            && self.library.prepared.ask(
                (revision, project.songs().count()),
                &services.wake,
                || {
                    let (project, services) = (project.clone(), services.clone());
                    move || prepared_songs(&project, &services)
                },
            );
        let revision = self.editor.revision();
        if !self.editor.in_gesture()
            && (self.library.offered_at.replace(revision) != Some(revision) || has_news)
        {
            let has_an_offer = |(_, song): &(Id, &Arc<Song>)| self.offer(song).is_some();
            self.library.offers =
                self.editor.project().songs().filter(has_an_offer).map(|(id, _)| id).collect();
        }
        has_news
    }

    fn offer(&self, song: &Song) -> Option<&Prepared> {
        let project = self.editor.project();
        let prepared = self.library.prepared.answer()?.get(&song.path)?;
        let copied_at = project.settings().analysis(&song.name).and_then(|facts| facts.prepared_at);
        let differs = prepared.parts.clone().since(&as_in(project, song)) != Preparation::default();
        (prepared.at_ms > copied_at && differs).then_some(prepared)
    }

    /// The songs whose grid, key or cues the library has changed since they were copied.
    pub fn outdated_songs(&self) -> &[Id] {
        &self.library.offers
    }

    /// Gives these songs what the library has for them, or with `takes` off only stops the offer.
    pub fn answer_offers(&self, ids: &[Id], takes: bool) -> Op {
        let project = self.editor.project();
        let mut changes = Vec::new();
        for (id, old) in ids.iter().filter_map(|id| Some((*id, project.song(*id)?))) {
            let Some(prepared) = self.offer(old) else { continue };
            let mut song = Song::clone(old);
            let mut facts = project.settings().analysis(&song.name).cloned().unwrap_or_default();
            if takes {
                prepared.parts.give_to(&mut song, &mut facts);
            }
            facts.prepared_at = prepared.at_ms;
            let regrid = (song != **old).then(|| ops::regrid("", id, song, self.song_length(old)));
            changes.push((old.name.clone(), facts, regrid));
        }
        let songs = ops::counted(changes.len(), "song");
        Op::new(move |draft| {
            for (name, facts, regrid) in changes {
                draft.set_analysis(&name, facts);
                regrid.map(|op| op.run(draft)).transpose()?;
                draft.refresh();
            }
            Ok(if takes {
                format!("Take the library's grids for {songs}")
            } else {
                format!("Keep the grids of {songs}")
            })
        })
    }
}

fn prepared_songs(project: &Project, services: &Services) -> HashMap<PathBuf, Prepared> {
    let mut all = HashMap::new();
    for (_, song) in project.songs() {
        if let Ok(Some(entry)) = services.keeper.library.entry_of(&song.path, &services.cache)
            && !entry.listed.needs_aligning(&entry.path)
        {
            let parts = entry.mends.or(&entry.listed).without_names();
            all.insert(song.path.clone(), Prepared { at_ms: entry.prepared_at, parts });
        }
    }
    all
}
