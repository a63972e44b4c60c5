//! Random commands and gestures, as many as `BEATLOOM_MONKEY_ACTIONS` says.

use beatloom::editor::NodeId;
use egui::{PointerButton, pos2};

use egui_kittest::kittest::Queryable;

use super::User;
use crate::support::*;

const KEYS: &str = "1 2 3 4 1v 1^ Left Right Right Up Down PageDown PageUp Home End Space L M Q S X A F Plus Minus Delete Escape Comma Period \
    Ctrl+A Ctrl+D Ctrl+Z Ctrl+Z Ctrl+Y Ctrl+M Ctrl+R Ctrl+L Ctrl+Left Ctrl+Right Ctrl+Up Ctrl+Down Shift+Right Shift+Left Shift+Down Ctrl+Shift+A F3 F4 G T P B \
    Ctrl+1 Ctrl+2 Ctrl+2 Ctrl+3 Ctrl+4 N Enter OpenBracket";
const COMMANDS: &[&str] = &[
    "Expand 3:2",
    "Compress 1:2",
    "New chart",
    "Duplicate this chart",
    "Delete this chart",
    "Tempo change",
    "BPM note",
    "Rail",
    "Echo",
    "Scratch",
    "Cue",
    "Bass swap",
    "Spin-back",
    "Slip the song a beat later",
    "Show the rows",
    "Show the curve",
    "Show the problems",
    "Show the markers",
    "Spectrogram",
    "Playtest",
    "New pattern",
    "Place the pattern",
    "Stamp as",
    "Pattern mode",
    "Space notes as played",
    "Space notes by time",
    "Notes fall downwards",
    "Move the grid a beat earlier",
    "Stop…",
    "Warp…",
    "Go to the last save",
    "Go to the newest step",
    "Show the mixer",
    "Record the mixer",
    "Show the set list",
    "Order the set",
    "Shift the key a semitone up",
];

#[test]
fn nothing_panics_and_undoing_it_all_restores_the_start() {
    let actions =
        std::env::var("BEATLOOM_MONKEY_ACTIONS").map_or(220, |count| count.parse().unwrap());
    let keys: Vec<_> = KEYS.split_whitespace().collect();
    for seed in 0..2 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mix = random::mix(random, false);
        let mut user = User::opening(&mix);
        let start = user.project().clone();
        for _ in 0..actions {
            // Below the menus and the transport, which could close the project.
            let [from, to] =
                [(); 2].map(|()| pos2(200.0 + random.f32() * 1080.0, 70.0 + random.f32() * 620.0));
            match random.u8(..21) {
                0..10 => user.keys(keys[random.usize(..keys.len())]),
                10..15 => user.drag(from, to),
                15 | 16 => user.click_with(from, PointerButton::Primary, random.usize(1..3)),
                17 => user.click_with(from, PointerButton::Secondary, 1),
                18 => user.use_a_step(random),
                _ => {
                    user.keys("Escape");
                    user.command(COMMANDS[random.usize(..COMMANDS.len())]);
                }
            }
        }
        assert!(user.steps().len() > 10, "seed {seed} made only {} steps", user.steps().len());
        user.keys("Escape Escape Escape Escape");
        while user.editor().tree().head != NodeId(0) {
            let head = user.editor().tree().head;
            user.keys("Ctrl+Z");
            assert_ne!(user.editor().tree().head, head, "seed {seed}");
        }
        assert_eq!(lines(user.project()), lines(&start), "seed {seed}");
    }
}

impl User {
    /// Picks something from the menu of a row of the history, and takes a difference if one is listed.
    fn use_a_step(&mut self, random: &mut fastrand::Rng) {
        self.keys("Escape Escape");
        let rows =
            self.harness.query_all_by_role(egui::Role::ListItem).map(|row| row.rect().center());
        let Some(row) = random.choice(rows.collect::<Vec<_>>()) else { return };
        self.click_with(row, PointerButton::Secondary, 1);
        for labels in [
            &[" alone", "Take th", "Show what it changed", "Compare with this"][..],
            &["Take: ", "Undo: ", "Take all"],
        ] {
            let buttons =
                labels.iter().flat_map(|label| self.harness.query_all_by_label_contains(label));
            if let Some(place) =
                random.choice(buttons.map(|button| button.rect().center()).collect::<Vec<_>>())
            {
                self.click_at(place);
            }
        }
    }
}
