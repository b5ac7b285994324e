//! Icons, drawn as lines so that they are sharp at any zoom.

use std::f32::consts::TAU;

use egui::{Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Icon {
    Left,
    Right,
    Up,
    Down,
    Plus,
    Minus,
    Close,
    Check,
    Undo,
    Redo,
    Save,
    Menu,
    Folder,
    File,
    Play,
    Target,
    Lasso,
    Move,
    Fit,
    Keys,
    Warning,
    Star,
    Microphone,
    Locked,
    Unlocked,
    List,
}

/// Lines through points from -6 to 6.
type Strokes = &'static [&'static [[i8; 2]]];

impl Icon {
    fn strokes(self) -> Strokes {
        match self {
            Self::Left => &[&[[2, -4], [-2, 0], [2, 4]]],
            Self::Right => &[&[[-2, -4], [2, 0], [-2, 4]]],
            Self::Up => &[&[[-4, 2], [0, -2], [4, 2]]],
            Self::Down => &[&[[-4, -2], [0, 2], [4, -2]]],
            Self::Plus => &[&[[-5, 0], [5, 0]], &[[0, -5], [0, 5]]],
            Self::Minus => &[&[[-5, 0], [5, 0]]],
            Self::Close => &[&[[-4, -4], [4, 4]], &[[-4, 4], [4, -4]]],
            Self::Check => &[&[[-4, 0], [-1, 3], [5, -4]]],
            Self::Undo | Self::Redo => &[
                &[[-2, -5], [-5, -2], [-2, 1]],
                &[[-5, -2], [2, -2], [4, -1], [5, 1], [5, 2], [4, 4], [2, 5], [-1, 5]],
            ],
            Self::Save => &[&[[0, -6], [0, 2]], &[[-3, -1], [0, 2], [3, -1]], &[[-6, 2], [-6, 6], [6, 6], [6, 2]]],
            Self::Menu => &[&[[-5, -4], [5, -4]], &[[-5, 0], [5, 0]], &[[-5, 4], [5, 4]]],
            Self::Folder => &[&[[-6, -5], [-2, -5], [0, -3], [6, -3], [6, 5], [-6, 5], [-6, -5]]],
            Self::File => &[&[[-4, -6], [1, -6], [5, -2], [5, 6], [-4, 6], [-4, -6]]],
            Self::Play => &[&[[-3, -5], [5, 0], [-3, 5], [-3, -5]]],
            Self::Target => &[&[[0, -7], [0, -3]], &[[0, 7], [0, 3]], &[[-7, 0], [-3, 0]], &[[7, 0], [3, 0]]],
            Self::Lasso => {
                &[&[[-3, 2], [-6, 0], [-6, -3], [-2, -5], [3, -5], [6, -3], [6, 0], [2, 2], [-3, 2], [-2, 5], [-4, 7]]]
            }
            Self::Move => &[
                &[[-6, 0], [6, 0]],
                &[[0, -6], [0, 6]],
                &[[-4, -2], [-6, 0], [-4, 2]],
                &[[4, -2], [6, 0], [4, 2]],
                &[[-2, -4], [0, -6], [2, -4]],
                &[[-2, 4], [0, 6], [2, 4]],
            ],
            Self::Fit => &[
                &[[-5, -2], [-5, -5], [-2, -5]],
                &[[2, -5], [5, -5], [5, -2]],
                &[[5, 2], [5, 5], [2, 5]],
                &[[-2, 5], [-5, 5], [-5, 2]],
            ],
            Self::Keys => &[
                &[[-7, -4], [7, -4], [7, 5], [-7, 5], [-7, -4]],
                &[[-3, 2], [3, 2]],
                &[[-4, -1], [-3, -1]],
                &[[-1, -1], [1, -1]],
                &[[3, -1], [4, -1]],
            ],
            Self::Star => &[],
            Self::Microphone => &[
                &[[-2, -5], [0, -6], [2, -5], [2, 0], [0, 1], [-2, 0], [-2, -5]],
                &[[-5, -1], [-4, 2], [0, 4], [4, 2], [5, -1]],
                &[[0, 4], [0, 7]],
            ],
            Self::Locked => &[
                &[[-4, -1], [4, -1], [4, 5], [-4, 5], [-4, -1]],
                &[[-2, -1], [-2, -4], [-1, -5], [1, -5], [2, -4], [2, -1]],
            ],
            Self::Unlocked => &[
                &[[-4, -1], [4, -1], [4, 5], [-4, 5], [-4, -1]],
                &[[2, -1], [2, -5], [3, -6], [5, -6], [6, -5], [6, -3]],
            ],
            Self::List => &[&[[-6, -5], [6, -5], [6, 5], [-6, 5], [-6, -5]], &[[-1, -5], [-1, 5]]],
            Self::Warning => &[&[[0, -6], [6, 5], [-6, 5], [0, -6]], &[[0, -2], [0, 1]], &[[0, 2], [0, 3]]],
        }
    }

    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let stroke = Stroke::new(1.3, colour);
        let across = if self == Self::Redo { -1.0 } else { 1.0 };
        for line in self.strokes() {
            let mut points: Vec<_> =
                line.iter().map(|&[x, y]| centre + vec2(across * f32::from(x), y.into())).collect();
            if points.first() == points.last() {
                points.pop();
                painter.add(Shape::closed_line(points, stroke));
            } else {
                painter.line(points, stroke);
            }
        }
        if self == Self::Star {
            let point = |step: u8| {
                centre + [6.0, 2.7][usize::from(step % 2)] * Vec2::angled(TAU * (f32::from(step) / 10.0 - 0.25))
            };
            painter.add(Shape::closed_line((0..10).map(point).collect(), Stroke::new(1.1, colour)));
        }
        if self == Self::Target {
            let ring = (0..20).map(|step| centre + 4.8 * Vec2::angled(TAU * step as f32 / 20.0));
            painter.add(Shape::closed_line(ring.collect(), stroke));
        }
    }
}
