//! Placing notes with the digit keys: step by step, or live while the music plays.

use beatloom_formats::model::{Beat, Note, RailId, Span};
use egui::{Event, Key};

use crate::editor::{Op, ops};
use crate::ui::commands::{Command, PlayCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;

const DIGITS: [Key; 10] = [
    Key::Num1,
    Key::Num2,
    Key::Num3,
    Key::Num4,
    Key::Num5,
    Key::Num6,
    Key::Num7,
    Key::Num8,
    Key::Num9,
    Key::Num0,
];
/// While recording, a key must be down this long to make a long note. A tap takes about 0.1 s.
const SHORTEST_HOLD_SECONDS: f64 = 0.25;

/// Whether `event` is from the top row on a layout that types another sign there, such as AZERTY.
pub fn is_rail_key(event: &Event) -> bool {
    let Event::Key { key, physical_key: Some(physical), modifiers, .. } = event else {
        return false;
    };
    DIGITS.contains(physical) && key != physical && !modifiers.command && !modifiers.alt
}

struct Held {
    key: Key,
    rail: RailId,
    span: Span,
    /// The beat being heard when the key went down.
    pressed_at: Option<f64>,
    can_last: bool,
}

/// From the first key down to the last key up is one gesture, so a chord is one step.
#[derive(Default)]
pub struct Entry {
    held: Vec<Held>,
    stepped: bool,
}

impl Entry {
    pub fn is_active(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn cancel(&mut self) {
        self.held.clear();
    }

    pub fn take(
        &mut self,
        event: Option<&Event>,
        typing: bool,
        scene: Scene<'_>,
        out: &mut Outbox,
    ) {
        let session = scene.session;
        let snap = scene.preferences.snap;
        let heard = session.transport.heard;
        let beat = match heard {
            Some(heard) => Beat::snapped(scene.arrangement().master_to_note(heard).max(0.0), snap),
            None => scene.cursor().note.0,
        };
        self.lengthen(scene, beat, out);
        let (key, pressed, modifiers) = match event {
            // By position, since on some layouts the top row types other signs.
            Some(&Event::Key { key, physical_key, pressed, repeat: false, modifiers }) => {
                (physical_key.filter(|key| DIGITS.contains(key)).unwrap_or(key), pressed, modifiers)
            }
            Some(Event::WindowFocused(false)) => return self.cancel(),
            _ => return,
        };
        if !pressed {
            let released = self.held.extract_if(.., |held| held.key == key).count() > 0;
            let advances = !self.stepped && heard.is_none() && scene.preferences.auto_advance;
            if released && advances && !self.is_active() {
                out.send(Command::Play(PlayCommand::Step(1)));
            }
            return;
        }
        if typing || modifiers.command || modifiers.alt {
            return;
        }
        let Some(place) = DIGITS.iter().position(|digit| *digit == key) else { return };
        if session.sequencer.recording {
            // While the music plays it is recorded.
            let (slot, pitch) = session.sound_of_key(place, modifiers.shift);
            return match session.pattern().zip(session.pattern_playhead()) {
                Some((pattern, steps)) => out.send(ops::record_hit(pattern.id, steps, slot, pitch)),
                None => out.send(SessionIntent::Strike { slot, pitch }),
            };
        }
        let rails = scene.chart().rails();
        let beyond_ten = if modifiers.shift { rails.get(place + DIGITS.len()) } else { None };
        let Some(rail) = beyond_ten.or(rails.get(place)).map(|rail| rail.id) else { return };
        self.stepped &= self.is_active();
        let mut note = session.new_note(rail, Span::point(beat));
        if modifiers.shift && rails.len() <= DIGITS.len() {
            note = Note { kind: Note::MINE.to_owned(), ..note };
        }
        let can_last = !ops::has_no_length(&note.kind);
        out.amend(if heard.is_some() {
            ops::put_note(note, snap)
        } else {
            ops::toggle_note(note, snap)
        });
        self.held.push(Held { key, rail, span: Span::point(beat), pressed_at: heard, can_last });
    }

    /// Stretches the held notes to `beat`.
    fn lengthen(&mut self, scene: Scene<'_>, beat: Beat, out: &mut Outbox) {
        let tempo = &scene.arrangement().tempo;
        let transport = &scene.session.transport;
        for held in self.held.iter_mut().filter(|held| held.can_last) {
            let seconds = held.pressed_at.zip(transport.heard).map(|(from, to)| {
                (tempo.seconds_at(to).0 - tempo.seconds_at(from).0) / transport.speed
            });
            let end = Some(beat).filter(|end| {
                *end > held.span.start
                    && seconds.is_none_or(|seconds| seconds >= SHORTEST_HOLD_SECONDS)
            });
            // When a loop turns, the note stays as long as it had got.
            if end == held.span.end || seconds.is_some_and(|seconds| seconds < 0.0) {
                continue;
            }
            held.span.end = end;
            self.stepped = true;
            let note = scene.session.new_note(held.rail, held.span);
            let snap = scene.preferences.snap;
            out.amend(Op::new(move |draft| {
                let is_it = |other: &Note| other.rail == note.rail && other.start() == note.start();
                let unjudged =
                    || Some(draft.chart().unjudged_notes().find(|(_, other)| is_it(other))?.0);
                if let Some(id) = draft.chart().note_at(note.rail, note.start()).or_else(unjudged) {
                    draft.remove(id);
                }
                ops::put_note(note, snap).run(draft)
            }));
        }
    }
}
