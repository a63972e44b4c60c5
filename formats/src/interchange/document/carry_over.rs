//! Giving a project that was read again all that its files have no place for.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::render::main_clip;
use crate::model::{
    Action, Arrangement, Beat, Chart, ChartId, ChartKey, Id, Item, Kind, Marker, MixRow, Project,
    RailId, Seconds, Song,
};

/// `held` is what the files held of `saved`. Everything in it and in `found` is `later` than there.
pub(super) fn carry_over(saved: &Project, held: &Project, found: &mut Project, later: Beat) {
    let mut charts = found.charts();
    let pairs = pair_charts(held, found);
    let (saved_charts, held_charts) = (saved.charts(), held.charts());
    for (chart, pair) in charts.iter_mut().zip(pairs) {
        let pair = pair.and_then(|place| saved_charts.get(place).zip(held_charts.get(place)));
        let Some((own, as_held)) = pair else {
            chart.key = ChartKey::fresh();
            continue;
        };
        chart.key = own.key;
        if chart.name == as_held.name {
            chart.name.clone_from(&own.name);
            chart.named_by_user = own.named_by_user;
        }
        if chart.rails.iter().map(|rail| rail.id).eq(own.rails.iter().map(|rail| rail.id)) {
            chart.rails.clone_from(&own.rails);
            carry_notes(
                notes_of(saved, own.id),
                &notes_of(held, as_held.id),
                found,
                chart.id,
                later,
            );
        }
    }
    let mut settings = saved.settings().clone();
    settings.charts = charts;
    settings.meter = found.settings().meter;
    found.add(settings);
    carry_mix(saved, found, later);
    carry_markers(saved, held, found, later);

    let info = saved.song_info();
    for (_, item) in saved.items() {
        let is_carried = match item {
            Item::Pattern(_) | Item::Placement(_) | Item::Join(_) => true,
            Item::Spare(_) | Item::Unreadable(_) | Item::FileExtras(_) => true,
            Item::Value(value) => info.key_values().iter().all(|(key, _)| *key != value.key),
            _ => false,
        };
        if is_carried {
            found.add(moved(item, later));
        }
    }
}

/// A marker stays as its author made it, unless it is a nameless bookmark that the files have lost.
fn carry_markers(saved: &Project, held: &Project, found: &mut Project, later: Beat) {
    const ROUNDING: Seconds = Seconds(0.002);
    let marker_on = |project: &Project, beat: Beat| {
        let tempo = project.master_tempo();
        let is_near =
            |marker: &Marker| (marker.seconds(&tempo).0 - tempo.seconds(beat).0).abs() < ROUNDING.0;
        project.markers().find(|(_, marker)| is_near(marker)).map(|(id, _)| id)
    };
    let mut unpaired = found.clone();
    for (_, marker) in saved.markers() {
        let beat = marker.beat(&saved.master_tempo()) + later;
        let own = moved(&Item::Marker(marker.clone()), later);
        if let Some(id) = marker_on(&unpaired, beat) {
            unpaired.set(id, None);
            found.set(id, Some(own));
        } else if !marker.label.is_empty() || marker_on(held, beat).is_none() {
            found.add(own);
        }
    }
}

fn moved(item: &Item, later: Beat) -> Item {
    match item.span() {
        Some(span) => item.with_span(span.shifted(later)),
        None => item.clone(),
    }
}

type Likeness<'a> = &'a dyn Fn(&Chart, &Chart) -> bool;

/// For each chart of `found`, the place in `held` of the chart that it was.
fn pair_charts(held: &Project, found: &Project) -> Vec<Option<usize>> {
    fn file_name<'a>(project: &'a Project, chart: &Chart) -> Option<&'a str> {
        Some(&project.source_file(&chart.source.as_ref()?.file)?.name)
    }
    let same_file = |old: &Chart, new: &Chart| file_name(held, old) == file_name(found, new);
    let same_name = |old: &Chart, new: &Chart| old.game == new.game && old.name == new.name;
    let same_slot = |old: &Chart, new: &Chart| old.game == new.game && old.slot == new.slot;
    let same_notes = |old: &Chart, new: &Chart| {
        let places = |project, chart: &Chart| notes_of(project, chart.id).into_keys();
        places(held, old).eq(places(found, new))
    };
    let likenesses: [Likeness<'_>; 5] = [
        &|old, new| same_file(old, new) && same_name(old, new),
        &same_name,
        &same_notes,
        &|old, new| same_file(old, new) && same_slot(old, new),
        &|old, new| old.id == new.id && old.game == new.game,
    ];
    let (old_charts, new_charts) = (held.charts(), found.charts());
    let mut pairs = vec![None; new_charts.len()];
    for are_alike in likenesses {
        for (place, new) in new_charts.iter().enumerate() {
            if pairs[place].is_none() {
                pairs[place] = (0..old_charts.len())
                    .find(|old| !pairs.contains(&Some(*old)) && are_alike(&old_charts[*old], new));
            }
        }
    }
    pairs
}

type Notes = BTreeMap<(RailId, Beat), (Id, Item)>;

fn notes_of(project: &Project, chart: ChartId) -> Notes {
    let view = project.chart(chart);
    let mut notes = Notes::new();
    for (id, note) in view.notes().chain(view.unjudged_notes()) {
        if !note.is_tempo()
            && let Some(item) = project.get(id)
        {
            notes.insert((note.rail, note.span.start), (id, item.clone()));
        }
    }
    notes
}

/// A note that the files lack, or that is in them unchanged, stays as its author made it.
fn carry_notes(saved: Notes, held: &Notes, found: &mut Project, chart: ChartId, later: Beat) {
    let now = notes_of(found, chart);
    // A note this near to another on its rail is that note, rounded.
    let rounding = Beat::new(1, 48);
    for ((rail, start), (_, item)) in saved {
        let start = start + later;
        let own = moved(&item, later).in_chart(chart);
        let is_held =
            held.range((rail, start - rounding)..=(rail, start + rounding)).next().is_some();
        match (held.get(&(rail, start)), now.get(&(rail, start))) {
            (Some((_, old)), Some((id, new))) if old.in_chart(chart) == *new => {
                found.set(*id, Some(own))
            }
            (None, None) if !is_held => _ = found.add(own),
            _ => {}
        }
    }
}

/// The song's own clip and the tempo are the files'. Its effects and the other songs are not.
fn carry_mix(saved: &Project, found: &mut Project, later: Beat) {
    let arrangement = Arrangement::of(saved);
    let clip = main_clip(saved, &arrangement);
    let own_song = clip.and_then(|clip| clip.song.clone());
    if let Some((clip, (_, song))) = clip.zip(own_song.as_ref()) {
        take_name(found, song);
        for (id, row) in found.clone().mix() {
            found.set(id, Some(MixRow { deck: clip.deck, ..MixRow::clone(row) }.into()));
        }
    }
    for (id, song) in saved.songs() {
        if own_song.as_ref().is_none_or(|(own, _)| *own != id) {
            found.add(Item::Song(song.clone()));
        }
    }
    for (_, row) in saved.mix() {
        let lays_the_song = clip.is_some_and(|clip| clip.deck == row.deck)
            && matches!(row.kind(), Kind::Load | Kind::Unload | Kind::Cue);
        if !lays_the_song && row.kind() != Kind::Tempo {
            found.add(moved(&Item::Mix(row.clone()), later));
        }
    }
}

/// An analysis is stored under its song's name, so the same audio keeps that.
fn take_name(found: &mut Project, old: &Song) {
    let project = found.clone();
    let Some((id, song)) = project.songs().find(|(_, song)| song.path == old.path) else { return };
    found.set(id, Some(Song { name: old.name.clone(), ..Song::clone(song) }.into()));
    for (id, row) in project.mix() {
        if let Action::Load { bpm, .. } = row.action {
            let action = Action::Load { song: old.name.clone(), bpm };
            found.set(id, Some(Item::Mix(Arc::new(MixRow { action, ..MixRow::clone(row) }))));
        }
    }
}
