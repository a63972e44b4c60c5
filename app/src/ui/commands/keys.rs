//! Shortcuts, and which command a key press means.

use std::fmt;
use std::str::FromStr;

use egui::{Context, Event, Key, Modifiers};

use super::{AppCommand, Command, EditCommand, Entry, all};
use crate::session::{Preferences, Session};

/// `Ctrl` stands for Cmd on a Mac.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shortcut {
    ctrl: bool,
    alt: bool,
    shift: bool,
    key: Key,
}

impl Shortcut {
    pub fn new(key: Key, modifiers: Modifiers) -> Self {
        // On most keyboards a plus takes Shift, which is then no part of the shortcut.
        Self {
            ctrl: modifiers.command,
            alt: modifiers.alt,
            shift: modifiers.shift && key != Key::Plus,
            key,
        }
    }
}

impl fmt::Display for Shortcut {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let held = [(self.ctrl, "Ctrl+"), (self.alt, "Alt+"), (self.shift, "Shift+")];
        held.iter().filter(|(held, _)| *held).try_for_each(|(_, name)| out.write_str(name))?;
        out.write_str(self.key.name())
    }
}

impl FromStr for Shortcut {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let key = text.rsplit('+').next().and_then(Key::from_name).ok_or(())?;
        Ok(Self {
            ctrl: text.contains("Ctrl+"),
            alt: text.contains("Alt+"),
            shift: text.contains("Shift+"),
            key,
        })
    }
}

/// Which way time runs on the screen. Shortcuts are listed for the timeline, and turn with the field.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrows {
    Across,
    Downwards,
    Upwards,
}

impl Arrows {
    pub fn of(preferences: &Preferences, session: Option<&Session>) -> Self {
        if !session.is_some_and(Session::is_charting) {
            Self::Across
        } else if preferences.field.downwards {
            Self::Upwards
        } else {
            Self::Downwards
        }
    }

    /// The listed shortcut that `pressed` stands for.
    fn listed_for(self, pressed: Shortcut) -> Shortcut {
        let key = match (self, pressed.key) {
            (Self::Across, key) => key,
            (Self::Downwards, Key::ArrowDown) | (Self::Upwards, Key::ArrowUp) => Key::ArrowRight,
            (_, Key::ArrowDown | Key::ArrowUp) => Key::ArrowLeft,
            // Rails are counted downwards, and snaps and speeds upwards.
            (_, Key::ArrowRight) if pressed.ctrl => Key::ArrowDown,
            (_, Key::ArrowLeft) if pressed.ctrl => Key::ArrowUp,
            (_, Key::ArrowRight) => Key::ArrowUp,
            (_, Key::ArrowLeft) => Key::ArrowDown,
            (_, key) => key,
        };
        Shortcut { key, ..pressed }
    }

    pub fn pressed_for(self, listed: Shortcut) -> Shortcut {
        let arrows = [Key::ArrowUp, Key::ArrowDown, Key::ArrowLeft, Key::ArrowRight];
        let mut presses = arrows.into_iter().map(|key| Shortcut { key, ..listed });
        presses.find(|pressed| self.listed_for(*pressed) == listed).unwrap_or(listed)
    }
}

impl Entry {
    /// Its label, with directions as they are on the screen.
    pub fn label_for(&self, arrows: Arrows) -> &'static str {
        match self.command {
            _ if arrows == Arrows::Across => self.label,
            Command::Edit(EditCommand::ShiftRails(-1)) => "Shift a rail left",
            Command::Edit(EditCommand::ShiftRails(1)) => "Shift a rail right",
            _ => self.label,
        }
    }
}

pub fn shortcuts(entry: &Entry, preferences: &Preferences) -> Vec<Shortcut> {
    match preferences.keys.get(&entry.id) {
        Some(own) => own.iter().filter_map(|text| text.parse().ok()).collect(),
        None => entry.keys.iter().filter_map(|text| text.parse().ok()).collect(),
    }
}

/// Gives `entry` this key alone, or none, and takes the key from whichever command had it.
pub fn rebind(preferences: &mut Preferences, entry: &Entry, key: Option<Shortcut>) {
    for other in all() {
        let had = shortcuts(other, preferences);
        let has: Vec<_> = if other.id == entry.id {
            Vec::from_iter(key)
        } else {
            had.iter().copied().filter(|own| Some(*own) != key).collect()
        };
        if has != had {
            preferences
                .keys
                .insert(other.id.clone(), has.iter().map(Shortcut::to_string).collect());
        }
    }
}

/// The key behind `event`. egui reports those of Copy and Cut as events of their own.
pub fn key_press(event: &Event) -> Option<(Key, Modifiers)> {
    match *event {
        Event::Key { key, modifiers, pressed: true, .. } => Some((key, modifiers)),
        Event::Copy => Some((Key::C, Modifiers::COMMAND)),
        Event::Cut => Some((Key::X, Modifiers::COMMAND)),
        _ => None,
    }
}

/// The command that `event` means, unless a field or a menu has a better claim to it.
pub fn meant_by(
    event: &Event,
    ctx: &Context,
    preferences: &Preferences,
    arrows: Arrows,
) -> Option<Command> {
    let shortcut = key_press(event)
        .map(|(key, modifiers)| arrows.listed_for(Shortcut::new(key, modifiers)))?;
    let repeat = matches!(event, Event::Key { repeat: true, .. });
    let claimants = all().iter().filter(|entry| shortcuts(entry, preferences).contains(&shortcut));
    // A key that the user has chosen wins over a default that came later.
    let entry = claimants.min_by_key(|entry| !preferences.keys.contains_key(&entry.id))?;
    let navigates = matches!(
        shortcut.key,
        Key::ArrowUp | Key::ArrowDown | Key::ArrowLeft | Key::ArrowRight | Key::Enter | Key::Escape
    );
    let global = shortcut.ctrl
        && matches!(
            entry.command,
            Command::File(_)
                | Command::App(AppCommand::Open | AppCommand::Palette | AppCommand::Quit)
        );
    let focused = ctx.memory(|memory| memory.focused().is_some()) || egui::Popup::is_any_open(ctx);
    let theirs = (ctx.text_edit_focused() && !global) || (focused && navigates);
    (!theirs && (!repeat || entry.command.repeats())).then_some(entry.command)
}

/// The key of each of `rails` rails in a playtest: the user's, or else along the home row.
pub fn playtest_keys(preferences: &Preferences, rails: usize) -> Vec<Option<Key>> {
    /// From the middle outwards. An odd rail in the middle gets Space.
    const HANDS: [&str; 2] = ["FDSAQ", "JKL;P"];
    let own = preferences.playtest_keys.get(&rails.to_string());
    if let Some(names) = own.filter(|names| names.len() == rails) {
        return names.iter().map(|name| Key::from_name(name)).collect();
    }
    let hand = |letters: &'static str| {
        (0..rails / 2).map(move |out| letters.get(out..=out).and_then(Key::from_name))
    };
    let middle = (rails % 2 == 1).then_some(Some(Key::Space));
    hand(HANDS[0]).rev().chain(middle).chain(hand(HANDS[1])).collect()
}
