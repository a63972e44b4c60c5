//! The waveform or spectrogram behind the notes: the songs that are playing, before their effects.

use beatloom_engine::analysis::Spectrogram;
use beatloom_formats::model::{Clip, Seconds};
use egui::{Color32, ColorImage, FontId, Rect, TextureHandle, TextureOptions, pos2};

use super::stage::Stage;
use crate::session::Loaded;
use crate::ui::theme::Palette;
use crate::ui::widgets::paint_peaks;

#[derive(Default)]
pub(super) struct Backdrop {
    texture: Option<TextureHandle>,
}

impl Backdrop {
    pub fn paint(&mut self, stage: &Stage<'_>) {
        let arrangement = stage.scene.session.heard_arrangement();
        let [first, last] =
            [stage.visible.start, stage.visible.end].map(|beats| arrangement.note_to_master(beats));
        let clips: Vec<_> = arrangement
            .clips
            .iter()
            .filter(|clip| clip.start.as_f64() <= last && clip.end.as_f64() >= first)
            .collect();
        // Rows keep to the music and not to the screen, or they would shimmer as it scrolls.
        let top = stage.area.top()
            + (stage.axis.y(stage.axis.position.floor()) - stage.area.top()).rem_euclid(1.0)
            - 1.0;
        let times: Vec<_> = (0..=stage.area.height() as usize + 1)
            .map(|row| stage.axis.time(top + row as f32))
            .collect();
        let area = Rect::from_x_y_ranges(stage.across, top..=top + times.len() as f32);
        stage.painter.rect_filled(area, 0.0, stage.scene.palette.lane);
        if arrangement.clips.is_empty() {
            if !stage.scene.chart().details().is_keysounded {
                remark(stage, "Drop a song on the window");
            }
        } else if stage.scene.preferences.spectrogram {
            self.paint_spectrogram(stage, area, &clips, &times);
        } else {
            for clip in clips.iter() {
                paint_wave(stage, area, clip, &times);
            }
        }
    }

    fn paint_spectrogram(
        &mut self,
        stage: &Stage<'_>,
        area: Rect,
        clips: &[&Clip],
        times: &[Seconds],
    ) {
        let session = stage.scene.session;
        let mut levels = vec![[0_u8; Spectrogram::BANDS]; times.len()];
        for clip in clips {
            let picture = clip.song.as_ref().map(|(_, song)| session.media.spectrogram(&song.path));
            let Some((Loaded::Ready(picture), route)) =
                picture.zip(session.sound.plan.route(clip.deck))
            else {
                continue;
            };
            for (row, time) in levels.iter_mut().zip(times) {
                let heard = route.source_at(*time).and_then(|place| picture.at(place));
                for (level, own) in row.iter_mut().zip(heard.into_iter().flatten()) {
                    *level = (*level).max(*own);
                }
            }
        }
        let colours: Vec<_> = (0..=u8::MAX).map(Palette::spectrum).collect();
        let pixels =
            levels.as_flattened().iter().map(|level| colours[usize::from(*level)]).collect();
        let image = ColorImage::new([Spectrogram::BANDS, times.len()], pixels);
        let texture = self.texture.insert(stage.painter.ctx().load_texture(
            "field",
            image,
            TextureOptions::LINEAR,
        ));
        stage.painter.image(
            texture.id(),
            area,
            Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
            Color32::from_gray(120),
        );
    }
}

fn paint_wave(stage: &Stage<'_>, area: Rect, clip: &Clip, times: &[Seconds]) {
    let session = stage.scene.session;
    let peaks = clip.song.as_ref().map(|(_, song)| session.media.peaks(&song.path));
    match peaks.zip(session.sound.plan.route(clip.deck)) {
        Some((Loaded::Ready(peaks), route)) => {
            let peak = |pair: &[Seconds]| {
                route
                    .source_between(pair[0], pair[1])
                    .map(|(from, to)| peaks.between(from, to))
                    .unwrap_or_default()
            };
            let rows: Vec<_> = times
                .windows(2)
                .enumerate()
                .map(|(row, pair)| (area.top() + row as f32 + 0.5, peak(pair)))
                .collect();
            let mut faint = stage.painter.clone();
            faint.multiply_opacity(0.34);
            paint_peaks(&faint, &rows, 0.8, |y, level| {
                pos2(area.center().x + level * area.width() / 2.0, y)
            });
        }
        Some((Loaded::Waiting, _)) => remark(stage, "Reading the song…"),
        _ => remark(stage, "No audio: use File > Locate audio"),
    }
}

fn remark(stage: &Stage<'_>, text: &str) {
    let room = (stage.across.min - stage.area.left() - 44.0).max(70.0);
    let text = stage.painter.layout(
        text.to_owned(),
        FontId::proportional(12.0),
        stage.scene.palette.weak,
        room,
    );
    stage.painter.galley(stage.area.min + egui::vec2(8.0, 8.0), text, stage.scene.palette.weak);
}
