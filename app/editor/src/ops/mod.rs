//! Every edit that the user can make, each as a function that returns an [`Op`].

mod charts;
mod cherry_pick;
mod clip_tools;
mod clipboard;
mod clips;
mod decks;
mod drafts;
mod extent;
mod lanes;
mod long_notes;
mod merge;
mod notes;
mod pasting;
mod patterns;
mod retime;
mod rows;
mod scroll;
mod selected;
mod set;
mod signature;
mod songs;
mod sounds;
mod tag_lists;
mod timing;
mod timing_selection;
mod transforms;
mod transitions;
pub(crate) mod voices;

use beatloom_formats::model::{Beat, Change, Edit, Id, Item, KeyValue, Marker, Pin, Settings};

pub use charts::{
    add_chart, add_rail, change_chart, change_rail, change_song_info, delete_chart,
    make_first_chart, move_rail, remove_rail, set_game,
};
pub use clip_tools::{loop_region, slip_clip, split_clip};
pub use clipboard::{copy, copyable, duplicate, holds_rows, paste, paste_notes};
pub use clips::{add_clip, add_song_as_clip};
pub use decks::is_blank;
pub use drafts::{add_drafted_chart, give_level, replace_notes};
pub use extent::first_song_beat;
pub use lanes::{
    Control, Take, add_point, draw_line, keeping_holds, move_point, move_points, pull_segment,
    record, remove_points, row_at, shape_line,
};
pub use long_notes::{LengthChange, change_lengths, resnap};
pub use merge::merge;
pub use notes::{
    add_note, add_notes, change_notes, fix_foot, has_a_length, has_no_length, put_note,
    set_note_type, toggle_note,
};
pub use patterns::{
    add_pattern, change_pattern, clear_step, delete_pattern, free_pattern_id, place_pattern,
    record_hit, set_instrument, stamp,
};
pub use tag_lists::{TAG_LISTS, parse_tag_value, set_tag_value, tag_list_name, tag_value_text};

pub use retime::{change_time, keeping_note_times};
pub use rows::{add_row, resize, set_tempo};
pub use scroll::{
    ScrollEdit, Stutter, bend_through, draw_scroll, main_tempo, move_scroll_point, scroll_segment,
    set_ramp, with_scroll_edit, write_scroll,
};
pub use selected::{Shift, delete, describe, move_selected};
pub use set::{
    Edge, JoinPoints, Newcomer, Order, Spot, add_to_set, bring_songs, charted_song, close_gap,
    left_behind_text, line_up_beats, lock_in_set, match_key, match_loudness, matching_shift,
    mend_dip, move_in_set, order_set, own_audio, plan_lengths, plan_one_length, ranked_points,
    regrid, remove_from_set, resize_clip, separate_timing_from_sound, set_join_auto,
    set_join_length, set_join_own_style, set_join_points, set_join_style, set_one_tempo, shift_key,
    stretch_join, take_analysis, take_own_tempo,
};
pub use songs::{
    Located, add_song, add_songs, change_analysis, change_song, relink, set_analyses, with_analyses,
};
pub use sounds::{change_sounds, copy_sounds, set_keysound_file, toggle_hitsound};
pub use timing::{
    TIMING_KINDS, fit_tempo, is_fixed, is_kiai, move_timing_event, parse_timing_change,
    remove_timing_event, set_own_timing, set_tempo_in_force, set_timing_event, shift_grid,
    timing_kinds, toggle_kiai,
};
pub use timing_selection::selectable_events;
pub use transforms::{Transform, transform};
pub use transitions::{add_transition, overlap_of};
pub use voices::{add_voice, set_ducking, set_own_time};

pub use crate::conflict::{Conflict, explain_conflicts};
pub use cherry_pick::{Direction, Scope, restore, take_differences, take_steps};

pub use super::set::Transition;
pub use super::wording::{counted, kind_name, timing_label, timing_value_text};
use super::{Op, Refusal};

/// Puts `item` in place of the one that has `id`.
pub fn replace(label: impl Into<String>, id: Id, item: impl Into<Item>) -> Op {
    let item = item.into();
    Op::labelled(label, move |draft| {
        if draft.project().get(id).is_some() {
            draft.put(id, item);
        }
    })
}

pub fn change_settings(
    label: impl Into<String>,
    change: impl FnOnce(&mut Settings) + Send + 'static,
) -> Op {
    Op::labelled(label, |draft| draft.change_settings(change))
}

pub fn add_marker(beat: Beat) -> Op {
    Op::labelled("Add a marker", move |draft| {
        let id = draft.add(Marker { label: String::new(), pin: Pin::Beat(beat) });
        draft.select([id]);
    })
}

pub fn add_key_value() -> Op {
    Op::labelled("Add a key", |draft| {
        let taken = |key: &String| draft.project().values().any(|(_, value)| value.key == *key);
        let key =
            (1..).map(|number| format!("key{number}")).find(|key| !taken(key)).unwrap_or_default();
        let id = draft.add(KeyValue::new(key, ""));
        draft.select([id]);
    })
}

/// Sets one raw field of a row, as the Rows table does.
pub fn set_cell(id: Id, key: &'static str, text: String) -> Op {
    Op::new(move |draft| {
        let project = draft.project();
        if key == "key" && project.values().any(|(other, value)| other != id && value.key == text) {
            return Err(Refusal::KeyTaken(text.to_string()));
        }
        let item = beatloom_formats::pdje::with_cell(
            project.get(id).ok_or(Refusal::Gone("row"))?,
            key,
            &text,
        )
        .map_err(Refusal::Invalid)?;
        draft.put(id, item);
        Ok(format!("Set {key} in a row"))
    })
}

/// Applies an edit that was worked out elsewhere, unless what it changes has changed since.
pub fn apply_edit(label: String, edit: Edit) -> Op {
    Op::new(move |draft| {
        for change in edit.changes {
            match (change.before, change.after) {
                (None, Some(item)) => _ = draft.add(item),
                (before, after) if draft.project().get(change.id) == before.as_ref() => {
                    draft.set(change.id, after)
                }
                _ => return Err(Refusal::Outdated),
            }
        }
        Ok(label)
    })
}

/// Applies each of the edits that the ones before it have left possible.
pub fn apply_edits(label: String, edits: Vec<Edit>) -> Op {
    Op::new(move |draft| {
        for edit in edits {
            let fits = |change: &Change| {
                change.before.is_none() || draft.project().get(change.id) == change.before.as_ref()
            };
            if edit.changes.iter().all(fits) {
                apply_edit(String::new(), edit).run(draft)?;
            }
        }
        Ok(label)
    })
}
