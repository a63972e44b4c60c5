//! Playing the chart as a falling-note game.

mod field;
mod judge;

use crate::editor::Position;
use beatloom_formats::model::{Note, Seconds};
use egui::{Align, Event, Key, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use self::judge::{Judge, Target};
use super::commands::{Command, PlayCommand, playtest_keys};
use super::intent::Outbox;
use super::widgets::{from_right, hint, primary};
use crate::session::{FieldView, Judgement, Preferences, Session, Spacing};
use crate::ui::scene::Scene;

/// Time to get the hands ready.
const LEAD_IN: Seconds = Seconds(2.0);
const DIGITS: &str = "1234567890";

pub struct Playtest {
    /// Where the cursor was, and goes back to.
    pub from: Position,
    pub was_looping: bool,
    /// The beat at which the music starts.
    pub lead_in: f64,
    autoplay: bool,
    judge: Judge,
    keys: Vec<Option<Key>>,
    view: FieldView,
    time: f64,
    finished: bool,
}

fn key_of(letters: &str, index: usize) -> Option<Key> {
    letters.get(index..=index).and_then(Key::from_name)
}

impl Playtest {
    pub fn new(session: &Session, preferences: &Preferences, autoplay: bool) -> Self {
        let chart = session.editor.chart();
        let arrangement = session.editor.arrangement();
        let transport = &session.transport;
        let rails = chart.rails();
        let start = arrangement.tempo.seconds(transport.cursor.0).0;
        let time = |beat| arrangement.note_tempo.seconds(beat).0 / transport.speed;
        let targets = chart
            .notes()
            .filter(|(_, note)| {
                !note.is_tempo() && time(note.span.start) >= start / transport.speed - 1e-6
            })
            .filter_map(|(_, note)| {
                let column = rails.iter().position(|rail| rail.id == note.rail)?;
                Some(Target {
                    note: Note::clone(note),
                    column,
                    start: time(note.span.start),
                    end: time(note.span.last()),
                    outcome: None,
                })
            });
        Self {
            from: transport.note_cursor.map_or(transport.cursor.into(), Position::from),
            was_looping: transport.looping,
            lead_in: arrangement.tempo.beats_at(Seconds(start - LEAD_IN.0 * transport.speed)),
            autoplay,
            judge: Judge::new(
                targets.collect(),
                rails.len(),
                preferences
                    .judgement
                    .unwrap_or(Judgement::of(chart))
                    .grades(session.overall_difficulty().unwrap_or(preferences.overall_difficulty)),
            ),
            keys: playtest_keys(preferences, rails.len()),
            view: FieldView { spacing: Spacing::Played, ..preferences.field },
            time: start / transport.speed - LEAD_IN.0,
            finished: false,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let transport = &scene.session.transport;
        if !self.finished
            && let Some(heard) = transport.heard
        {
            self.time = scene.arrangement().tempo.seconds_at(heard).0 / transport.speed;
        }
        let leave = self.read_keys(ui);
        self.judge.advance(self.time, self.autoplay);
        if !self.finished && (self.judge.is_over() || !transport.is_playing()) {
            self.finished = true;
            out.0.extend(
                transport.is_playing().then(|| Command::Play(PlayCommand::PlayPause).into()),
            );
        }
        let area = ui.max_rect();
        ui.painter().rect_filled(area, 0.0, scene.palette.canvas);
        let field = field::paint(ui, scene, self, area);
        let side =
            Rect::from_min_max(field.right_top() + vec2(28.0, 24.0), area.max - vec2(16.0, 8.0));
        let back = ui.scope_builder(
            UiBuilder::new()
                .max_rect(side.with_max_x(side.right().min(side.left() + 200.0)))
                .layout(Layout::top_down(Align::Min)),
            |ui| self.summary(ui),
        );
        if leave || back.inner {
            let summary = self.judge.summary();
            let count = |counts: &[usize]| counts.iter().sum::<usize>();
            out.send(Command::Play(PlayCommand::Playtest { autoplay: false }));
            let said = format!(
                "Playtest: {} hit, {} missed, mean error {:+.1} ms",
                count(&summary.grades),
                summary.missed,
                summary.mean.0
            );
            out.send(super::intent::Intent::Say(said));
        }
    }

    /// Returns whether the player wants to leave.
    fn read_keys(&mut self, ui: &Ui) -> bool {
        let mut leave = false;
        for event in ui.input(|input| input.events.clone()) {
            let Event::Key { key, physical_key, pressed, repeat: false, .. } = event else {
                continue;
            };
            let key = Some(physical_key.unwrap_or(key));
            let of_digit = || (0..self.keys.len()).find(|column| key_of(DIGITS, *column) == key);
            let column = self.keys.iter().position(|own| *own == key).or_else(of_digit);
            match (column, key) {
                (Some(column), _) if !self.autoplay && !self.finished => {
                    self.judge.key(column, pressed, self.time)
                }
                (_, Some(Key::Escape | Key::F5)) => leave |= pressed,
                (_, Some(Key::ArrowUp)) if pressed => self.view.zoom(1.15),
                (_, Some(Key::ArrowDown)) if pressed => self.view.zoom(1.0 / 1.15),
                _ => {}
            }
        }
        leave
    }

    /// Returns whether its button was clicked.
    fn summary(&self, ui: &mut Ui) -> bool {
        let summary = self.judge.summary();
        let title = if self.finished {
            "Summary"
        } else if self.autoplay {
            "Autoplay"
        } else {
            "Playtest"
        };
        ui.label(RichText::new(title).size(18.0).strong());
        let grades = self.judge.grades.iter().map(|grade| grade.name).zip(summary.grades);
        let counts = grades.chain([
            ("Missed", summary.missed),
            ("Let go early", summary.dropped),
            ("Mines hit", summary.mines),
            ("Best combo", self.judge.best_combo),
        ]);
        let errors = [
            ("Mean error", format!("{:+.1} ms", summary.mean.0)),
            ("Spread", format!("{:.1} ms", summary.deviation.0)),
        ];
        ui.spacing_mut().interact_size.y = 16.0;
        for (name, value) in counts.map(|(name, count)| (name, count.to_string())).chain(errors) {
            ui.horizontal(|ui| (ui.weak(name), from_right(ui, |ui| ui.monospace(&value))));
        }
        hint(
            ui,
            if self.judge.targets.is_empty() {
                "There are no notes after the cursor."
            } else {
                "Up and Down change how fast notes scroll. Esc goes back to the editor."
            },
        );
        self.finished && primary(ui, true, "Back to the editor").clicked()
    }
}
