//! The song as a game lists it.

use std::path::PathBuf;

use beatloom_formats::files::absolute;
use beatloom_formats::interchange::MapSettings;
use beatloom_formats::model::{Asset, Game, Seconds, SongInfo};
use egui::{Button, Ui};

use super::nearby_pictures::NearbyPictures;
use super::pictures::Pictures;
use crate::editor::ops::change_song_info;
use crate::ui::dialogs::PathDialog;
use crate::ui::intent::{Intent, Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{Icon, Pick, icon_button, number, row, text_field};

/// What StepMania plays where a song does not say.
const USUAL_PREVIEW: Seconds = Seconds(12.0);

type Field<T> = fn(&mut SongInfo) -> &mut T;
type PictureField = Field<Option<Asset>>;

/// Each with its label, and its name in full.
const TEXTS: [(&str, &str, Field<String>); 7] = [
    ("Title", "Title", |info| &mut info.title),
    ("  romanised", "Romanised title", |info| &mut info.title_romanised),
    ("Subtitle", "Subtitle", |info| &mut info.subtitle),
    ("Artist", "Artist", |info| &mut info.artist),
    ("  romanised", "Romanised artist", |info| &mut info.artist_romanised),
    ("Genre", "Genre", |info| &mut info.genre),
    ("Credit", "Credit", |info| &mut info.credit),
];

/// Each with the words that such a file is usually named with.
const PICTURES: [(&str, &[&str], PictureField); 3] = [
    ("Banner", &["bn", "banner"], |info| &mut info.banner),
    ("Background", &["bg", "background"], |info| &mut info.background),
    ("CD title", &["cdtitle", "cd"], |info| &mut info.cd_title),
];
const ONLY_IN_STEPMANIA: [&str; 4] = ["Subtitle", "Genre", "Banner", "CD title"];
const MOST_OFFERED: usize = 3;

pub(super) fn show(
    ui: &mut Ui,
    scene: Scene<'_>,
    pictures: &mut Pictures,
    nearby: &mut NearbyPictures,
    out: &mut Outbox,
) {
    let mut info = scene.project().song_info();
    let is_for_osu = scene.project().charts().iter().all(|chart| chart.game == Some(Game::Keys));
    let is_offered = |name: &str| !is_for_osu || !ONLY_IN_STEPMANIA.contains(&name);
    for (label, name, part) in TEXTS.into_iter().filter(|(_, name, _)| is_offered(name)) {
        if let Some(text) = row(ui, label, |ui| text_field(ui, name, part(&mut info))) {
            out.send(change_song_info(name, move |info| *part(info) = text));
        }
    }
    if scene.session.has_a_map_in_view() {
        search_terms(ui, scene, out);
    }
    preview(ui, scene, &info, out);
    if !is_for_osu {
        display_bpm(ui, &info, out);
    }
    let shown = [&info.banner, &info.background, &info.cd_title];
    let in_use: Vec<PathBuf> =
        shown.into_iter().flatten().map(|asset| asset.path.clone()).collect();
    for (name, words, part) in PICTURES.into_iter().filter(|(name, ..)| is_offered(name)) {
        let asset = part(&mut info).take();
        row(ui, name, |ui| {
            if asset.is_some()
                && icon_button(
                    ui,
                    Icon::Cross,
                    &format!("Remove the {}", name.to_lowercase()),
                    false,
                )
                .clicked()
            {
                out.send(change_song_info(name, move |info| *part(info) = None));
            }
            let button =
                Button::new(asset.as_ref().map_or("Choose…", |asset| &asset.name)).truncate();
            if ui
                .add(button)
                .accessible_name(format!("Choose the {}", name.to_lowercase()))
                .clicked()
            {
                out.send(choose_picture(name, part));
            }
        });
        if let Some(asset) = asset {
            pictures.show(ui, scene, name, &asset.path);
            continue;
        }
        let unused = nearby.list(scene, words).into_iter().filter(|path| !in_use.contains(path));
        for path in unused.take(MOST_OFFERED) {
            let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let button =
                row(ui, "", |ui| ui.add(Button::new(format!("Use {file}")).small().truncate()));
            if button
                .accessible_name(format!("{name}: {file}"))
                .on_hover_text("It lies beside the audio")
                .clicked()
            {
                out.send(change_song_info(name, move |info| {
                    *part(info) = Some(Asset::new(file, path))
                }));
            }
        }
    }
}

fn search_terms(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let settings = MapSettings::of(scene.chart());
    if let Some(text) = row(ui, "Source", |ui| text_field(ui, "Source", &settings.source_title)) {
        out.send(change_song_info("source", move |info| info.source_title = Some(text)));
    }
    if let Some(text) = row(ui, "Tags", |ui| text_field(ui, "Tags", &settings.tags)) {
        out.send(change_song_info("tags", move |info| info.tags = Some(text)));
    }
}

fn display_bpm(ui: &mut Ui, info: &SongInfo, out: &mut Outbox) {
    let shown = info.display_bpm.clone().unwrap_or_default();
    let Some(typed) = row(ui, "Shown BPM", |ui| text_field(ui, "Display BPM", &shown)) else {
        return;
    };
    let typed = typed.replace(' ', "").replace('-', ":");
    let is_a_tempo =
        |text: &str| text.parse::<f64>().is_ok_and(|bpm| bpm.is_finite() && bpm >= 0.0);
    if ["", "*"].contains(&typed.as_str()) || typed.splitn(2, ':').all(is_a_tempo) {
        out.send(change_song_info("display BPM", move |info| info.display_bpm = Some(typed)));
    } else {
        out.send(Intent::Say(
            "Type a tempo such as 150, a range such as 90:180, or * for a random one".to_owned(),
        ));
    }
}

fn choose_picture(name: &'static str, part: Field<Option<Asset>>) -> Intent {
    let pick = Pick::Files(crate::extensions::PICTURES);
    Intent::show(PathDialog::new(
        name,
        "Choose a picture. An export copies it.",
        "Choose",
        pick,
        None,
        move |paths| {
            let path = absolute(paths.first()?).ok()?;
            let asset = Asset::new(path.file_name()?.to_string_lossy(), path.clone());
            Some(change_song_info(name, move |info| *part(info) = Some(asset)).into())
        },
    ))
}

fn preview(ui: &mut Ui, scene: Scene<'_>, info: &SongInfo, out: &mut Outbox) {
    let arrangement = scene.arrangement();
    let file_start = arrangement.lone_song().map_or(0.0, |lone| lone.file_start.0);
    let start = info.preview.unwrap_or_default().0;
    let length = info.preview_length.unwrap_or(USUAL_PREVIEW).0;
    let seconds = |ui: &mut Ui, name, value| {
        number(ui, name, value, 0.0..=86_400.0, |field| {
            field.speed(0.02).max_decimals(3).suffix(" s")
        })
        .map(Seconds)
    };
    row(ui, "Preview", |ui| {
        if let Some(start) = seconds(ui, "Preview start", start) {
            out.amend(change_song_info("preview point", move |info| info.preview = Some(start)));
        }
        if let Some(length) = seconds(ui, "Preview length", length) {
            out.amend(change_song_info("preview length", move |info| {
                info.preview_length = Some(length)
            }));
        }
    });
    row(ui, "", |ui| {
        if ui.button("Set here").on_hover_text("Start the preview at the cursor").clicked() {
            let here = arrangement.tempo.seconds(scene.session.transport.cursor.0).0 - file_start;
            let here = Seconds((here.max(0.0) * 1e3).round() / 1e3);
            out.send(change_song_info("preview point", move |info| info.preview = Some(here)));
        }
        if ui.button("Hear it").clicked() {
            out.send(SessionIntent::Hear(
                Seconds(file_start + start)..Seconds(file_start + start + length),
            ));
        }
    });
}
