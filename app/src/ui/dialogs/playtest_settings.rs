//! The keys and the judgement windows of the playtest.

use egui::{Button, Event, Key, Slider, Ui};

use super::done;
use crate::session::Judgement;
use crate::ui::commands::playtest_keys;
use crate::ui::intent::{Dialog, DialogContext, Intent, Outbox};
use crate::ui::widgets::{hint, row};

#[derive(Default)]
pub struct PlaytestSettings {
    /// The rail that the next key is for.
    listening: Option<usize>,
}

impl PlaytestSettings {
    /// Takes the keys one after another, from the rail that was clicked.
    fn listen(&mut self, ui: &Ui, keys: &mut [Option<Key>]) {
        if self.listening.is_none() {
            return;
        }
        for event in ui.input_mut(|input| std::mem::take(&mut input.events)) {
            let Event::Key { key, physical_key, pressed: true, repeat: false, .. } = event else {
                continue;
            };
            let key = physical_key.unwrap_or(key);
            let Some(rail) = self.listening.take() else { return };
            if matches!(key, Key::Escape | Key::F5) {
                return;
            }
            // The rail that had the key gets this one's old key.
            match keys.iter().position(|own| *own == Some(key)) {
                Some(other) => keys.swap(rail, other),
                None => keys[rail] = Some(key),
            }
            self.listening = Some(rail + 1).filter(|next| *next < keys.len());
        }
    }
}

impl Dialog for PlaytestSettings {
    fn title(&self) -> &str {
        "Playtest settings"
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let rails = scene.chart().rails().len();
        let old = playtest_keys(around.preferences, rails);
        let mut keys = old.clone();
        self.listening.take_if(|rail| *rail >= rails);
        self.listen(ui, &mut keys);
        row(ui, "Keys", |ui| {
            ui.horizontal_wrapped(|ui| {
                for (rail, key) in keys.iter().enumerate() {
                    let is_listening = self.listening == Some(rail);
                    let text =
                        if is_listening { "Press…" } else { key.map_or("None", Key::name) };
                    let button = ui.add(
                        Button::new(text).selected(is_listening).min_size(egui::vec2(40.0, 0.0)),
                    );
                    if button.accessible_name(format!("Key of rail {}", rail + 1)).clicked() {
                        self.listening = Some(rail);
                    }
                }
                if around.preferences.playtest_keys.contains_key(&rails.to_string())
                    && ui.button("Reset").clicked()
                {
                    out.send(Intent::prefer(move |preferences| {
                        _ = preferences.playtest_keys.remove(&rails.to_string())
                    }));
                }
            });
        });
        hint(
            ui,
            &format!(
                "Click the first, and press each in turn. They hold for every chart with {rails} rails."
            ),
        );
        if keys != old {
            let names = keys.iter().map(|key| key.map_or("", Key::name).to_owned()).collect();
            out.send(Intent::prefer(move |preferences| {
                _ = preferences.playtest_keys.insert(rails.to_string(), names)
            }));
        }

        let mut judgement = around.preferences.judgement;
        let mut difficulty = around.preferences.overall_difficulty;
        row(ui, "Judge as", |ui| {
            ui.selectable_value(&mut judgement, None, "The chart's game");
            ui.selectable_value(&mut judgement, Some(Judgement::Itg), "ITG");
            ui.selectable_value(&mut judgement, Some(Judgement::Osu), "osu!mania");
        });
        let used = judgement.unwrap_or(Judgement::of(scene.chart()));
        let of_the_map = scene.session.overall_difficulty();
        if used == Judgement::Osu
            && let Some(own) = of_the_map
        {
            row(ui, "OD", |ui| ui.label(format!("{own}, as the map has it")));
        } else if used == Judgement::Osu {
            row(ui, "OD", |ui| {
                ui.add(Slider::new(&mut difficulty, 0.0..=10.0).step_by(0.1))
                    .accessible_name("Overall difficulty")
            });
        }
        let windows = used
            .grades(of_the_map.unwrap_or(difficulty))
            .map(|grade| format!("{} {:.1}", grade.name, grade.widest.0));
        hint(ui, &format!("{} ms", windows.join(", ")));
        if (judgement, difficulty)
            != (around.preferences.judgement, around.preferences.overall_difficulty)
        {
            out.send(Intent::prefer(move |preferences| {
                (preferences.judgement, preferences.overall_difficulty) = (judgement, difficulty)
            }));
        }
        done(ui);
    }
}
