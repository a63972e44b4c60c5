//! End-to-end tests, in one binary so that they link once. They make their own audio and files.

#![cfg(test)]

mod analysis;
mod chart_order;
mod charts;
mod checks;
mod codecs;
mod comparing;
mod copied_history;
mod crashes;
mod database;
mod documents;
mod editing;
mod exporting;
mod feet;
mod files;
mod game;
mod game_audio;
mod game_files;
mod game_times;
mod history;
mod intent;
mod interchange;
mod joins;
mod layers;
mod libraries;
mod lines;
mod manual;
mod map_sounds;
mod maps;
mod marathons;
mod ordinary;
mod outline;
mod packs;
mod patterns;
mod pdje_history;
mod platforms;
mod playback;
mod publishing;
#[cfg(target_os = "linux")]
mod pulse;
mod releases;
mod restoring;
mod round_trips;
mod safety;
mod set_edits;
mod sets;
mod shows;
mod sound;
mod splicing;
mod step_costs;
mod stranded_steps;
mod support;
mod timing;
mod travel;
mod user_library;
mod vocoder;
mod window;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
