//! The hitsounds and the keysound of the selected notes.

use beatloom_formats::files::absolute;
use beatloom_formats::model::{Hitsound, NoteSound, SampleSet};
use egui::{Button, ComboBox, Ui};

use crate::editor::ops::{self, change_sounds};
use crate::ui::dialogs::PathDialog;
use crate::ui::intent::{Intent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{Icon, Pick, icon_button, number, row};

const SEVERAL: &str = "Several";
/// Those that both games play.
const SAMPLE_ENDINGS: &[&str] = &["wav", "ogg", "mp3"];

type Part<T> = fn(&mut NoteSound) -> &mut T;

/// The value that all of `sounds` have.
fn shared<T: PartialEq + Clone>(sounds: &mut [NoteSound], part: Part<T>) -> Option<T> {
    let first = part(sounds.first_mut()?).clone();
    sounds.iter_mut().all(|sound| *part(sound) == first).then_some(first)
}

fn capitalised(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, mut sounds: Vec<NoteSound>, out: &mut Outbox) {
    ui.separator();
    if scene.session.has_a_map_in_view() {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            for hitsound in [Hitsound::Whistle, Hitsound::Finish, Hitsound::Clap] {
                let is_on = sounds.iter().all(|sound| sound.has(hitsound));
                if ui.add(Button::new(capitalised(hitsound.name())).selected(is_on)).clicked() {
                    out.send(ops::toggle_hitsound(hitsound));
                }
            }
        });
        set_list(ui, "Sample set", &mut sounds, |sound| &mut sound.set, out);
        set_list(ui, "Additions", &mut sounds, |sound| &mut sound.addition_set, out);
        whole_number(
            ui,
            ["Index", "sample index"],
            u32::MAX,
            &mut sounds,
            |sound| &mut sound.index,
            out,
        );
        whole_number(
            ui,
            ["Volume", "volume"],
            100,
            &mut sounds,
            |sound| &mut sound.volume_percent,
            out,
        );
    }
    row(ui, "Keysound", |ui| {
        keysound(ui, scene, shared(&mut sounds, |sound| &mut sound.keysound), out)
    });
}

fn set_list(
    ui: &mut Ui,
    name: &str,
    sounds: &mut [NoteSound],
    part: Part<Option<SampleSet>>,
    out: &mut Outbox,
) {
    let current = shared(sounds, part);
    let text =
        |set: Option<SampleSet>| set.map_or("Auto".to_owned(), |set| capitalised(set.name()));
    row(ui, name, |ui| {
        let list =
            ComboBox::from_id_salt(name).selected_text(current.map_or(SEVERAL.to_owned(), text));
        let list = list.show_ui(ui, |ui| {
            for set in [None].into_iter().chain(SampleSet::ALL.map(Some)) {
                if ui.selectable_label(current == Some(set), text(set)).clicked() {
                    out.send(change_sounds("sample set", move |sound| *part(sound) = set));
                }
            }
        });
        list.response.accessible_name(name);
    });
}

/// 0 leaves it to the section.
fn whole_number(
    ui: &mut Ui,
    [name, what]: [&'static str; 2],
    most: u32,
    sounds: &mut [NoteSound],
    part: Part<Option<u32>>,
    out: &mut Outbox,
) {
    let current = shared(sounds, part);
    // Below the range, so that typing 0 is a change.
    let shown = current.map_or(-1.0, |own| f64::from(own.unwrap_or(0)));
    let typed = row(ui, name, |ui| {
        number(ui, name, shown, 0.0..=f64::from(most), |field| {
            field.speed(0.2).max_decimals(0).custom_formatter(|value, _| match value {
                ..0.0 => SEVERAL.to_owned(),
                0.0 => "Auto".to_owned(),
                _ => format!("{value:.0}"),
            })
        })
    });
    if let Some(typed) = typed {
        let value = Some(typed.round() as u32).filter(|value| *value > 0);
        out.amend(change_sounds(what, move |sound| *part(sound) = value));
    }
}

fn keysound(ui: &mut Ui, scene: Scene<'_>, current: Option<Option<String>>, out: &mut Outbox) {
    if current != Some(None) && icon_button(ui, Icon::Cross, "Remove the keysound", false).clicked()
    {
        out.send(change_sounds("keysound", |sound| sound.keysound = None));
    }
    let text = current.clone().map_or(SEVERAL.to_owned(), |name| name.unwrap_or("None".to_owned()));
    let list = ComboBox::from_id_salt("keysound")
        .width(ui.available_width())
        .truncate()
        .selected_text(text);
    let list = list.show_ui(ui, |ui| {
        if ui.button("Choose a file…").clicked() {
            out.send(choose_file());
        }
        for asset in scene.project().song_info().assets {
            let ending = asset.path.extension().unwrap_or_default();
            let is_chosen = current.as_ref().is_some_and(|own| own.as_ref() == Some(&asset.name));
            if SAMPLE_ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
                && ui.selectable_label(is_chosen, &asset.name).clicked()
            {
                out.send(ops::set_keysound_file(asset.path));
            }
        }
    });
    list.response.accessible_name("Keysound");
}

fn choose_file() -> Intent {
    Intent::show(PathDialog::new(
        "Keysound",
        "Choose a sample. Saving or exporting copies it to the song's folder.",
        "Choose",
        Pick::Files(SAMPLE_ENDINGS),
        None,
        |paths| Some(ops::set_keysound_file(absolute(paths.first()?).ok()?).into()),
    ))
}
