//! Draws egui's triangles on the processor, so that a snapshot is the same with any GPU or none.

use std::collections::HashMap;

use egui::epaint::{ImageData, Primitive, Vertex};
use egui::{Color32, ColorImage, Context, FullOutput, Pos2, Rect, TextureId, TexturesDelta, pos2};
use image::RgbaImage;

#[derive(Default)]
pub struct Raster(HashMap<TextureId, ColorImage>);

impl egui_kittest::TestRenderer for Raster {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        for (id, changes) in &delta.set {
            for change in changes {
                let ImageData::Color(part) = &change.image;
                let Some([left, top]) = change.pos else {
                    self.0.insert(*id, ColorImage::clone(part));
                    continue;
                };
                let whole = self.0.get_mut(id).unwrap();
                for (y, row) in (top..).zip(part.pixels.chunks(part.size[0].max(1))) {
                    whole.pixels[y * whole.size[0] + left..][..row.len()].copy_from_slice(row);
                }
            }
        }
        delta.clear();
    }

    fn render(&mut self, ctx: &Context, output: &FullOutput) -> Result<RgbaImage, String> {
        let screen = ctx.content_rect();
        let mut image = RgbaImage::from_pixel(
            screen.width() as u32,
            screen.height() as u32,
            [0, 0, 0, 255].into(),
        );
        for clipped in ctx.tessellate(output.shapes.clone(), 1.0) {
            let Primitive::Mesh(mesh) = clipped.primitive else { continue };
            for corners in mesh.indices.as_chunks::<3>().0 {
                let corners = corners.map(|index| mesh.vertices[index as usize]);
                fill(
                    &mut image,
                    clipped.clip_rect.intersect(screen),
                    corners,
                    &self.0[&mesh.texture_id],
                );
            }
        }
        Ok(image)
    }
}

fn fill(image: &mut RgbaImage, clip: Rect, corners: [Vertex; 3], texture: &ColorImage) {
    let [a, b, c] = corners.map(|corner| corner.pos);
    let area = |p: Pos2, q: Pos2, r: Pos2| (q.x - p.x) * (r.y - p.y) - (q.y - p.y) * (r.x - p.x);
    let (bounds, whole) =
        (Rect::from_points(&[a, b, c]).expand(0.5).intersect(clip), area(a, b, c));
    for y in bounds.top().round() as u32..bounds.bottom().round() as u32 {
        for x in bounds.left().round() as u32..bounds.right().round() as u32 {
            // Off the pixel's centre, which often lies on the edge between two triangles.
            let at = pos2(x as f32 + 0.503, y as f32 + 0.507);
            let shares = [area(at, b, c) / whole, area(a, at, c) / whole, area(a, b, at) / whole];
            if !shares.iter().all(|share| (0.0..=1.0).contains(share)) {
                continue;
            }
            let blend = |of: &dyn Fn(Vertex) -> f32| {
                (0..3).map(|k| shares[k] * of(corners[k])).sum::<f32>()
            };
            let [u, v] = [0, 1].map(|axis| {
                ((blend(&|corner| corner.uv[axis]) * texture.size[axis] as f32) as usize)
                    .min(texture.size[axis] - 1)
            });
            let texel: Color32 = texture[(u, v)];
            let colour = [0, 1, 2, 3]
                .map(|k| blend(&|corner| corner.color[k].into()) * f32::from(texel[k]) / 255.0);
            for (old, new) in image[(x, y)].0.iter_mut().zip(colour).take(3) {
                *old = (new + f32::from(*old) * (1.0 - colour[3] / 255.0)).round() as u8;
            }
        }
    }
}
