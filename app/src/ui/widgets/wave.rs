//! Drawing a waveform along either axis.

use std::sync::LazyLock;

use beatloom_engine::Peak;
use egui::{Mesh, Painter, Pos2};

use crate::ui::theme::Palette;

/// For each level. Quiet passages are lifted a little, as on a DJ's display.
static HEIGHTS: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| (level as f32 / 255.0).powf(0.8)));

/// The share of the wave's height that each band and those inside it take: treble in the middle, bass outside.
fn shares(peak: Peak) -> [f32; 3] {
    let [low, mid, high] = [peak.low, peak.mid, peak.high].map(f32::from);
    // Peaks make too little of the bass, whose power is steady.
    let whole = (1.5 * low + mid + 0.7 * high).max(1.0);
    [1.0, (mid + 0.7 * high) / whole, 0.7 * high / whole]
}

/// The wave in three colours for bass, middle and treble, each as thick as its share, at `opacity`.
///
/// Each peak has its place along the wave. `point` takes that, and a level from -1 to 1 across it.
pub fn paint_peaks(
    painter: &Painter,
    peaks: &[(f32, Peak)],
    opacity: f32,
    point: impl Fn(f32, f32) -> Pos2,
) {
    let palette = Palette::of(painter.ctx());
    let bands = palette.bands.map(|colour| palette.tint(colour, opacity));
    let mut mesh = Mesh::default();
    mesh.reserve_vertices(2 * bands.len() * peaks.len());
    mesh.reserve_triangles(2 * bands.len() * peaks.len());
    for (band, shade) in bands.into_iter().enumerate() {
        for (index, (along, peak)) in peaks.iter().enumerate() {
            let height = HEIGHTS[usize::from(peak.all)] * shares(*peak)[band];
            let first = mesh.vertices.len() as u32;
            mesh.colored_vertex(point(*along, -height), shade);
            mesh.colored_vertex(point(*along, height), shade);
            if index > 0 {
                mesh.add_triangle(first - 2, first - 1, first);
                mesh.add_triangle(first - 1, first, first + 1);
            }
        }
    }
    painter.add(mesh);
}
