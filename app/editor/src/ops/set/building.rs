//! Putting songs into a set.

use std::collections::BTreeSet;

use beatloom_formats::check::{Problem, check_chart};

use beatloom_formats::model::{
    Action, Beat, Bpm, Clip, DeckId, FilePosition, Id, MixRow, PlannedLength, Project, Seconds,
    Song, SongAnalysis, SongName, Span,
};

use super::editing::require_unlocked;
use super::first_song::free_imported_song;
use super::layers::{rehome_layers, take_out};
use super::lengths;
use super::marathon::add_charts;
use super::newcomer::Newcomer;
use super::recutting::{extent, parked_beats, recut_the_ends};
use super::regrid::{recount_parked, regrid};
use super::rework::Rework;
use super::sound::{level_like_the_rest, match_loudness};
use super::straightening::straighten;
use crate::ops::decks::{free_deck, is_blank};
use crate::ops::signature::take_signature_of;
use crate::ops::songs::SongIndex;
use crate::ops::{add_song, counted};
use crate::riding::Recount;
use crate::set::{
    Candidate, Cuts, Join, Pace, Recipe, Steps, auto_order, counted_alike, counted_like,
};
use crate::{Draft, Op, Refusal, grid};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    /// As the songs are listed
    #[default]
    Given,
    /// By key and tempo
    Auto,
}

impl std::str::FromStr for Order {
    type Err = UnknownOrder;

    fn from_str(text: &str) -> Result<Self, UnknownOrder> {
        match text {
            "given" => Ok(Self::Given),
            "auto" => Ok(Self::Auto),
            _ => Err(UnknownOrder),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the orders are given and auto")]
pub struct UnknownOrder;

/// Where in the set songs go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spot {
    End,
    Before(DeckId),
    InPlaceOf(DeckId),
}

/// Adds the songs to the project, and those that could be heard to the set, if there is a `spot`.
pub fn bring_songs(
    newcomers: Vec<Newcomer>,
    spot: Option<Spot>,
    order: Order,
    recipe: Option<Recipe>,
) -> Op {
    Op::new(move |draft| {
        let joins = if newcomers.iter().any(Newcomer::is_heard) { spot } else { None };
        let freed = joins.and_then(|spot| free_first_song(draft, spot));
        let mut ids = Vec::new();
        let mut index = SongIndex::of(draft.project());
        for newcomer in &newcomers {
            let id = if newcomer.charts.is_empty() {
                index.add_file(draft, newcomer.song.clone(), None)
            } else {
                let id = add_song(draft, newcomer.song.clone());
                index = SongIndex::of(draft.project());
                id
            };
            let known = Song::clone(draft.project().song(id).ok_or(Refusal::Gone("song"))?);
            let name = known.name.clone();
            if newcomer.has_own_grid && !known.sounds_like(&newcomer.song) {
                let song = Song {
                    first_beat: newcomer.song.first_beat,
                    grid: newcomer.song.grid.clone(),
                    ..known
                };
                draft.refresh();
                regrid("", id, song, None).run(draft)?;
            }
            let is_news = newcomer.has_own_grid
                || !draft
                    .project()
                    .settings()
                    .analysis(&name)
                    .is_some_and(SongAnalysis::is_measured);
            if is_news && newcomer.analysis != SongAnalysis::default() {
                draft.set_analysis(&name, newcomer.analysis.clone());
            }
            ids.push(id);
        }
        add_charts(draft, &newcomers, &ids);
        let heard = ids.iter().zip(&newcomers).filter(|(_, newcomer)| newcomer.is_heard());
        let heard: Vec<Id> = heard.map(|(id, _)| *id).collect();
        match joins {
            Some(spot) => join_songs(draft, heard, freed, spot, order, recipe),
            None => Ok(format!("Add {}", counted(ids.len(), "song"))),
        }
    })
}

/// Joins analysed songs of the project into the set. Without a `recipe` the joins are like its others.
pub fn add_to_set(songs: Vec<Id>, spot: Spot, order: Order, recipe: Option<Recipe>) -> Op {
    Op::new(move |draft| {
        let freed = free_first_song(draft, spot);
        join_songs(draft, songs, freed, spot, order, recipe)
    })
}

fn free_first_song(draft: &mut Draft, spot: Spot) -> Option<Id> {
    if matches!(spot, Spot::InPlaceOf(_)) { None } else { free_imported_song(draft) }
}

/// `freed` is the song that was alone, and that has left the timeline to be joined with the others.
fn join_songs(
    draft: &mut Draft,
    mut songs: Vec<Id>,
    freed: Option<Id>,
    mut spot: Spot,
    order: Order,
    recipe: Option<Recipe>,
) -> Result<String, Refusal> {
    if let Some(freed) = freed {
        songs.insert(if spot == Spot::End { 0 } else { songs.len() }, freed);
        spot = Spot::End;
    }
    if is_blank(draft.project()) {
        take_signature_of(draft, &songs);
    }
    let known: BTreeSet<&str> = errors(draft.project()).iter().map(|error| error.rule).collect();
    let label = lay_songs(songs, spot, order, recipe).run(draft)?;
    match errors(draft.project()).into_iter().find(|error| !known.contains(error.rule)) {
        Some(error) => Err(Refusal::Unplayable(error.message)),
        None => Ok(label),
    }
}

fn errors(project: &Project) -> Vec<Problem> {
    let mut problems = check_chart(project.first_chart(), &|_| Ok(()));
    problems.retain(Problem::is_error);
    problems
}

fn lay_songs(songs: Vec<Id>, spot: Spot, order: Order, recipe: Option<Recipe>) -> Op {
    Op::new(move |draft| {
        straighten(draft, &songs);
        let songs = if order == Order::Auto { ordered(draft, &songs)? } else { songs };
        let mut rework = Rework::begin(draft);
        rework.recipe = recipe.unwrap_or(rework.recipe);
        let place = match spot {
            Spot::End => rework.order.len(),
            Spot::Before(deck) | Spot::InPlaceOf(deck) => {
                rework.old.place_of(deck).ok_or(Refusal::Gone("song of the set"))?
            }
        };
        let replaced =
            matches!(spot, Spot::InPlaceOf(_)).then(|| rework.old.entries[place].clip.clone());
        let neighbour = rework.old.entries.get(place.saturating_sub(1));
        let mut tempo = rework.old.one_tempo.or(neighbour.map(|entry| entry.bpm()));
        let mut decks = Vec::new();
        for id in &songs {
            let neighbour = if order == Order::Given { tempo } else { None };
            let deck = add_entry(&mut rework, draft, *id, neighbour)?;
            tempo = rework.old.one_tempo.or(draft.project().song(*id).map(|song| usual_bpm(song)));
            decks.push(deck);
        }
        let last = *decks.last().ok_or(Refusal::NothingSelected("some analysed songs"))?;
        rework.order.splice(place..place + usize::from(replaced.is_some()), decks.iter().copied());
        if let Some(old) = &replaced {
            require_unlocked(draft, old)?;
            take_out(&rework, draft, old);
            rework.lanes.insert(decks[0], old.lane);
            let exit = rework.exits.remove(&old.deck).map(|join| Join { into: None, ..join });
            rework.exits.extend(exit.map(|join| (last, join)));
        }
        recut_the_ends(&rework, draft);
        rework.close_up(draft);
        rehome_layers(&mut rework, draft);
        let is_new_set = rework.old.entries.is_empty();
        if is_new_set {
            match_loudness().run(draft)?;
        } else {
            level_like_the_rest(draft, &rework.old, &decks, true);
        }
        let usual_length = usual_length(&rework, replaced.as_ref());
        rework.finish(draft);
        match (recipe.and_then(|recipe| recipe.length), draft.project().settings().set.length) {
            (Some(length @ PlannedLength::Whole(_)), _) => lengths::plan(draft, length)?,
            (Some(each), _) | (None, Some(each @ PlannedLength::Each(_))) => {
                draft.change_settings(|settings| settings.set.length = Some(each));
                lengths::cut_to(draft, &decks, each);
            }
            (None, Some(PlannedLength::Whole(_))) if !is_new_set => {
                lengths::cut_to(draft, &decks, PlannedLength::Each(usual_length));
            }
            (None, _) => {}
        }
        let first = draft.arrangement.clip(decks[0]).cloned().ok_or(Refusal::Gone("clip"))?;
        draft.select((songs.len() == 1).then_some(first.load));
        Ok(match (replaced, songs.len()) {
            (Some(old), 1) => {
                format!("Replace \"{}\" with \"{}\"", old.name.title, first.name.title)
            }
            (None, 1) => format!("Add \"{}\" to the set", first.name.title),
            (_, count) if is_new_set => format!("Build a set of {}", counted(count, "song")),
            (_, count) => format!("Add {} to the set", counted(count, "song")),
        })
    })
}

/// How long the song that is replaced played, or else the set's songs on average.
fn usual_length(rework: &Rework, replaced: Option<&Clip>) -> Seconds {
    let tempo = &rework.before.arrangement.tempo;
    let length = |clip: &Clip| tempo.seconds(clip.end).0 - tempo.seconds(clip.start).0;
    let all: f64 = rework.old.entries.iter().map(|entry| length(&entry.clip)).sum();
    Seconds(replaced.map_or(all / rework.old.entries.len().max(1) as f64, length))
}

/// The tempo that most of the song has, whatever stops or changes are in it.
fn usual_bpm(song: &Song) -> Bpm {
    let tempo = song.tempo();
    let last_change = tempo.steps().last().map_or(0.0, |(beat, _)| beat.as_f64());
    let mut samples: Vec<f64> = (0..31)
        .map(|index| tempo.bpm_at((last_change + 64.0) * (f64::from(index) + 0.37) / 31.0).0)
        .collect();
    samples.sort_by(f64::total_cmp);
    Bpm(samples[samples.len() / 2])
}

fn is_on_the_timeline(project: &Project, name: &SongName) -> bool {
    project.mix().any(|(_, row)| matches!(&row.action, Action::Load { song, .. } if song == name))
}

/// Counts a song of the project in half or double time, unless a clip depends on its count.
fn count_anew(draft: &mut Draft, id: Id, factor: Beat) -> Result<(), Refusal> {
    let song = draft.project().song(id).cloned().ok_or(Refusal::Gone("song"))?;
    if factor != Beat::whole(1) && !is_on_the_timeline(draft.project(), &song.name) {
        recount_parked(draft, &song.name, &Recount::Linear { factor, offset: Beat::ZERO });
        draft.put(id, song.with_tempo_times(factor));
    }
    Ok(())
}

/// Counts the songs alike first, so that they are sorted at the tempos that they will be mixed at.
fn ordered(draft: &mut Draft, songs: &[Id]) -> Result<Vec<Id>, Refusal> {
    let candidates = |project: &Project| {
        let candidate = |id: &Id| {
            let song = project.song(*id).ok_or(Refusal::Gone("song"))?;
            let key = project.settings().analysis(&song.name).and_then(|analysis| analysis.key);
            Ok(Candidate { bpm: usual_bpm(song), key, is_locked: false })
        };
        songs.iter().map(candidate).collect::<Result<Vec<_>, Refusal>>()
    };
    let tempos: Vec<Bpm> = candidates(draft.project())?.iter().map(|song| song.bpm).collect();
    let mut seen = BTreeSet::new();
    for (id, factor) in songs.iter().zip(counted_alike(&tempos)).filter(|(id, _)| seen.insert(**id))
    {
        count_anew(draft, *id, factor)?;
    }
    Ok(auto_order(&candidates(draft.project())?).into_iter().map(|index| songs[index]).collect())
}

/// Adds a clip of the song as it would be in the middle of a set, anywhere on the timeline.
fn add_entry(
    rework: &mut Rework,
    draft: &mut Draft,
    id: Id,
    neighbour: Option<Bpm>,
) -> Result<DeckId, Refusal> {
    let own = usual_bpm(draft.project().song(id).ok_or(Refusal::Gone("song"))?);
    count_anew(draft, id, counted_like(own, neighbour.unwrap_or(own)))?;
    let song = draft.project().song(id).cloned().ok_or(Refusal::Gone("song"))?;
    let analysis =
        draft.project().settings().analysis(&song.name).filter(|analysis| analysis.is_measured());
    let analysis = analysis.ok_or_else(|| Refusal::Unheard(song.name.title.clone()))?;
    if analysis.own_time.is_some() {
        return Err(Refusal::InItsOwnTime(song.name.title.clone()));
    }
    let join = draft.project().settings().meter.bar_start(rework.recipe.bars);
    let cuts = Cuts::of(&song, analysis, join, extent(&parked_beats(draft.project(), &song.name)));
    let deck = free_deck(draft);
    let start = Span::point(cuts.entry);
    draft.add(MixRow::new(deck, start, Action::Load { song: song.name.clone(), bpm: song.bpm() }));
    draft.add(MixRow::new(deck, Span::point(cuts.exit), Action::Unload));
    if cuts.entry != Beat::ZERO {
        let place = grid::time_of(&song, cuts.entry.as_f64()).frames().0.max(0);
        draft.add(MixRow::new(deck, start, Action::Cue(FilePosition(place as f64))));
    }
    rework
        .paces
        .insert(deck, rework.old.one_tempo.map_or(Pace::Own, |bpm| Pace::Set(Steps::steady(bpm))));
    rework.lanes.insert(deck, 0);
    Ok(deck)
}
