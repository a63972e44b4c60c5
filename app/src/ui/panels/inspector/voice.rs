//! Whether a clip plays in its own time, and how the music makes way for it.

use beatloom_formats::model::{Clip, Ducking};
use egui::Ui;

use crate::editor::ops;
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::widgets::{number, row};

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, clip: &Clip, out: &mut Outbox) {
    let Some((id, song)) = &clip.song else { return };
    let Some(length) = clip.own_time.map(|own| own.length).or(scene.session.song_length(song))
    else {
        return;
    };
    let mut is_on = clip.own_time.is_some();
    let help = "For speech and jingles. Every clip of this file plays at the file's own speed, and is no song of the set.";
    if ui.checkbox(&mut is_on, "In its own time").on_hover_text(help).changed() {
        out.send(ops::set_own_time(*id, is_on.then_some(length)));
    }
    let Some(old) = clip.own_time.map(|own| own.ducking) else { return };
    let mut ducks = old.is_some();
    if ui.checkbox(&mut ducks, "Duck the music").changed() {
        out.send(ops::set_ducking(clip.name.clone(), ducks.then(Ducking::default)));
    }
    let Some(mut new) = old else { return };
    for (name, value, range, unit) in [
        ("Lower by", &mut new.depth.0, 0.0..=60.0, " dB"),
        ("Down in", &mut new.attack.0, 0.02..=10.0, " s"),
        ("Back up in", &mut new.release.0, 0.02..=10.0, " s"),
    ] {
        let speed = range.end() / 500.0;
        let typed = row(ui, name, |ui| {
            number(ui, name, *value, range, |field| field.speed(speed).max_decimals(2).suffix(unit))
        });
        *value = typed.unwrap_or(*value);
    }
    if Some(new) != old {
        out.amend(ops::set_ducking(clip.name.clone(), Some(new)));
    }
}
