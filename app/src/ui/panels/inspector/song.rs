//! A song's name, tempo and first beat.

use beatloom_formats::model::{
    Beat, Bpm, GridPoint, Id, Key, Kind, Parameter, Seconds, Song, SongAnalysis, Unit,
};
use egui::{Label, RichText, Ui};

use crate::editor::grid::{self, Doubt};
use crate::editor::ops;
use crate::ui::commands::{Command, MixCommand};
use crate::ui::intent::{LibraryIntent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{
    bar_choice, command_button, key_list, number, parameter_field, row, text_field,
};

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, id: Id, song: &Song, out: &mut Outbox) {
    let mut changed = song.clone();
    for (name, text) in [("Title", &mut changed.name.title), ("Artist", &mut changed.name.composer)]
    {
        *text = row(ui, name, |ui| text_field(ui, name, text)).unwrap_or(text.clone());
    }
    let parameter = Parameter {
        name: "BPM",
        unit: Unit::Tempo,
        range: (1.0, 100_000.0),
        ..Kind::Tempo.info().parameters[0]
    };
    if let Some(bpm) = parameter_field(ui, parameter, song.bpm().0).map(Bpm) {
        match changed.grid.iter_mut().min_by_key(|point| point.beat) {
            Some(first) => first.bpm = bpm,
            None => changed.grid.push(GridPoint::new(Beat::ZERO, bpm)),
        }
    }
    let shown = song.first_beat.seconds().0;
    let typed = row(ui, "First beat", |ui| {
        number(ui, "First beat", shown, 0.0..=86_400.0, |field| {
            field.speed(0.001).fixed_decimals(3).suffix(" s")
        })
    });
    changed.first_beat = typed
        .filter(|typed| (typed - shown).abs() > 5.01e-4)
        .map_or(song.first_beat, |typed| Seconds(typed).frames());
    if let Some(facts) = scene.project().settings().analysis(&song.name) {
        findings(ui, song, facts, out);
        other_grids(ui, song, facts, &mut changed, out);
    }
    command_button(ui, "Find the grid again", Command::Mix(MixCommand::AnalyseAgain), scene, out);
    if scene.session.outdated_songs().contains(&id)
        && ui.button("Take the library's newer grid").clicked()
    {
        out.send(scene.session.answer_offers(&[id], true));
    }
    let keep = ui.button("Keep in the library");
    if keep.on_hover_text("Gives your library this song's names, grid, key and cues. Mends go there by themselves.").clicked() {
        out.send(LibraryIntent::Keep(id));
    }
    let file = song.path.file_name().unwrap_or_default().display().to_string();
    row(ui, "File", |ui| {
        ui.add(Label::new(RichText::new(file).small()).truncate().show_tooltip_when_elided(false))
            .on_hover_text(song.path.display().to_string())
    });
    if changed != *song {
        let what = if changed.name != song.name { "Rename" } else { "Change the grid of" };
        out.amend(scene.session.regrid(format!("{what} \"{}\"", song.name.title), id, changed));
    }
}

fn findings(ui: &mut Ui, song: &Song, facts: &SongAnalysis, out: &mut Outbox) {
    row(ui, "Key", |ui| key(ui, song, facts.key, out));
    if let Some(beats) = row(ui, "Bar", |ui| bar_choice(ui, grid::bar_of(Some(facts)))) {
        let label = format!("Count \"{}\" in {beats}", song.name.title);
        out.send(ops::change_analysis(label, song.name.clone(), move |facts| {
            facts.set_beats_a_bar(beats)
        }));
    }
    let loudness = facts.lufs.map_or("Silent".to_owned(), |lufs| format!("{:.1} LUFS", lufs.0));
    row(ui, "Loudness", |ui| ui.label(loudness));
    let confidence = if facts.tempos.is_empty() {
        "No beat was found".to_owned()
    } else {
        format!("{:.0} % sure", facts.confidence * 100.0)
    };
    let label = row(ui, "Grid", |ui| ui.label(confidence));
    if let Some(sure) = &facts.certainty {
        let [tempo, beat, bar] =
            [sure.tempo, sure.beat, sure.bar].map(|share| (share * 100.0).round());
        label.on_hover_text(format!("Tempo {tempo} %, beat {beat} %, downbeat {bar} %"));
    }
}

/// Offers what else the analysis thought likely. A choice goes into `changed`.
fn other_grids(
    ui: &mut Ui,
    song: &Song,
    facts: &SongAnalysis,
    changed: &mut Song,
    out: &mut Outbox,
) {
    let doubt = Doubt::of(song, facts);
    let lost = grid::lost_stretches(Some(facts));
    if let Some([start, _]) = lost.first() {
        let text = format!(
            "The grid loses the beat in {}, first at {}. The Grid tab shades each.",
            ops::counted(lost.len(), "place"),
            crate::editor::wording::minutes_text(*start)
        );
        ui.colored_label(ui.visuals().warn_fg_color, text);
    }
    if doubt.is_some() || !lost.is_empty() {
        ui.horizontal(|ui| {
            if let Some(doubt) = doubt
                && let Some(other) = doubt.alternative(song, grid::bar_of(Some(facts)))
                && ui.button(format!("Try the other {}", doubt.name())).clicked()
            {
                *changed = other;
            }
            if ui.button("It is right").clicked() {
                out.send(ops::change_analysis("Confirm the grid", song.name.clone(), |facts| {
                    facts.certainty = None
                }));
            }
        });
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        if !facts.tempos.is_empty() {
            ui.weak("Or BPM");
        }
        for bpm in facts.tempos.iter().filter(|bpm| (bpm.0 - song.bpm().0).abs() > 0.01) {
            let button = ui.small_button(((bpm.0 * 10.0).round() / 10.0).to_string());
            if button.on_hover_text("Another likely tempo. Click to use it.").clicked() {
                let ratio = bpm.0 / song.bpm().0;
                *changed =
                    changed.with_tempo_times(Beat::simplest_between(ratio - 1e-5, ratio + 1e-5));
            }
        }
    });
}

fn key(ui: &mut Ui, song: &Song, current: Option<Key>, out: &mut Outbox) {
    if let Some(key) = key_list(ui, current) {
        let set = move |facts: &mut SongAnalysis| facts.key = Some(key);
        out.send(ops::change_analysis(format!("Set the key to {key}"), song.name.clone(), set));
    }
}
