//! The one transform between beats and points on the screen.

use std::ops::Range;

use beatloom_formats::model::Beat;
use egui::Rangef;

/// Points a beat: a day fits the window at one end, and a millisecond can be seen at the other.
const SCALES: (f64, f64) = (0.003, 6000.0);
/// What a project with nothing in it shows: sixteen bars.
pub const EMPTY_BEATS: f64 = 64.0;
/// Room before beat 0, so that a note there is drawn whole.
const MARGIN: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The beat at the left edge.
    left: f64,
    /// Points a beat.
    scale: f64,
    pub across: Rangef,
}

impl Default for View {
    fn default() -> Self {
        Self { left: 0.0, scale: 24.0, across: Rangef::new(0.0, 600.0) }
    }
}

impl View {
    /// Shows `beats` exactly across `across`.
    pub fn spanning(beats: Range<f64>, across: Rangef) -> Self {
        Self {
            left: beats.start,
            scale: f64::from(across.span().max(1.0)) / (beats.end - beats.start),
            across,
        }
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Clamped to a little outside the screen, where `f32` would lose its precision.
    pub fn x(&self, beats: f64) -> f32 {
        self.across.min + ((beats - self.left) * self.scale).clamp(-1e5, 1e5) as f32
    }

    pub fn x_of(&self, beat: Beat) -> f32 {
        self.x(beat.as_f64())
    }

    pub fn beats(&self, x: f32) -> f64 {
        self.left + f64::from(x - self.across.min) / self.scale
    }

    pub fn visible(&self) -> Range<f64> {
        self.left..self.beats(self.across.max)
    }

    pub fn scroll_to(&mut self, left: f64) {
        self.left = left.clamp(-MARGIN / self.scale, 1e9);
    }

    pub fn scroll_by(&mut self, points: f32) {
        self.scroll_to(self.left + f64::from(points) / self.scale);
    }

    /// Keeps what is at `x` there.
    pub fn zoom(&mut self, factor: f64, x: f32) {
        let held = self.beats(x);
        self.scale = (self.scale * factor).clamp(SCALES.0, SCALES.1);
        self.scroll_to(held - f64::from(x - self.across.min) / self.scale);
    }

    pub fn fit(&mut self, beats: f64) {
        self.scale =
            ((f64::from(self.across.span()) - 3.0 * MARGIN) / beats).clamp(SCALES.0, SCALES.1);
        self.scroll_to(f64::MIN);
    }

    /// The columns, `width` apart, that cover `across`, each as its x and its beats.
    /// They are fixed to the timeline, so that a waveform does not shimmer as it scrolls.
    pub fn columns(
        &self,
        across: Rangef,
        width: f32,
    ) -> impl Iterator<Item = (f32, Range<f64>)> + use<> {
        let view = *self;
        let beats = f64::from(width) / self.scale;
        let [first, last] = [across.min.max(self.across.min), across.max.min(self.across.max)]
            .map(|x| (self.beats(x) / beats).floor() as i64);
        (first..=last + 1).map(move |column| {
            (view.x(column as f64 * beats), column as f64 * beats..(column + 1) as f64 * beats)
        })
    }
}
