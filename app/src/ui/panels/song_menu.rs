//! Choosing a song for a place in the set, with those that fit there first.

use std::sync::Arc;

use beatloom_formats::model::{Bpm, Id, Key, Song};
use egui::{Button, RichText, ScrollArea, Ui};

use crate::editor::ops::Spot;
use crate::library::{Entry, Query, Reference, Snapshot};
use crate::ui::intent::{Intent, LibraryIntent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::heading;

const MOST_OFFERED: usize = 8;

/// The song before `spot`. The first song is replaced by one like itself.
fn song_before<'a>(scene: Scene<'a>, spot: Spot) -> Option<&'a Song> {
    let entries = &scene.session.editor.set().entries;
    let place = match spot {
        Spot::End => entries.len(),
        Spot::Before(deck) | Spot::InPlaceOf(deck) => {
            entries.iter().position(|own| own.clip.deck == deck)?
        }
    };
    entries.get(place.saturating_sub(1))?.clip.song.as_ref().map(|(_, song)| &**song)
}

fn key_of(scene: Scene<'_>, song: &Song) -> Option<Key> {
    scene.project().settings().analysis(&song.name)?.key
}

/// The best of the library's songs that the project lacks. They are ranked once for each menu.
#[derive(Clone)]
struct Ranked {
    asked: (i64, u64, Spot),
    after: Reference,
    best: Vec<Arc<Entry>>,
}

fn rank(scene: Scene<'_>, library: &Snapshot, song: &Song, asked: (i64, u64, Spot)) -> Ranked {
    let own = library.entries.values().find(|entry| entry.path == song.path);
    let after = Reference {
        title: song.name.title.clone(),
        path: song.path.clone(),
        bpm: song.bpm(),
        key: key_of(scene, song),
        energy: own.and_then(|entry| entry.energy),
    };
    let fitting = Query { after: Some(after.clone()), ..Query::default() }.run(library);
    let is_new =
        |entry: &&Arc<Entry>| scene.project().songs().all(|(_, song)| song.path != entry.path);
    let best = fitting.iter().filter_map(|id| library.entries.get(id)).filter(is_new);
    Ranked { asked, after, best: best.take(MOST_OFFERED).cloned().collect() }
}

fn ranked(ui: &Ui, scene: Scene<'_>, spot: Spot) -> Option<Ranked> {
    let library = scene.services.keeper.snapshot().unwrap_or_default();
    let (asked, id) = (
        (library.revision, scene.session.editor.revision(), spot),
        egui::Id::unique("ranked songs"),
    );
    if let Some(known) =
        ui.data(|data| data.get_temp::<Ranked>(id)).filter(|own| own.asked == asked)
    {
        return Some(known);
    }
    let ranked = rank(scene, &library, song_before(scene, spot)?, asked);
    ui.data_mut(|data| data.insert_temp(id, ranked.clone()));
    Some(ranked)
}

fn offer(ui: &mut Ui, title: &str, key: Option<Key>, bpm: Bpm, is_played: bool) -> bool {
    let text = RichText::new(title.chars().take(40).collect::<String>());
    let facts = format!("{}  {:.0}", key.map(Key::camelot).unwrap_or_default(), bpm.0);
    let button = Button::new(if is_played { text.weak() } else { text }).shortcut_text(facts);
    ui.add(button).accessible_name(format!("Take {title}")).clicked()
}

pub(super) fn song_menu(ui: &mut Ui, scene: Scene<'_>, spot: Spot, out: &mut Outbox) {
    if ui.button("From a file…").clicked() {
        out.send(Intent::ChooseForSet(spot));
    }
    let ranked = ranked(ui, scene, spot);
    if let Some(Ranked { after, best, .. }) = &ranked {
        if ui.button("From the library…").clicked() {
            out.send(LibraryIntent::ShowFitting(Box::new(after.clone()), Some(spot)));
        }
        if !best.is_empty() {
            heading(ui, "Fits here");
        }
        for entry in best {
            if offer(ui, entry.title(), entry.known.key, entry.bpm().unwrap_or(Bpm::DEFAULT), false)
            {
                out.send(Intent::BringToSet(vec![entry.path.clone()], spot));
            }
        }
    }
    heading(ui, "In this project");
    let clips = &scene.arrangement().clips;
    let is_played =
        |id: &Id| clips.iter().any(|clip| clip.song.as_ref().is_some_and(|(own, _)| own == id));
    let effort = |song: &Song| ranked.as_ref()?.after.effort(song.bpm(), key_of(scene, song), None);
    let mut songs: Vec<_> = scene.project().songs().collect();
    let settings = scene.project().settings();
    songs.retain(|(_, song)| {
        settings.analysis(&song.name).is_none_or(|facts| facts.own_time.is_none())
    });
    songs.sort_by_cached_key(|(id, song)| {
        (is_played(id), effort(song).map_or(u32::MAX, |own| (own * 1e3) as u32))
    });
    ScrollArea::vertical().max_height(240.0).show(ui, |ui| {
        for (id, song) in songs {
            if offer(ui, &song.name.title, key_of(scene, song), song.bpm(), is_played(&id)) {
                out.send(Intent::add_to_set(id, spot));
            }
        }
    });
}
