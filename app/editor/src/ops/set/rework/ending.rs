//! A set ends with its last song's own end, or with a fade.

use beatloom_formats::model::{Beat, Clip, GainStage, Kind, MixRow, Project, Seconds, Span};

use super::Rework;
use crate::set::{closing_fade, closing_fade_of};
use crate::{Draft, grid};

const FADE: Beat = Beat::whole(16);
/// A song that has less than this left is only ringing out.
const TAIL: Seconds = Seconds(1.5);

fn is_cut_short(project: &Project, clip: &Clip) -> bool {
    let sound_end = project.settings().analysis(&clip.name).and_then(|facts| facts.end);
    sound_end.zip(clip.song.as_ref()).is_some_and(|(end, (_, song))| {
        end.0 - grid::time_of(song, clip.song_beat(clip.end).as_f64()).0 > TAIL.0
    })
}

/// A fade that the user has deleted comes back only when the set gets another end.
pub(super) fn fade_out_if_cut_short(rework: &Rework, draft: &mut Draft) {
    let arrangement = draft.arrangement.clone();
    let Some(last) = arrangement.running_order().pop() else { return };
    let old = rework.old.entries.last().map(|entry| &entry.clip);
    let old_fade = old.and_then(closing_fade_of);
    let old_fade = old_fade.and_then(|id| Some((id, rework.before.project.mix_row(id)?.clone())));
    let ends_as_before = old.is_some_and(|old| {
        old.load == last.load && old.song_beat(old.end) == last.song_beat(last.end)
    });
    let is_a_set = draft.project().joins().any(|(_, join)| join.incoming == last.deck)
        || draft.project().settings().set.length.is_some();
    let has_own_fade = last.rows.iter().any(|(_, row)| {
        row.kind() == Kind::Volume(GainStage::Fader) && row.span.last() >= last.end
    });
    let is_wanted = if ends_as_before {
        old_fade.is_some()
    } else {
        (is_a_set || old_fade.is_some()) && !has_own_fade && is_cut_short(draft.project(), last)
    };
    if !is_wanted {
        return;
    }
    let room = last.end - last.start;
    let length =
        old_fade.as_ref().map_or(FADE.min(room / Beat::whole(4)), |(_, row)| row.span.length());
    let span = Span::between(last.end - length.min(room), last.end);
    match old_fade.filter(|(id, _)| draft.project().get(*id).is_none()) {
        Some((id, row)) => draft.put(id, MixRow { deck: last.deck, span, ..MixRow::clone(&row) }),
        None => _ = draft.add(MixRow::new(last.deck, span, closing_fade())),
    }
    draft.refresh();
}
