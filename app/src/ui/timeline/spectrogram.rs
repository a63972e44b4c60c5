//! The spectrogram lane: the songs that are playing, before their effects.

use std::sync::Arc;

use beatloom_engine::Plan;
use beatloom_engine::analysis::Spectrogram;
use egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions, pos2};

use super::View;
use super::canvas::Canvas;
use crate::session::Loaded;
use crate::ui::theme::Palette;

#[derive(Default)]
pub(super) struct Picture {
    texture: Option<TextureHandle>,
    /// The view, the plan and the number of songs that were ready when it was made.
    made_for: Option<(View, Arc<Plan>, usize)>,
}

impl Picture {
    pub fn paint(&mut self, canvas: &Canvas<'_>) {
        let scene = canvas.scene;
        let view = canvas.view;
        let plan = &canvas.scene.session.sound.plan;
        let shown = scene
            .arrangement()
            .clips
            .iter()
            .filter(|clip| canvas.shows(canvas.rect(clip.start, clip.end)));
        let ready = shown.filter_map(|clip| {
            match scene.session.media.spectrogram(&clip.song.as_ref()?.1.path) {
                Loaded::Ready(picture) => {
                    Some((canvas.rect(clip.start, clip.end), plan.route(clip.deck)?, picture))
                }
                _ => None,
            }
        });
        let songs: Vec<_> = ready.collect();
        if !self.made_for.as_ref().is_some_and(|made| {
            made.0 == view && Arc::ptr_eq(&made.1, plan) && made.2 == songs.len()
        }) {
            let width = view.across.span().max(1.0) as usize;
            let mut levels = vec![0; width * Spectrogram::BANDS];
            for (rect, route, picture) in &songs {
                for column in (rect.left() - view.across.min) as usize
                    ..((rect.right() - view.across.min) as usize).min(width)
                {
                    let time = scene
                        .arrangement()
                        .tempo
                        .seconds_at(view.beats(view.across.min + column as f32 + 0.5));
                    for (row, level) in route
                        .source_at(time)
                        .and_then(|place| picture.at(place))
                        .into_iter()
                        .flatten()
                        .rev()
                        .enumerate()
                    {
                        levels[row * width + column] = (*level).max(levels[row * width + column]);
                    }
                }
            }
            let colours: Vec<_> = (0..=u8::MAX).map(Palette::spectrum).collect();
            let image = ColorImage::new(
                [width, Spectrogram::BANDS],
                levels.into_iter().map(|level| colours[usize::from(level)]).collect(),
            );
            self.texture = Some(canvas.painter.ctx().load_texture(
                "spectrogram",
                image,
                TextureOptions::LINEAR,
            ));
            self.made_for = Some((view, plan.clone(), songs.len()));
        }
        if let Some(texture) = &self.texture {
            canvas.painter.image(
                texture.id(),
                canvas.body,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
    }
}
