//! The pattern's own settings: feel, tempo, chain, effects and automation.

use beatloom_formats::model::{Automation, Chain, Control, POINTS, Pattern};
use egui::{Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::controls::{effect, named, new_effect, pick, removable, share, whole};
use crate::ui::commands::{Command, PatternCommand};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::widgets::{number, row, text_field};

const GRIDS: [(u16, &str); 7] = [
    (480, "1 beat"),
    (240, "1/2 beat"),
    (160, "1/3 beat"),
    (120, "1/4 beat"),
    (80, "1/6 beat"),
    (60, "1/8 beat"),
    (1, "Off"),
];

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, pattern: &mut Pattern, out: &mut Outbox) {
    let master = scene.arrangement().tempo.bpm_at(scene.session.transport.position());
    ui.columns_const(|[left, right]| {
        pattern.name = row(left, "Name", |ui| text_field(ui, "Pattern name", &pattern.name))
            .unwrap_or(pattern.name.clone());
        whole(right, "Length", &mut pattern.length_steps, 1..=Pattern::MOST_STEPS, " steps");
        share(left, "Swing", &mut pattern.swing);
        share(right, "Humanize", &mut pattern.humanize);
        let grid = GRIDS
            .iter()
            .find(|(ticks, _)| *ticks == pattern.quantise_ticks)
            .map_or("Other", |(_, name)| name);
        let grids = GRIDS.map(|(ticks, name)| (ticks, name.to_owned()));
        pattern.quantise_ticks =
            row(left, "Record on", |ui| pick(ui, "Quantise grid", grid, grids))
                .unwrap_or(pattern.quantise_ticks);
        right.horizontal(|ui| {
            let mut own = pattern.tempo.is_some();
            ui.checkbox(&mut own, "Own tempo");
            pattern.tempo = own.then_some(pattern.tempo.unwrap_or(master));
            if let Some(bpm) = &mut pattern.tempo {
                bpm.0 = number(ui, "Pattern tempo", bpm.0, Pattern::TEMPOS, |field| {
                    field.speed(0.1).max_decimals(2)
                })
                .unwrap_or(bpm.0);
            }
        });
    });
    row(ui, "Then", |ui| chain(ui, scene, pattern));
    let mut count = 0;
    pattern.effects.retain_mut(|insert| {
        count += 1;
        ui.push_id(count, |ui| effect(ui, insert)).inner
    });
    let slot = scene.session.sequencer.slot;
    let kit = &scene.arrangement().kit;
    pattern.automation.retain_mut(|curve| {
        let name = format!("{} {:?}", kit.slot(curve.slot).name, curve.control);
        let kept = removable(ui, &name, |ui| _ = ui.label(&name));
        points(ui, scene, &name, curve);
        kept
    });
    ui.horizontal(|ui| {
        ui.add_enabled_ui(pattern.effects.len() < Pattern::MOST_EFFECTS, |ui| {
            pattern.effects.extend(new_effect(ui, "Add an effect", master))
        });
        let free = Control::ALL.into_iter().filter(|control| {
            pattern.automation.iter().all(|curve| (curve.slot, curve.control) != (slot, *control))
        });
        if let Some(control) =
            pick(ui, "Automate", &format!("Automate {}", kit.slot(slot).name), free.map(named))
        {
            pattern.automation.push(Automation {
                slot,
                control,
                points: [kit.slot(slot).controls[control as usize]; POINTS],
            });
        }
        if ui.button("Delete pattern").clicked() {
            out.send(Command::Pattern(PatternCommand::Delete));
        }
    });
}

fn chain(ui: &mut Ui, scene: Scene<'_>, pattern: &mut Pattern) {
    let patterns = &scene.arrangement().patterns;
    let current = pattern
        .chain
        .and_then(|chain| patterns.get(&chain.next()))
        .map_or("Repeat", |next| &next.name);
    let others = patterns
        .values()
        .filter(|other| other.id != pattern.id)
        .map(|other| (Some(other.id), other.name.clone()));
    let picked =
        pick(ui, "Next pattern", current, [(None, "Repeat".to_owned())].into_iter().chain(others));
    let next = picked.unwrap_or(pattern.chain.map(Chain::next));
    let mut returns = !matches!(pattern.chain, Some(Chain::Once(_)));
    if next.is_some() {
        ui.checkbox(&mut returns, "and come back");
    }
    pattern.chain = next.map(if returns { Chain::Loop } else { Chain::Once });
}

/// Eight points over the pattern's length. Drawing across them sets each.
fn points(ui: &mut Ui, scene: Scene<'_>, name: &str, curve: &mut Automation) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 56.0), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, format!("{name} curve")));
    let inner = rect.shrink(6.0);
    let last = (POINTS - 1) as f32;
    let nearest =
        |x: f32| (((x - inner.left()) / inner.width() * last).round() as usize).min(POINTS - 1);
    if let Some(place) = response.interact_pointer_pos() {
        curve.points[nearest(place.x)] =
            (f64::from((inner.bottom() - place.y) / inner.height()).clamp(0.0, 1.0) * 100.0)
                .round()
                / 100.0;
    }
    let places: Vec<_> = (0_u8..)
        .zip(curve.points)
        .map(|(index, value)| {
            pos2(
                inner.left() + inner.width() * f32::from(index) / last,
                inner.bottom() - inner.height() * value as f32,
            )
        })
        .collect();
    ui.painter().rect_filled(rect, 3.0, scene.palette.canvas);
    for place in places.iter() {
        ui.painter().circle_filled(*place, 3.0, scene.palette.accent);
    }
    ui.painter().line(places, Stroke::new(1.5, scene.palette.accent));
    if let Some(place) = response.hover_pos() {
        response.on_hover_text_at_pointer(curve.control.show(curve.points[nearest(place.x)]));
    }
}
