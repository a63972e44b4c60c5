//! Drawing a waveform along either axis.

use std::sync::LazyLock;

use beatloom_engine::Peak;
use egui::{Color32, Mesh, Painter, Pos2};

use crate::ui::theme::Palette;

/// For each level. Quiet passages are lifted a little, as on a DJ's display.
static HEIGHTS: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| (level as f32 / 255.0).powf(0.8)));

/// Three shades of `colour`: bass darkest, treble brightest.
///
/// Each peak has its place along the wave. `point` takes that, and a level from -1 to 1 across it.
pub fn paint_peaks(
    painter: &Painter,
    peaks: &[(f32, Peak)],
    colour: Color32,
    point: impl Fn(f32, f32) -> Pos2,
) {
    let palette = Palette::of(painter.ctx());
    type Height = fn(Peak) -> u8;
    let bands: [(Height, Color32); 3] = [
        (|peak| peak.all.min(peak.low.max(peak.mid)).max(peak.all / 2), palette.tint(colour, 0.5)),
        (|peak| peak.mid.min(peak.all) / 4 * 3, colour),
        (|peak| peak.high.min(peak.all) / 2, colour.lerp_to_gamma(palette.strong, 0.75)),
    ];
    let mut mesh = Mesh::default();
    mesh.reserve_vertices(2 * bands.len() * peaks.len());
    mesh.reserve_triangles(2 * bands.len() * peaks.len());
    for (level, shade) in bands {
        for (index, (along, peak)) in peaks.iter().enumerate() {
            let height = HEIGHTS[usize::from(level(*peak))];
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
