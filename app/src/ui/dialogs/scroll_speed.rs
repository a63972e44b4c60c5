//! Writing scroll speeds over a range: shapes, stutters, scaling and normalising.

use std::ops::Range;

use beatloom_formats::interchange::OSU_SCROLL_SPEEDS;
use beatloom_formats::model::{Beat, Bpm, NoteBeat, Timing, TimingKind};
use egui::{ComboBox, Sense, Stroke, Ui, pos2, vec2};

use super::confirm;
use crate::editor::line::{Shape, Wave};
use crate::editor::ops::{self, ScrollEdit, Stutter};
use crate::editor::ramps::{level_of_speed, speed_at, with_fresh_steps};
use crate::session::Session;
use crate::ui::commands::ScrollTool;
use crate::ui::intent::{Dialog, DialogContext, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{beat_field, hint, number, row, snap_name};

const TOOLS: [(ScrollTool, &str); 4] = [
    (ScrollTool::Shape, "Ramp or shape"),
    (ScrollTool::Stutter, "Stutter"),
    (ScrollTool::Scale, "Scale"),
    (ScrollTool::Normalise, "Normalise"),
];
const DIVISIONS: [u32; 9] = [1, 2, 3, 4, 6, 8, 12, 16, 48];

pub struct ScrollDialog {
    tool: ScrollTool,
    range: Range<NoteBeat>,
    shape: Shape,
    division: u32,
    stutter: Stutter,
    factor: f64,
    tempo: Bpm,
    keeps_speeds: bool,
    /// What would be written, with what that was worked out for.
    outcome: Option<(ScrollEdit, Range<NoteBeat>, Timing)>,
}

impl ScrollDialog {
    /// Over `range`, or else the selection, or else a bar or the whole chart, as suits the tool.
    pub fn new(
        session: &Session,
        tool: ScrollTool,
        range: Option<Range<NoteBeat>>,
        cursor: NoteBeat,
        snap: u32,
    ) -> Self {
        let (editor, arrangement) = (&session.editor, session.editor.arrangement());
        let selected = editor.selection().iter().filter_map(|id| editor.project().note(*id));
        let first = selected.clone().map(|note| note.start()).min();
        let selected =
            first.zip(selected.map(|note| note.last()).max()).map(|(first, last)| first..last);
        let usual = match tool {
            ScrollTool::Shape | ScrollTool::Stutter => {
                cursor..cursor + arrangement.note_bars.meter_at(cursor.0).bar()
            }
            _ => {
                arrangement.timing.origin
                    ..NoteBeat(arrangement.to_note(editor.end()).0.next_line(1))
            }
        };
        let range = range.or(selected.filter(|range| !range.is_empty())).unwrap_or(usual);
        let from = speed_at(&arrangement.timing, range.start.as_f64());
        Self {
            tool,
            range,
            shape: Shape { wave: Wave::Ramp, cycle: Beat::whole(1), from, to: from * 2.0 },
            division: snap,
            stutter: Stutter { speed: 2.5, share: Beat::new(1, 4), cycle: None },
            factor: 1.5,
            tempo: ops::main_tempo(editor.chart()),
            keeps_speeds: false,
            outcome: None,
        }
    }

    fn shape_fields(&mut self, ui: &mut Ui) -> ScrollEdit {
        row(ui, "Shape", |ui| {
            for wave in Wave::ALL {
                ui.selectable_value(&mut self.shape.wave, wave, wave.name());
            }
        });
        speed_field(ui, "From", &mut self.shape.from);
        speed_field(ui, "To", &mut self.shape.to);
        if self.shape.wave != Wave::Ramp {
            length_field(ui, "Every", &mut self.shape.cycle);
        }
        row(ui, "A point each", |ui| {
            let list = ComboBox::from_id_salt("division").selected_text(snap_name(self.division));
            let list = list.show_ui(ui, |ui| {
                for division in DIVISIONS {
                    ui.selectable_value(&mut self.division, division, snap_name(division));
                }
            });
            list.response.accessible_name("Snap of the points");
        });
        ScrollEdit::Shape(self.shape, self.division)
    }

    fn stutter_fields(&mut self, ui: &mut Ui) -> ScrollEdit {
        let stutter = &mut self.stutter;
        row(ui, "Repeats", |ui| {
            ui.selectable_value(&mut stutter.cycle, None, "From note to note");
            let steady = stutter.cycle.or(Some(Beat::whole(1)));
            ui.selectable_value(&mut stutter.cycle, steady, "By the beat");
        });
        if let Some(cycle) = &mut stutter.cycle {
            length_field(ui, "Every", cycle);
        }
        speed_field(ui, "Starts at", &mut stutter.speed);
        row(ui, "For", |ui| {
            for (part, whole) in [(1, 8), (1, 4), (1, 3), (1, 2), (2, 3), (3, 4)] {
                ui.selectable_value(
                    &mut stutter.share,
                    Beat::new(part, whole),
                    format!("{part}/{whole}"),
                );
            }
        });
        hint(
            ui,
            &format!("The rest goes at ×{:.3}, so that the average is 1.", stutter.other_speed()),
        );
        ScrollEdit::Stutter(*stutter)
    }

    fn normalise_fields(&mut self, ui: &mut Ui) -> ScrollEdit {
        row(ui, "As at", |ui| {
            let typed = number(ui, "Tempo to scroll at", self.tempo.0, 1.0..=10_000.0, |field| {
                field.speed(0.1).max_decimals(3).suffix(" BPM")
            });
            self.tempo = typed.map_or(self.tempo, Bpm);
        });
        ui.checkbox(
            &mut self.keeps_speeds,
            "Multiply the speeds that are there, and do not replace them",
        );
        hint(ui, "The notes move at one speed through every change of tempo.");
        ScrollEdit::Normalise { to: self.tempo, keeps_speeds: self.keeps_speeds }
    }

    fn range_fields(&mut self, ui: &mut Ui, scene: Scene<'_>) {
        let origin = scene.arrangement().timing.origin;
        let mut length = self.range.end - self.range.start;
        if let Some(Ok(start)) = beat_field(ui, "From beat", self.range.start - origin) {
            self.range.start = (origin + start).max(NoteBeat::ZERO);
        }
        length_field(ui, "Beats", &mut length);
        self.range.end = self.range.start + length;
    }
}

fn speed_field(ui: &mut Ui, name: &str, speed: &mut f64) {
    let typed = row(ui, name, |ui| {
        number(ui, name, *speed, -100.0..=1000.0, |field| {
            field.speed(0.01).max_decimals(4).prefix("×")
        })
    });
    *speed = typed.unwrap_or(*speed);
}

fn length_field(ui: &mut Ui, name: &str, length: &mut Beat) {
    let typed = beat_field(ui, name, *length).and_then(Result::ok);
    *length = typed.filter(|typed| *typed > Beat::ZERO).unwrap_or(*length);
}

/// Draws the speeds of `range`, and returns them.
fn preview(ui: &mut Ui, scene: Scene<'_>, timing: &Timing, range: &Range<NoteBeat>) -> Vec<f64> {
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 64.0), Sense::hover());
    let (painter, plot) = (ui.painter_at(area), area.shrink(6.0));
    painter.rect_filled(area, 4.0, scene.palette.canvas);
    let y = |speed: f64| plot.bottom() - plot.height() * level_of_speed(speed) as f32;
    painter.hline(plot.x_range(), y(1.0), Stroke::new(1.0, scene.palette.weak.gamma_multiply(0.4)));
    let (mut speeds, mut line) = (Vec::new(), Vec::new());
    for event in timing.of_kind(TimingKind::Scroll).filter(|event| range.contains(&event.beat)) {
        let share = ((event.beat - range.start) / (range.end - range.start)).as_f64();
        let x = plot.left() + plot.width() * share as f32;
        line.extend(speeds.last().map(|before| pos2(x, y(*before))));
        line.push(pos2(x, y(event.cadence.amount())));
        speeds.push(event.cadence.amount());
    }
    line.extend(speeds.last().map(|last| pos2(plot.right(), y(*last))));
    for pair in line.windows(2) {
        painter.line_segment(
            [pair[0], pair[1]],
            Stroke::new(1.5, scene.palette.cadence(TimingKind::Scroll)),
        );
    }
    speeds
}

impl Dialog for ScrollDialog {
    fn title(&self) -> &str {
        "Write scroll speeds"
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        ui.horizontal(|ui| {
            for (tool, name) in TOOLS {
                ui.selectable_value(&mut self.tool, tool, name);
            }
        });
        ui.separator();
        let edit = match self.tool {
            ScrollTool::Shape => self.shape_fields(ui),
            ScrollTool::Stutter => self.stutter_fields(ui),
            ScrollTool::Scale => {
                speed_field(ui, "Factor", &mut self.factor);
                ScrollEdit::Scale(self.factor)
            }
            ScrollTool::Normalise => self.normalise_fields(ui),
        };
        ui.separator();
        self.range_fields(ui, scene);
        let range = self.range.clone();
        self.outcome.take_if(|(old, old_range, _)| *old != edit || *old_range != range);
        let (.., timing) = self.outcome.get_or_insert_with(|| {
            (
                edit,
                range.clone(),
                with_fresh_steps(ops::with_scroll_edit(scene.chart(), edit, &range)),
            )
        });
        let speeds = preview(ui, scene, timing, &range);
        ui.weak(format!(
            "{} from {} to {}",
            ops::counted(speeds.len(), "point"),
            scene.position_name(range.start.into()),
            scene.position_name(range.end.into())
        ));
        let clipped = speeds.iter().filter(|speed| !OSU_SCROLL_SPEEDS.contains(speed)).count();
        if clipped > 0 && scene.session.has_a_map_in_view() {
            let (least, most) = OSU_SCROLL_SPEEDS.into_inner();
            let text = format!("osu! plays ×{least} to ×{most}, and clips {clipped} of these");
            ui.colored_label(scene.palette.warning, text);
        }
        if confirm(ui, "Write", !range.is_empty()) {
            out.send(ops::write_scroll(edit, range));
        }
    }
}
