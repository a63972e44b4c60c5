//! Random commands and gestures, as many as `BEATLOOM_MONKEY_ACTIONS` says.

use beatloom::editor::NodeId;
use egui::{PointerButton, pos2};

use egui_kittest::kittest::Queryable;

use super::User;
use crate::support::songs::*;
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

const CHART_KEYS: &str = "1 2 3 4 1v 1^ Down Down Up Left Right PageDown Home Shift+Down Shift+PageDown Ctrl+A Alt+A Delete Escape Enter Enter \
    Ctrl+Z Ctrl+Y Ctrl+D Ctrl+S Ctrl+S Alt+PageDown OpenBracket Shift+M Alt+Shift+H Alt+Shift+M Shift+T Shift+S Shift+V Shift+L Shift+Q K V H E C M W \
    Alt+Z Alt+X Alt+C N Shift+N Shift+F Ctrl+Shift+R Shift+E Shift+A Shift+C Alt+Minus Space Ctrl+4 Ctrl+2 Ctrl+2";
const CHART_COMMANDS: &[&str] = &[
    "New chart",
    "Duplicate this chart",
    "Delete this chart",
    "Space notes as played",
    "Stutter",
    "Normalise",
    "Resnap to the chosen snap",
    "Copy sounds from",
    "Go to the last save",
    "Show the problems",
];
const SHOW_KEYS: &str = "J Shift+J Ctrl+J Ctrl+J G Space PageDown PageDown Home Alt+Up Ctrl+L S Delete Ctrl+Z Ctrl+Y Enter Escape \
    Ctrl+5 Ctrl+1 Ctrl+1 Down Right C L I O Ctrl+A Shift+F1";
const SHOW_COMMANDS: &[&str] = &[
    "Build a set",
    "Order the set",
    "Master the mix",
    "Show the set list",
    "Minutes on the ruler",
];

/// What one kind of user reaches for.
struct Habits {
    keys: &'static str,
    commands: &'static [&'static str],
    actions: usize,
}

#[test]
fn nothing_panics_and_undoing_it_all_restores_the_start() {
    for seed in 0..2 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mix = random::mix(random, false);
        let habits = Habits { keys: KEYS, commands: COMMANDS, actions: 220 };
        User::opening(&mix).act_and_undo(&habits, random);
    }
}

#[test]
fn a_chart_file_has_its_own_bytes_again_after_undoing_it_all() {
    let maps = [map("Easy", "song.wav", &[500, 1000, 1750]), map("Hard", "song.wav", &[500, 750])];
    let [easy, hard] = maps;
    let songs = [
        vec![("a.sm", sm("Song"))],
        vec![("a.ssc", ssc("Song"))],
        vec![("e.osu", easy), ("h.osu", hard)],
    ];
    for (seed, files) in songs.into_iter().enumerate() {
        let home = tempdir().unwrap();
        let folder = home.path().join("Song");
        for (name, text) in &files {
            song_file(&folder.join(name), text);
        }
        let names = names_in(&folder);
        let mut user = User::start(home.path());
        user.drop_file(&folder);
        let habits = Habits { keys: CHART_KEYS, commands: CHART_COMMANDS, actions: 150 };
        user.act_and_undo(&habits, &mut fastrand::Rng::with_seed(seed as u64));
        user.keys("Ctrl+S");
        assert_eq!(names_in(&folder), names);
        for (name, text) in &files {
            assert_eq!(text_of(&folder.join(name)), *text, "{name}");
        }
    }
}

#[test]
fn a_show_and_the_library_take_random_actions_too() {
    let home = tempdir().unwrap();
    let mut user = super::shows::with_a_set(home.path());
    let habits = Habits { keys: SHOW_KEYS, commands: SHOW_COMMANDS, actions: 150 };
    user.act_and_undo(&habits, &mut fastrand::Rng::with_seed(0));
}

impl User {
    fn act_and_undo(&mut self, habits: &Habits, random: &mut fastrand::Rng) {
        let seed = random.get_seed();
        let actions = std::env::var("BEATLOOM_MONKEY_ACTIONS")
            .map_or(habits.actions, |count| count.parse().unwrap());
        let keys: Vec<_> = habits.keys.split_whitespace().collect();
        let (start, steps) = (self.editor().project_at(NodeId(0)), self.steps().len());
        for _ in 0..actions {
            // Below the menus and the transport, which could close the project.
            let [from, to] =
                [(); 2].map(|()| pos2(200.0 + random.f32() * 1080.0, 70.0 + random.f32() * 620.0));
            match random.u8(..21) {
                0..10 => self.keys(keys[random.usize(..keys.len())]),
                10..15 => self.drag(from, to),
                15 | 16 => self.click_with(from, PointerButton::Primary, random.usize(1..3)),
                17 => self.click_with(from, PointerButton::Secondary, 1),
                18 => self.use_a_step(random),
                _ => {
                    self.keys("Escape");
                    self.command(habits.commands[random.usize(..habits.commands.len())]);
                }
            }
        }
        assert!(self.steps().len() > steps + 5, "seed {seed} made only {:?}", self.steps());
        self.keys("Escape Escape Escape Escape Ctrl+1");
        while self.editor().tree().head != NodeId(0) {
            let head = self.editor().tree().head;
            self.keys("Ctrl+Z");
            assert_ne!(self.editor().tree().head, head, "seed {seed}");
        }
        assert_eq!(lines(self.project()), lines(&start), "seed {seed}");
    }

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
