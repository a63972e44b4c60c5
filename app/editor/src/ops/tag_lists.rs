//! Speeds, labels and fake ranges. A chart from an `.ssc` has them in its text. Any other has timing
//! events, markers and fake notes, which an export writes as those.

use beatloom_formats::interchange::{TagList, TagValue, set_tag_entry};
use beatloom_formats::model::{Beat, Marker, Note, NoteBeat, Pin, TimingChange, TimingKind};

use super::{parse_timing_change, set_timing_event};
use crate::wording::{beat_name, timing_value_text};
use crate::{Draft, Op, Refusal};

pub const TAG_LISTS: [TagList; 3] = [TagList::Speeds, TagList::Labels, TagList::Fakes];

pub fn tag_list_name(list: TagList) -> &'static str {
    match list {
        TagList::Speeds => "Speed",
        TagList::Labels => "Label",
        _ => "Fake range",
    }
}

pub fn tag_value_text(value: &TagValue) -> String {
    match value {
        TagValue::Speed(speed) => timing_value_text(TimingChange::Speed(*speed)),
        TagValue::Label(text) => text.clone(),
        TagValue::Fakes(beats) => beats.to_string(),
        _ => String::new(),
    }
}

pub fn parse_tag_value(list: TagList, text: &str) -> Result<TagValue, Refusal> {
    if list == TagList::Labels {
        let label = Some(text.trim()).filter(|label| !label.is_empty());
        return label
            .map(|label| TagValue::Label(label.to_owned()))
            .ok_or(Refusal::Wanted("a name"));
    }
    let kind = if list == TagList::Speeds { TimingKind::Speed } else { TimingKind::Warp };
    Ok(match parse_timing_change(kind, text)? {
        TimingChange::Speed(speed) => TagValue::Speed(speed),
        TimingChange::Warp(beats) => TagValue::Fakes(beats),
        _ => TagValue::Fakes(Beat::ZERO),
    })
}

/// Puts `value` on `beat`, or without one deletes the entry there.
pub fn set_tag_value(list: TagList, beat: NoteBeat, value: Option<TagValue>) -> Op {
    let op = Op::new(move |draft| {
        let chart = draft.chart().id();
        let verb = if value.is_some() { "Set" } else { "Delete" };
        let place = beat_name(&draft.arrangement.note_bars, beat.0);
        if !draft
            .change_project(|project| set_tag_entry(project, chart, list, beat, value.as_ref()))
        {
            if draft.project().charts().iter().any(|chart| chart.source.is_some()) {
                return Err(Refusal::OnlyInSsc);
            }
            set_without_a_file(draft, beat, value.ok_or(Refusal::Gone("entry"))?)?;
        }
        Ok(format!("{verb} the {} at {place}", tag_list_name(list).to_lowercase()))
    });
    op.without_place()
}

fn set_without_a_file(draft: &mut Draft, beat: NoteBeat, value: TagValue) -> Result<(), Refusal> {
    match value {
        TagValue::Speed(speed) => {
            _ = set_timing_event(beat, TimingChange::Speed(speed)).run(draft)?
        }
        TagValue::Label(label) => {
            draft.add(Marker { label, pin: Pin::Beat(draft.arrangement.to_mix(beat).0) });
        }
        TagValue::Fakes(beats) => {
            let is_inside =
                |note: &Note| (beat..beat + beats).contains(&note.start()) && !note.is_tempo();
            let inside = draft.chart().notes().filter(|(_, note)| is_inside(note));
            let inside: Vec<_> = inside.map(|(id, note)| (id, Note::clone(note))).collect();
            if inside.is_empty() {
                return Err(Refusal::Wanted("a length that reaches some notes"));
            }
            for (id, mut note) in inside {
                note.set_in_a_fake_range(true);
                draft.put_note(id, note);
            }
        }
        _ => {}
    }
    Ok(())
}
