//! Draws egui's meshes in software, so that a test can leave a picture with no screen and no graphics driver.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use egui::epaint::{Primitive, Vertex};
use egui::{Color32, ColorImage, Context, FullOutput, ImageData, Pos2, Rect, TextureId, TexturesDelta, pos2};
use egui_kittest::TestRenderer;

/// The textures as they stand. Clones share them.
#[derive(Clone, Default)]
pub struct Raster(Arc<Mutex<HashMap<TextureId, ColorImage>>>);

impl TestRenderer for Raster {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        let mut textures = self.0.lock().unwrap();
        for (id, change) in delta.set.iter().flat_map(|(id, changes)| changes.iter().map(move |change| (id, change))) {
            let ImageData::Color(image) = &change.image;
            let Some([left, top]) = change.pos else {
                textures.insert(*id, ColorImage::clone(image));
                continue;
            };
            let whole = textures.get_mut(id).unwrap();
            for (y, row) in image.pixels.chunks(image.width()).enumerate() {
                whole.pixels[(top + y) * whole.size[0] + left..][..row.len()].copy_from_slice(row);
            }
        }
        delta.clear();
    }
}

impl Raster {
    pub fn save(&self, ctx: &Context, output: &FullOutput, path: &Path) {
        let (scale, textures) = (output.pixels_per_point, self.0.lock().unwrap());
        let screen = ctx.content_rect() * scale;
        let mut image = ColorImage::filled([screen.width() as usize, screen.height() as usize], Color32::BLACK);
        for clipped in ctx.tessellate(output.shapes.clone(), scale) {
            let Primitive::Mesh(mesh) = clipped.primitive else { continue };
            for corners in mesh.triangles() {
                let corners =
                    corners.map(|index| mesh.vertices[index as usize]).map(|v| Vertex { pos: v.pos * scale, ..v });
                fill(&mut image, (clipped.clip_rect * scale).intersect(screen), corners, &textures[&mesh.texture_id]);
            }
        }
        let mut encoder =
            png::Encoder::new(std::fs::File::create(path).unwrap(), image.width() as u32, image.height() as u32);
        encoder.set_color(png::ColorType::Rgb);
        let bytes: Vec<u8> = image.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect();
        encoder.write_header().unwrap().write_image_data(&bytes).unwrap();
    }
}

fn fill(image: &mut ColorImage, clip: Rect, [a, b, c]: [Vertex; 3], texture: &ColorImage) {
    /// Off the pixel's very centre, so that no pixel lies on an edge that two triangles share.
    const SAMPLE: [f64; 2] = [0.500_013, 0.500_007];
    let [pa, pb, pc] = [a, b, c].map(|vertex| [f64::from(vertex.pos.x), f64::from(vertex.pos.y)]);
    let side = |from: [f64; 2], to: [f64; 2], x: f64, y: f64| {
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    };
    let (area, bounds) =
        (side(pa, pb, pc[0], pc[1]), Rect::from_points(&[a.pos, b.pos, c.pos]).expand(0.01).intersect(clip));
    let is_flat = a.color == b.color && b.color == c.color && a.uv == b.uv && b.uv == c.uv;
    let flat = is_flat.then(|| shade([a, b, c], [1.0, 0.0, 0.0], texture));
    for row in bounds.top().round() as usize..bounds.bottom().round() as usize {
        let (y, mut column, end) =
            (row as f64 + SAMPLE[1], bounds.left().round() as usize, bounds.right().round() as usize);
        while column < end {
            let x = column as f64 + SAMPLE[0];
            let (wa, wb) = (side(pb, pc, x, y) / area, side(pc, pa, x, y) / area);
            if wa >= 0.0 && wb >= 0.0 && wa + wb <= 1.0 {
                let weights = [wa as f32, wb as f32, (1.0 - wa - wb) as f32];
                let pixel = &mut image.pixels[row * image.size[0] + column];
                *pixel = pixel.blend(flat.unwrap_or_else(|| shade([a, b, c], weights, texture)));
            }
            column += 1;
        }
    }
}

fn shade([a, b, c]: [Vertex; 3], [wa, wb, wc]: [f32; 3], texture: &ColorImage) -> Color32 {
    let texel = sample(texture, pos2(wa * a.uv.x + wb * b.uv.x + wc * c.uv.x, wa * a.uv.y + wb * b.uv.y + wc * c.uv.y));
    let channel = |i: usize| {
        let tint = wa * f32::from(a.color[i]) + wb * f32::from(b.color[i]) + wc * f32::from(c.color[i]);
        (tint * texel[i] / 255.0 + 0.5) as u8
    };
    Color32::from_rgba_premultiplied(channel(0), channel(1), channel(2), channel(3))
}

/// Between the four nearest texels.
fn sample(texture: &ColorImage, uv: Pos2) -> [f32; 4] {
    let [width, height] = texture.size;
    let (x, y) = ((uv.x * width as f32 - 0.5).max(0.0), (uv.y * height as f32 - 0.5).max(0.0));
    let mut sum = [0.0; 4];
    for (row, down) in [(y as usize, 1.0 - y.fract()), (y as usize + 1, y.fract())] {
        for (column, across) in [(x as usize, 1.0 - x.fract()), (x as usize + 1, x.fract())] {
            let ([r, g, b, a], weight) =
                (texture.pixels[row.min(height - 1) * width + column.min(width - 1)].to_array(), down * across);
            sum = [
                sum[0] + weight * r as f32,
                sum[1] + weight * g as f32,
                sum[2] + weight * b as f32,
                sum[3] + weight * a as f32,
            ];
        }
    }
    sum
}
