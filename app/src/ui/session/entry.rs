//! Placing notes with the digit keys: step by step, or live while the music plays.

use beatloom_formats::model::{Beat, RailId, Span};
use egui::{Context, Event, Key};

use super::Scene;
use crate::editor::{Op, ops};
use crate::ui::commands::{Command, PlayCommand};
use crate::ui::intent::Outbox;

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

struct Held {
    key: Key,
    rail: RailId,
    span: Span,
    /// The beat being heard when the key went down.
    pressed_at: Option<f64>,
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

    pub fn read_keys(&mut self, ctx: &Context, scene: Scene<'_>, out: &mut Outbox) {
        let (session, snap) = (scene.session, scene.preferences.snap);
        let heard = session.transport.heard;
        let beat = match heard {
            Some(heard) => Beat::snapped(scene.arrangement().master_to_note(heard).max(0.0), snap),
            None => session.to_note(session.transport.cursor, snap),
        };
        self.lengthen(scene, beat, out);
        let typing = ctx.text_edit_focused();
        for event in ctx.input(|input| input.events.clone()) {
            // By position, since on some layouts the top row types other signs.
            let (key, pressed, plain, shifted) = match event {
                Event::Key { key, physical_key, pressed, repeat: false, modifiers } => (
                    physical_key.filter(|key| DIGITS.contains(key)).unwrap_or(key),
                    pressed,
                    !modifiers.command && !modifiers.alt,
                    modifiers.shift,
                ),
                Event::WindowFocused(false) => return self.cancel(),
                _ => continue,
            };
            let place = DIGITS.iter().position(|digit| *digit == key);
            if let Some(place) =
                place.filter(|_| pressed && plain && !typing && session.sequencer.recording)
            {
                session.play_key(place, shifted, out);
                continue;
            }
            let rail =
                place.and_then(|index| scene.project().rails().get(index).map(|rail| rail.id));
            match rail {
                Some(rail) if pressed && plain && !typing => {
                    self.stepped &= self.is_active();
                    let note = session.new_note(rail, Span::point(beat));
                    out.amend(if heard.is_some() {
                        ops::add_note(note)
                    } else {
                        ops::toggle_note(note)
                    });
                    self.held.push(Held { key, rail, span: Span::point(beat), pressed_at: heard });
                }
                _ if !pressed && self.held.iter().any(|held| held.key == key) => {
                    self.held.retain(|held| held.key != key);
                    if !self.is_active()
                        && !self.stepped
                        && heard.is_none()
                        && scene.preferences.auto_advance
                    {
                        out.send(Command::Play(PlayCommand::Step(1)));
                    }
                }
                _ => {}
            }
        }
    }

    /// Stretches the held notes to `beat`.
    fn lengthen(&mut self, scene: Scene<'_>, beat: Beat, out: &mut Outbox) {
        let (tempo, transport) = (&scene.arrangement().tempo, &scene.session.transport);
        for held in &mut self.held {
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
            (held.span.end, self.stepped) = (end, true);
            let note = scene.session.new_note(held.rail, held.span);
            out.amend(Op::labelled("Add a long note", move |draft| {
                if let Some(id) = draft.project().note_at(note.rail, note.span.start) {
                    draft.remove(id);
                }
                let id = draft.add_note(note);
                draft.select([id]);
            }));
        }
    }
}
