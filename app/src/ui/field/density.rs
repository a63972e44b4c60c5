//! The whole chart at a glance: notes a second over its length, and its counts.

use beatloom_formats::model::{Arrangement, Beat, ChartView, Note, NoteBeat, Seconds};
use egui::{Align2, Mesh, Rangef, Rect, Sense, Stroke, Ui, UiBuilder, WidgetInfo, pos2};

use super::stage::Stage;
use crate::jobs::Job;
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::theme;

const MOST_BINS: usize = 200;

#[derive(Default)]
struct Figures {
    length: Seconds,
    /// Notes a second, in equal parts of the length.
    bins: Vec<f32>,
}

impl Figures {
    fn of(chart: ChartView<'_>, arrangement: &Arrangement, sound_ends: Option<Seconds>) -> Self {
        let notes: Vec<&Note> =
            chart.notes().map(|(_, note)| &**note).filter(|note| !note.is_tempo()).collect();
        let hits = notes.iter().filter(|note| note.kind != Note::MINE);
        let times: Vec<f64> =
            hits.map(|note| arrangement.note_tempo.seconds(note.span.start).0).collect();
        let length = arrangement
            .tempo
            .seconds(arrangement.end())
            .0
            .min(sound_ends.map_or(f64::MAX, |end| end.0))
            .max(times.last().map_or(0.0, |last| last + 1.0))
            .max(8.0);
        let mut bins = vec![0.0; (length as usize).min(MOST_BINS)];
        let per_second = bins.len() as f64 / length;
        for time in &times {
            if let Some(bin) = bins.get_mut((time * per_second) as usize) {
                *bin += per_second as f32;
            }
        }
        Self { length: Seconds(length), bins }
    }
}

#[derive(Default)]
pub(super) struct Density {
    figures: Figures,
    /// The revision, and the number of songs whose lengths were known.
    counted: Option<(u64, usize)>,
    /// A large chart takes longer than a frame to count.
    job: Option<Job<Figures>>,
}

impl Density {
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    fn keep_up(&mut self, scene: Scene<'_>) {
        if let Some(figures) = self.job.as_ref().and_then(Job::finished) {
            self.figures = figures.unwrap_or_default();
            self.job = None;
        }
        let editor = &scene.session.editor;
        let asked = (editor.revision(), scene.session.findings.report.lengths.len());
        if self.job.is_none() && !editor.in_gesture() && self.counted.replace(asked) != Some(asked)
        {
            let project = editor.project().clone();
            let chart = editor.chart().id();
            let arrangement = editor.arrangement().clone();
            // An import's clip lasts as long as the longest of its charts.
            let sound_ends = scene.session.heard_arrangement().lone_song().and_then(|lone| {
                Some(Seconds(lone.file_start.0 + scene.session.song_length(&lone.song)?.0))
            });
            self.job = Some(Job::spawn(&scene.services.wake, move |_| {
                Ok(Figures::of(project.chart(chart), &arrangement, sound_ends))
            }));
        }
    }

    pub fn show(&mut self, ui: &mut Ui, stage: &Stage<'_>, area: Rect, out: &mut Outbox) {
        let scene = stage.scene;
        self.keep_up(scene);
        ui.painter().rect_filled(area, 0.0, scene.palette.panel);
        let mut ui = ui.new_child(UiBuilder::new().id_salt("density").max_rect(area.shrink(6.0)));
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.set_clip_rect(area);
        ui.spacing_mut().interact_size.y = 14.0;
        if let Some(studied) = scene.session.studied() {
            if scene.preferences.feet
                && let Some(footing) = studied.footing.as_ref()
            {
                super::feet::show_pad(&mut ui, stage, footing);
                ui.add_space(4.0);
            }
            super::counts::show(&mut ui, scene, &studied.counts);
        }
        ui.add_space(6.0);
        let graph = ui.available_rect_before_wrap();
        if graph.height() > 20.0 && self.figures.length.0 > 0.0 {
            self.graph(&ui, stage, graph, out);
        }
    }

    fn graph(&self, ui: &Ui, stage: &Stage<'_>, area: Rect, out: &mut Outbox) {
        let scene = stage.scene;
        let palette = stage.scene.palette;
        let tempo = &scene.arrangement().note_tempo;
        // Time runs the way that it does in the field.
        let along = if stage.axis.scale > 0.0 {
            area.top()..=area.bottom()
        } else {
            area.bottom()..=area.top()
        };
        let y = |share: f64| egui::lerp(along.clone(), share as f32);
        let y_of = |beats: f64| y(tempo.seconds_at(beats).0 / self.figures.length.0);
        let painter = ui.painter_at(area);
        painter.rect_filled(area, 3.0, palette.canvas);
        let highest = self.figures.bins.iter().copied().fold(1.0, f32::max);
        let mut mesh = Mesh::default();
        for (index, rate) in self.figures.bins.iter().enumerate() {
            let [top, bottom] =
                [index, index + 1].map(|edge| y(edge as f64 / self.figures.bins.len() as f64));
            let bar = Rect::from_two_pos(
                pos2(area.left(), top),
                pos2(area.left() + rate / highest * (area.width() - 4.0), bottom),
            );
            mesh.add_colored_rect(bar, palette.tint(palette.accent, 0.35 + 0.55 * rate / highest));
        }
        painter.add(mesh);
        let shown = Rangef::new(y_of(stage.visible.start), y_of(stage.visible.end)).as_positive();
        painter.rect_filled(
            Rect::from_x_y_ranges(area.x_range(), shown),
            0.0,
            palette.strong.gamma_multiply(0.12),
        );
        painter.hline(
            area.x_range(),
            y_of(stage.axis.position),
            Stroke::new(1.5, palette.playhead),
        );

        let response =
            ui.interact(area, ui.make_persistent_id("graph"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, "Density graph"));
        let Some(place) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
        let share = egui::remap_clamp(place.y, along.clone(), 0.0..=1.0);
        let time = Seconds(f64::from(share) * self.figures.length.0);
        painter.text(
            pos2(area.right() - 3.0, place.y),
            Align2::RIGHT_BOTTOM,
            time,
            theme::small(),
            palette.strong,
        );
        if response.clicked() || response.drag_delta() != egui::Vec2::ZERO {
            out.seek(NoteBeat(Beat::snapped(tempo.beats_at(time), 1)));
        }
    }
}

#[test]
fn mines_add_nothing_to_the_density() {
    use beatloom_formats::model::{Bpm, Project, RailId, Span};
    let mut project = Project::with_tempo(Bpm(120.0));
    for (rail, halves, kind) in [
        (1, 3, Note::TAP),
        (2, 3, Note::HOLD),
        (1, 5, Note::MINE),
        (1, 6, Note::TAP),
        (1, 7, Note::TAP),
    ] {
        project.add(Note {
            kind: kind.into(),
            ..Note::new(RailId(rail), Span::point(Beat::new(halves, 2)))
        });
    }
    let figures = Figures::of(project.first_chart(), &Arrangement::of(&project), None);
    assert_eq!(figures.bins[..3], [2.0, 2.0, 0.0]);
}
