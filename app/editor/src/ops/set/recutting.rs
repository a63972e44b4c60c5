//! Cutting a song anew when it becomes the first or the last of its set, or stops being that.

use std::collections::BTreeSet;
use std::ops::Range;

use beatloom_formats::model::{Beat, Clip, DeckId, NoteBeat, Project, Seconds, SongName, Span};

use super::rework::Rework;
use crate::Draft;
use crate::ops::extent::set_extent;
use crate::set::Cuts;

/// A song that is further than this from its own end was cut short on purpose.
const NEAR_THE_END: Beat = Beat::whole(96);

/// The beats of `song` on which its parked notes start and end.
pub(super) fn parked_beats(project: &Project, song: &SongName) -> Vec<Beat> {
    let mut beats = Vec::new();
    for (_, parked) in project.parked_items().filter(|(_, parked)| parked.song == *song) {
        if let Some(note) = parked.item.as_note() {
            beats.extend([parked.beat, parked.beat + note.span.last()]);
        }
    }
    beats
}

/// The beats of its song where `clip` has its first and last notes, its effects and its layers.
fn worked_beats(rework: &Rework, clip: &Clip) -> Vec<Beat> {
    let project = &rework.before.project;
    let master = &rework.before.arrangement.tempo;
    let mut beats = Vec::new();
    for chart in project.charts() {
        let chart = project.chart(chart.id);
        let tempo = chart.note_tempo();
        let [from, to] = [clip.start, clip.end]
            .map(|beat| NoteBeat(tempo.beat_near(master.seconds(beat), Seconds(1e-4))));
        let mut notes = chart
            .notes_touching(from, to)
            .filter(|(_, note)| !note.is_tempo() && (from..to).contains(&note.start()));
        let ends = [notes.next(), notes.last()].into_iter().flatten();
        beats.extend(
            ends.map(|(_, note)| master.beat_near(tempo.seconds(note.span.start), Seconds(1e-4))),
        );
    }
    let rows = rework.old.rows_by_hand(clip).into_iter();
    let spans = rows.filter_map(|id| Some(project.mix_row(id)?.span));
    let layers = rework
        .layers_of(clip.deck)
        .into_iter()
        .filter(|layer| layer.own_time.is_none())
        .map(|layer| Span::between(layer.start, layer.end));
    for span in spans.chain(layers) {
        // One that reaches an edge stays with that edge.
        beats.extend(
            [span.start, span.last()]
                .into_iter()
                .filter(|beat| clip.start < *beat && *beat < clip.end),
        );
        if span.start > clip.start || span.last() < clip.end {
            beats.push((span.start + span.last()) / Beat::whole(2));
        }
    }
    beats.into_iter().map(|beat| clip.song_beat(beat)).collect()
}

pub(super) fn extent(beats: &[Beat]) -> Option<Range<Beat>> {
    Some(*beats.iter().min()?..*beats.iter().max()?)
}

/// The first song has its intro and the last its ending. Between others, those would dip the level.
/// No cut leaves out a note, an effect or a layer.
pub fn recut_the_ends(rework: &Rework, draft: &mut Draft) {
    let old_ends = [rework.old.entries.first(), rework.old.entries.last()]
        .map(|entry| entry.map(|entry| entry.clip.deck));
    let new_ends = [rework.order.first(), rework.order.last()].map(|deck| deck.copied());
    let affected: BTreeSet<DeckId> = old_ends.into_iter().chain(new_ends).flatten().collect();
    for deck in
        affected.into_iter().filter(|deck| old_ends != new_ends && rework.order.contains(deck))
    {
        draft.refresh();
        let Some(clip) = draft.arrangement.clip(deck).cloned() else { continue };
        let analysis = draft
            .project()
            .settings()
            .analysis(&clip.name)
            .filter(|analysis| analysis.is_measured());
        let Some((analysis, (_, song))) = analysis.zip(clip.song.as_ref()) else { continue };
        let join = draft.project().settings().meter.bar_start(rework.recipe.bars);
        let mut kept = parked_beats(draft.project(), &clip.name);
        if let Some(old) = rework.before.arrangement.clip(deck).filter(|old| old.load == clip.load)
        {
            kept.extend(worked_beats(rework, old));
        }
        let cuts = Cuts::of(song, analysis, join, extent(&kept));
        let plain_entry = Cuts::of(song, analysis, join, None).entry;
        let from = clip.song_beat(clip.start);
        let until = clip.song_beat(clip.end);
        // Songs that were cut to a length keep their parts.
        let is_planned = draft.project().settings().set.length.is_some();
        let new_from = match [old_ends[0], new_ends[0]].map(|end| end == Some(deck)) {
            _ if is_planned && from != cuts.opening => from,
            [true, false] => from.max(cuts.entry),
            [false, true] if from == cuts.entry || from == plain_entry => from.min(cuts.opening),
            _ => from,
        };
        let new_until = match [old_ends[1], new_ends[1]].map(|end| end == Some(deck)) {
            _ if is_planned && until != cuts.ending => until,
            [true, false] => until.min(cuts.exit),
            [false, true] if until + NEAR_THE_END >= cuts.exit => cuts.ending,
            _ => until,
        };
        let start = clip.start + new_from - from;
        let end = clip.end + new_until - until;
        // A cut that would pass a loop or a jump is left to the user.
        let passages = clip.passages();
        let keeps_its_passages = passages
            .first()
            .zip(passages.last())
            .is_some_and(|(first, last)| start < first.beats.end && end > last.beats.start);
        if start < end && keeps_its_passages && (start, end) != (clip.start, clip.end) {
            set_extent(draft, &clip, start, end);
        }
    }
}
