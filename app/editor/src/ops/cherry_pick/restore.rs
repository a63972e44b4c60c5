//! Restoring a part of an earlier project: taking those of its differences that lie in that part.

use std::ops::Range;

use beatloom_formats::model::{Beat, Clip, Item, MixBeat, Part, Project, Seconds};

use super::differences::{self, is_in_the_rows};
use super::shared_timing::NewerCharts;
use super::{Direction, fetching};
use crate::compare::{Difference, Differences, Group, Owner, Subject, ValueChange, Verdict};
use crate::riding::on_the_clock_of;
use crate::set::Set;
use crate::wording::{RESTORE, counted};
use crate::{Op, Place, Refusal};

#[derive(Clone, Debug, PartialEq)]
pub enum Scope {
    Part(Part),
    /// What lies over the songs that are in this range of mix beats now.
    Beats(Range<Beat>),
}

/// What becomes of one difference.
#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Take,
    /// It is in the scope, but taking it would change or remove more than was asked for.
    Leave,
    Ignore,
}

impl Choice {
    fn of(is_in_scope: bool, is_safe: bool) -> Self {
        match (is_in_scope, is_safe) {
            (true, true) => Self::Take,
            (true, false) => Self::Leave,
            (false, _) => Self::Ignore,
        }
    }
}

impl Scope {
    pub fn name(&self) -> String {
        match self {
            Self::Part(Part::Mix) => "the mix".to_owned(),
            Self::Part(Part::Notes) => "the notes".to_owned(),
            Self::Part(Part::Songs) => "the songs".to_owned(),
            Self::Part(Part::Values) => "the key-values".to_owned(),
            Self::Part(Part::Patterns) => "the patterns".to_owned(),
            Self::Part(_) => "the settings".to_owned(),
            Self::Beats(beats) => format!("beats {} to {}", beats.start, beats.end),
        }
    }

    fn choose(&self, differences: &Differences, difference: &Difference) -> Choice {
        match self {
            Self::Part(part) => choose_in_part(*part, differences, difference),
            Self::Beats(beats) => choose_in_range(beats, differences, difference),
        }
    }
}

fn part_of_value(value: &ValueChange) -> Part {
    match (value.owner, &value.keys()[..]) {
        (Owner::Pattern(_), _) | (Owner::Settings, ["kit", ..]) => Part::Patterns,
        (Owner::Settings, ["analyses", ..]) => Part::Songs,
        (Owner::Settings, ["charts", _] | ["charts", _, "rails" | "own_timing"]) => Part::Notes,
        (
            Owner::Settings,
            ["clip_stretch" | "dialect" | "lanes" | "master" | "set" | "stretch", ..],
        ) => Part::Mix,
        _ => Part::Settings,
    }
}

fn choose_in_part(part: Part, differences: &Differences, difference: &Difference) -> Choice {
    let is_new = difference.verdict() == Verdict::Added;
    let patch = &difference.patch;
    match (&difference.subject, patch.values.first()) {
        // Over one song the tempo is the mix's, the song's and the charts' at once.
        (Subject::TimingEvent(_), _) => {
            Choice::of(matches!(part, Part::Mix | Part::Songs | Part::Notes), true)
        }
        (Subject::Offset(_), _) => Choice::of(matches!(part, Part::Mix | Part::Songs), true),
        (Subject::Song, _) => {
            let is_played_in = |clips: &[Clip]| {
                let plays = |clip: &Clip, item: &Item| matches!(item, Item::Song(song) if song.name == clip.name);
                patch.items().any(|item| clips.iter().any(|clip| plays(clip, item)))
            };
            let is_needed = difference.verdict() == Verdict::Removed
                && is_played_in(&differences.old.arrangement.clips);
            let is_in_use = is_played_in(&differences.new.arrangement.clips) || patch.new.len() > 1;
            Choice::of(
                part == Part::Songs || (part == Part::Mix && is_needed),
                !(is_new && is_in_use),
            )
        }
        (Subject::Value, Some(value)) => {
            let is_a_chart = value.chart().is_some() && value.path.len() == 2;
            Choice::of(part_of_value(value) == part, !(is_new && is_a_chart))
        }
        _ if is_in_the_rows(difference) => Choice::of(part == Part::Mix, true),
        _ => Choice::of(patch.items().any(|item| item.part() == part), true),
    }
}

fn choose_in_range(
    beats: &Range<Beat>,
    differences: &Differences,
    difference: &Difference,
) -> Choice {
    let present = &differences.new;
    let holds = |beat: Beat| beats.start <= beat && beat <= beats.end;
    let starts_inside = |item: &Item| {
        let Some(place) = Place::of(item) else { return false };
        let MixBeat(start) = match place.chart.filter(|chart| *chart != present.chart) {
            Some(chart) => {
                let time = present.project.chart(chart).note_tempo().seconds(place.start.beat());
                MixBeat(present.arrangement.tempo.beat_near(time, Seconds(1e-4)))
            }
            None => place.start.in_mix(&present.arrangement),
        };
        beats.contains(&start)
    };
    match &difference.subject {
        Subject::Clip(change) => {
            let clips = || change.old.iter().chain(&change.new);
            let touches = clips().any(|clip| {
                beats.contains(&clip.start) || (beats.start < clip.end && clip.end <= beats.end)
            });
            let changed_edges = match (&change.old, &change.new) {
                (Some(old), Some(new))
                    if old.song_beat(old.start) - old.start
                        == new.song_beat(new.start) - new.start =>
                {
                    let edges = [[old.start, new.start], [old.end, new.end]].into_iter();
                    edges.filter(|[old, new]| old != new).flatten().collect()
                }
                _ => Vec::from_iter(clips().flat_map(|clip| [clip.start, clip.end])),
            };
            let stays_inside = !changed_edges.is_empty() && changed_edges.into_iter().all(holds);
            let moves_others = [(&differences.old, &change.old), (present, &change.new)]
                .into_iter()
                .any(|(state, clip)| {
                    let set = Set::of(&state.project, &state.arrangement);
                    set.entries.len() > 1
                        && clip.as_ref().is_some_and(|clip| set.place_of(clip.deck).is_some())
                });
            Choice::of(touches, stays_inside && !moves_others)
        }
        Subject::Join(change) => {
            let touches = beats.start < change.outgoing.end && change.incoming.start < beats.end;
            Choice::of(touches, change.old.length == change.new.length)
        }
        Subject::Value | Subject::Song => {
            Choice::of(difference.patch.items().any(starts_inside), false)
        }
        _ if matches!(difference.group, Group::Pattern(_)) => {
            let has_its_pattern = |item: &Item| matches!(item, Item::Placement(placed) if present.project.pattern(placed.pattern).is_some());
            Choice::of(
                difference.patch.items().any(starts_inside),
                difference.patch.items().all(has_its_pattern),
            )
        }
        _ => Choice::of(difference.patch.items().any(starts_inside), true),
    }
}

/// `Clip of "a", Clip of "b" and 3 more`.
fn listed(differences: &Differences, chosen: &[&Difference]) -> String {
    const MOST_NAMED: usize = 3;
    let titles: Vec<String> =
        chosen.iter().take(MOST_NAMED).map(|own| differences.title(own)).collect();
    match chosen.len().saturating_sub(MOST_NAMED) {
        0 => titles.join(", "),
        more => format!("{} and {more} more", titles.join(", ")),
    }
}

/// Makes `scope` as it is in `source`, which is the project at the step called `from`.
pub fn restore(source: Project, scope: Scope, from: &str) -> Op {
    let label = format!("{RESTORE}{} from \"{from}\"", scope.name());
    fetching(move |draft| {
        let present = draft.snapshot();
        let mut differences = Differences::between(present.at_another_step(source), present);
        let mut keeps_timing = false;
        if matches!(scope, Scope::Beats(_)) {
            // A stop or a tempo over a mix moves every later note, far beyond the range.
            let is_of_a_chart =
                |own: &Difference| matches!(own.subject, Subject::Timing) && !is_in_the_rows(own);
            let is_inside = |own: &Difference| scope.choose(&differences, own) == Choice::Take;
            keeps_timing = differences
                .list
                .iter()
                .any(|own| is_of_a_chart(own) && is_inside(own) && own.moves_time());
            differences = differences.with_riders(on_the_clock_of);
        }
        let chosen = |choice| {
            Vec::from_iter(
                differences.list.iter().filter(|own| scope.choose(&differences, own) == choice),
            )
        };
        let [taken, left] = [Choice::Take, Choice::Leave].map(chosen);
        let mut kept = Vec::from_iter((!left.is_empty()).then(|| listed(&differences, &left)));
        kept.extend(keeps_timing.then(|| "the charts' tempos and stops".to_owned()));
        let kept = kept.join(", and ");
        if taken.is_empty() && !kept.is_empty() {
            return Err(Refusal::OnlyBeyondScope(kept));
        }
        differences::take(draft, &differences, &taken, Direction::Older, NewerCharts::Stay)?;
        let is_timing = |own: &&&Difference| {
            matches!(own.subject, Subject::TimingEvent(_) | Subject::Offset(_))
        };
        let timing: Vec<&Difference> = taken.iter().filter(is_timing).copied().collect();
        if !timing.is_empty() {
            let changes = counted(timing.len(), "timing change");
            draft.remark(format!("{changes} came back too: {}", listed(&differences, &timing)));
        }
        if !kept.is_empty() {
            draft.remark(format!("Left alone: {kept}"));
        }
        // Notes that come back with their timing are where they should be.
        draft.notes_rode |= scope == Scope::Part(Part::Notes);
        Ok(label)
    })
}
