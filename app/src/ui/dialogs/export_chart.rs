//! Writing the project as another program's file.

use std::path::{Path, PathBuf};

use beatloom_formats::check::Problem;
use beatloom_formats::files::safe_name;
use beatloom_formats::interchange::library::ListFormat;
use beatloom_formats::interchange::{Format, untouched_song};
use egui::{Button, Ui};

use super::exporting::start_export;
use super::library::list_summary;
use super::{confirm, enter};
use crate::editor::ops::counted;
use crate::session::{Session, Workspace};
use crate::shipping::{self, ChartOptions, Guard};
use crate::storage::{ChartExport, ExportRequest};
use crate::ui::intent::{Dialog, DialogContext, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{PathField, Pick, hint, row};

pub struct ExportChart {
    file: PathField,
    guard: Guard,
    rendered: bool,
}

/// Anchors go beside their MIDI file, a mix to a playlist, and a chart into a folder named for its song.
fn proposal(session: &Session, folder: &Path) -> PathBuf {
    let project = session.editor.project();
    if let Some(bound) = &project.settings().midi {
        return bound.path.with_extension("anchors.json");
    }
    if session.workspace == Workspace::Mix && !session.editor.arrangement().clips.is_empty() {
        return folder.join(format!("{}{}", safe_name(&session.stem()), ListFormat::M3u8.ending()));
    }
    let title = Some(project.song_info().title).filter(|title| !title.trim().is_empty());
    let title = &safe_name(&title.unwrap_or_else(|| session.stem()));
    let source = session.editor.chart().details().source;
    let source = source.and_then(|source| {
        Path::new(&project.source_file(&source.file)?.name).file_name().map(PathBuf::from)
    });
    let is_taken = session.folder.as_deref() == Some(&folder.join(title));
    let song_folder = if is_taken { format!("{title} (song)") } else { title.to_owned() };
    folder.join(song_folder).join(source.unwrap_or_else(|| format!("{title}.ssc").into()))
}

/// Where the last export went. A file that holds one chart is not offered for another.
fn same_as_last(session: &Session, last: &ChartExport) -> PathBuf {
    let path = &last.options.path;
    let chart = session.editor.chart();
    if chart.key() == last.chart || !shipping::holds_one_chart(path) {
        return path.clone();
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let song = stem.rsplit_once(" [").map_or(&*stem, |(song, _)| song);
    let ending = path.extension().unwrap_or_default().display();
    path.with_file_name(format!("{song} [{}].{ending}", safe_name(&chart.details().name)))
}

impl ExportChart {
    pub fn new(session: &Session, folder: &Path, guard: Guard) -> Self {
        let last = session.exports.chart.as_ref();
        let path =
            last.map_or_else(|| proposal(session, folder), |last| same_as_last(session, last));
        let file = PathField::new(Pick::New, Some(&path)).focused();
        Self { file, guard, rendered: last.is_some_and(|last| last.options.rendered) }
    }

    /// A button for each of `formats`, which are names with their endings.
    fn formats(
        &mut self,
        ui: &mut Ui,
        formats: impl Iterator<Item = (&'static str, &'static str)>,
    ) {
        let path = self.file.path().unwrap_or_default();
        let of_a_list = ListFormat::of_name(&path).map(ListFormat::ending);
        let endings =
            Format::of_name(&path).map_or(Vec::from_iter(of_a_list), |own| own.endings().to_vec());
        for (name, ending) in formats {
            if ui.add(Button::new(name).selected(endings.contains(&ending))).clicked() {
                let stem = endings.iter().find_map(|old| self.file.text.strip_suffix(old));
                self.file.text = format!("{}{ending}", stem.unwrap_or(&self.file.text));
                self.file.set(&self.guard.proposal(&self.file.path().unwrap_or_default()));
            }
        }
    }

    fn for_a_game(&mut self, ui: &mut Ui, scene: Scene<'_>, format: Format) {
        let length = |path: &Path| scene.session.findings.report.lengths.get(path).copied();
        if untouched_song(scene.project(), Some(&length)).is_some() {
            row(ui, "Audio", |ui| {
                ui.radio_value(&mut self.rendered, false, "The song's own file");
                ui.add_space(10.0);
                ui.radio_value(&mut self.rendered, true, "The rendered mix");
            });
        } else {
            row(ui, "Audio", |ui| ui.label("The rendered mix, as Ogg Vorbis"));
        }
        let mut lacks = shipping::lacking(scene.chart(), format);
        let problems = &scene.session.findings.report.problems;
        let errors = || problems.iter().filter(|problem| problem.is_error());
        if errors().any(|problem| problem.rule == Problem::MISSING_AUDIO) {
            lacks.insert(
                0,
                "A song's audio is missing, so the chart is written without sound".to_owned(),
            );
        }
        if lacks.is_empty() && errors().next().is_none() {
            ui.colored_label(scene.palette.good, "It has all that the game needs.");
        }
        for lack in lacks {
            ui.colored_label(scene.palette.warning, lack);
        }
    }
}

/// Says what keeps the project from being exported. Returns whether anything does.
fn show_obstacles(ui: &mut Ui, scene: Scene<'_>, format: Option<Format>) -> bool {
    let problems = &scene.session.findings.report.problems;
    let mut obstacles = problems.iter().filter(|problem| shipping::stops_export(problem, format));
    let Some(first) = obstacles.next() else { return false };
    let errors = counted(1 + obstacles.count(), "error");
    let text = format!("Mend {errors} in the Problems tab first. {}", first.message);
    ui.colored_label(scene.palette.error, text);
    true
}

fn summary(format: Option<Format>) -> &'static str {
    format.map_or("Choose a format.", Format::export_summary)
}

impl Dialog for ExportChart {
    fn title(&self) -> &str {
        "Export for another program"
    }

    fn width(&self) -> f32 {
        620.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let entered = !row(ui, "File", |ui| self.file.show(ui, "File to write", around.services))
            .is_empty()
            && enter(ui);
        let path = self.file.path().unwrap_or_default();
        let current = Format::of_name(&path);
        let lists = ListFormat::KNOWN.iter().map(|format| (format.name(), format.ending()));
        row(ui, "The set", |ui| self.formats(ui, lists));
        let others = Format::KNOWN.iter().map(|format| (format.name(), format.endings()[0]));
        row(ui, "The project", |ui| ui.horizontal_wrapped(|ui| self.formats(ui, others)));
        let list = ListFormat::of_name(&path);
        hint(ui, list.map_or(summary(current), list_summary));
        let can_export =
            list.is_some() || (!show_obstacles(ui, scene, current) && current.is_some());
        if let Some(format) = current.filter(|format| format.is_for_a_game()) {
            self.for_a_game(ui, scene, format);
        }
        if (confirm(ui, "Export", can_export) || entered) && can_export {
            let options = ChartOptions { path, rendered: self.rendered, vorbis: true };
            let request = ExportRequest::Chart(ChartExport { chart: scene.chart().key(), options });
            out.0.extend(start_export(request, false, scene.session, around.services));
            ui.close();
        }
    }
}
