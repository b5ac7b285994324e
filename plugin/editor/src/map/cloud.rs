//! Paints the dots as textured squares in one mesh, which is kept until they or the camera move.

use std::collections::HashSet;
use std::sync::Arc;

use egui::{Color32, ColorImage, Context, Mesh, Painter, Pos2, Rect, TextureHandle, TextureOptions, Vec2, pos2, vec2};

use super::camera::Camera;
use super::dots::Dots;

/// With more dots than this in view, those that would hide behind another are left out.
const MOST_DOTS: usize = 24_000;
/// With more than this, haloes would only merge into fog.
const MOST_HALOES: usize = 2500;
const RADII: [f32; 2] = [1.4, 4.6];
const GLOW_PIXELS: usize = 64;
const WHOLE_TEXTURE: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));

#[derive(Default)]
pub struct Cloud {
    built_for: Option<(u64, Camera, f32)>,
    meshes: Vec<Arc<Mesh>>,
    /// Drawn for one diameter in pixels, so that its edge is as sharp as the screen allows.
    disc: Option<(usize, TextureHandle)>,
    glow: Option<TextureHandle>,
    /// Of a dot, in points.
    pub radius: f32,
}

impl Cloud {
    pub fn paint(&mut self, painter: &Painter, camera: &Camera, dots: &Dots) {
        let key = Some((dots.generation, *camera, painter.pixels_per_point()));
        if std::mem::replace(&mut self.built_for, key) != key {
            self.build(painter.ctx(), camera, dots);
        }
        painter.extend(self.meshes.iter().cloned().map(egui::Shape::Mesh));
    }

    /// Adds a soft light to what is beneath.
    pub fn glow(&mut self, painter: &Painter, centre: Pos2, radius: f32, colour: Color32) {
        let square = Rect::from_center_size(centre, Vec2::splat(2.0 * radius));
        painter.image(self.glow_texture(painter.ctx()), square, WHOLE_TEXTURE, colour.additive());
    }

    fn glow_texture(&mut self, ctx: &Context) -> egui::TextureId {
        let falloff = |from_centre: f32| (1.0 - from_centre / (0.5 * GLOW_PIXELS as f32)).max(0.0).powi(2);
        self.glow.get_or_insert_with(|| round_texture(ctx, GLOW_PIXELS, falloff)).id()
    }

    fn build(&mut self, ctx: &Context, camera: &Camera, dots: &Dots) {
        let (shown, density) = (visible(camera, dots), ctx.pixels_per_point());
        let room = camera.rect.area() / shown.len().max(1) as f32;
        let pixels = (2.0 * (0.2 * room.sqrt()).clamp(RADII[0], RADII[1]) * density).round() as usize;
        self.radius = 0.5 * pixels as f32 / density;
        self.disc.take_if(|(drawn_for, _)| *drawn_for != pixels);
        let edge = |from_centre: f32| (0.5 * pixels as f32 + 0.5 - from_centre).clamp(0.0, 1.0);
        let disc = self.disc.get_or_insert_with(|| (pixels, round_texture(ctx, pixels + 2, edge))).1.id();
        self.meshes.clear();
        if shown.len() <= MOST_HALOES {
            let strength = (2.4 / (shown.len() as f32).sqrt()).min(0.16);
            // One to a place, or a pile of dots would burn out to white.
            let mut lit = HashSet::new();
            let mut haloes = shown.clone();
            haloes.retain(|(at, _)| lit.insert([at.x, at.y].map(|at| (at / (2.0 * self.radius)) as i32)));
            let haloes = haloes.iter().map(|&(at, shade)| (at, shade.gamma_multiply(strength).additive()));
            let haloes = squares(self.glow_texture(ctx), 13.0 * self.radius, haloes);
            self.meshes.push(haloes);
        }
        self.meshes.push(squares(disc, (pixels + 2) as f32 / density, shown.into_iter()));
    }
}

/// The dots in view. In a crowd, only the brightest in each cell of a fine grid: a lone dot is never lost.
fn visible(camera: &Camera, dots: &Dots) -> Vec<(Pos2, Color32)> {
    let (bounds, scale) = (camera.rect.expand(RADII[1]), camera.scale());
    let origin = camera.place(Pos2::ZERO);
    let placed = dots.positions.iter().zip(&dots.shades).map(|(at, &shade)| (origin + at.to_vec2() * scale, shade));
    let mut shown = Vec::with_capacity(dots.positions.len());
    shown.extend(placed.filter(|(at, _)| bounds.contains(*at)));
    if shown.len() <= MOST_DOTS {
        return shown;
    }
    let cells_per_point = (MOST_DOTS as f32 / bounds.area()).sqrt();
    let [columns, rows] = [bounds.width(), bounds.height()].map(|side| (side * cells_per_point) as usize + 1);
    let mut cells = vec![(Pos2::ZERO, Color32::TRANSPARENT); columns * rows];
    for (at, shade) in shown {
        let place = (at - bounds.min) * cells_per_point;
        let cell = &mut cells[place.y as usize * columns + place.x as usize];
        if shade.a() > cell.1.a() {
            *cell = (at, shade);
        }
    }
    cells.retain(|(_, shade)| shade.a() > 0);
    cells
}

fn squares(texture: egui::TextureId, side: f32, dots: impl ExactSizeIterator<Item = (Pos2, Color32)>) -> Arc<Mesh> {
    const CORNERS: [Pos2; 4] = [pos2(0.0, 0.0), pos2(1.0, 0.0), pos2(0.0, 1.0), pos2(1.0, 1.0)];
    let offsets = CORNERS.map(|uv| (uv, side * (uv - pos2(0.5, 0.5))));
    let indices: Vec<_> = (0..dots.len() as u32).map(|dot| [0, 1, 2, 2, 1, 3].map(|corner| 4 * dot + corner)).collect();
    let corners =
        |(at, color): (Pos2, _)| offsets.map(|(uv, offset)| egui::epaint::Vertex { pos: at + offset, uv, color });
    let vertices: Vec<_> = dots.map(corners).collect();
    Arc::new(Mesh { indices: indices.into_flattened(), vertices: vertices.into_flattened(), texture_id: texture })
}

/// White, as opaque as `opacity` says for each distance in pixels from its centre.
fn round_texture(ctx: &Context, side: usize, opacity: impl Fn(f32) -> f32) -> TextureHandle {
    let pixel = |index: usize| {
        let from_centre = vec2((index % side) as f32, (index / side) as f32) - Vec2::splat(0.5 * (side - 1) as f32);
        let level = (255.0 * opacity(from_centre.length())).round() as u8;
        Color32::from_rgba_premultiplied(level, level, level, level)
    };
    ctx.load_texture("dot", ColorImage::new([side; 2], (0..side * side).map(pixel).collect()), TextureOptions::LINEAR)
}
