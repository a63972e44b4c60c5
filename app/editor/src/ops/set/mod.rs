//! Changing a set so that it holds together: its joins, its tempo and what lies over its songs.

mod building;
mod editing;
mod first_song;
mod join_points;
mod layers;
mod lengths;
mod marathon;
mod marathon_charts;
mod newcomer;
mod recutting;
mod regrid;
mod rework;
mod sound;
mod straightening;
mod trimming;

pub use building::{Order, Spot, add_to_set, bring_songs};
pub(super) use editing::deleting;
pub use editing::{
    close_gap, line_up_beats, lock_in_set, move_in_set, order_set, remove_from_set, set_join_auto,
    set_join_length, set_join_own_style, set_join_style, set_one_tempo, take_own_tempo,
};
pub use first_song::{left_behind_text, own_audio};
pub use join_points::{JoinPoints, mend_dip, ranked_points, set_join_points};
pub(super) use layers::rehome_layers;
pub use lengths::{plan_lengths, plan_one_length};
pub use marathon::charted_song;
pub use newcomer::Newcomer;
pub(super) use regrid::{own_tempo, replace_tempo, whole_beats};
pub use regrid::{regrid, take_analysis};
pub(super) use rework::Rework;
pub(super) use sound::level_like_the_rest;
pub use sound::{match_key, match_loudness, matching_shift, shift_key};
pub use straightening::separate_timing_from_sound;
pub(super) use straightening::straighten;
pub use trimming::{Edge, resize_clip, stretch_join};
