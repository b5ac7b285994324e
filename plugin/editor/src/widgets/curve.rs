//! A break-point curve that is drawn with the mouse.

use egui::{Color32, Pos2, Stroke};

use super::Plot;
use crate::theme;

/// How near, in points, the mouse must be to take hold of a point.
const REACH: f32 = 10.0;

/// Shows and edits points that run from left to right. A press adds one, up to `most`; a drag moves one between its
/// neighbours; a double or right click removes one, down to two. True if they changed.
pub fn curve(plot: &Plot, points: &mut Vec<[f32; 2]>, most: usize, colour: Color32) -> bool {
    let before = points.clone();
    let held = edit(plot, points, most);
    let (first, last) = (points.first().copied(), points.last().copied());
    let lead = first.filter(|[x, _]| x > plot.x.start()).map(|[_, y]| [*plot.x.start(), y]);
    let tail = last.filter(|[x, _]| x < plot.x.end()).map(|[_, y]| [*plot.x.end(), y]);
    plot.area(lead.into_iter().chain(points.iter().copied()).chain(tail), colour);
    let lit = held.or_else(|| plot.response.hover_pos().and_then(|at| nearest(plot, points, at)));
    for (index, &point) in points.iter().enumerate() {
        let (radius, fill) = if lit == Some(index) { (4.5, theme::TEXT) } else { (3.2, theme::WELL) };
        plot.painter.circle(plot.place(point), radius, fill, Stroke::new(1.5, colour));
    }
    *points != before
}

fn nearest(plot: &Plot, points: &[[f32; 2]], at: Pos2) -> Option<usize> {
    let distances = points.iter().map(|&point| plot.place(point).distance(at)).enumerate();
    distances.filter(|(_, distance)| *distance < REACH).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// Gives the point that is being dragged.
fn edit(plot: &Plot, points: &mut Vec<[f32; 2]>, most: usize) -> Option<usize> {
    let (response, ctx) = (&plot.response, &plot.response.ctx);
    let at = response.interact_pointer_pos()?;
    if response.double_clicked() || response.secondary_clicked() {
        if let Some(index) = nearest(plot, points, at).filter(|_| points.len() > 2) {
            points.remove(index);
        }
        return None;
    }
    if response.clicked() || response.drag_started() {
        let origin = ctx.input(|input| input.pointer.press_origin()).unwrap_or(at);
        let held = nearest(plot, points, origin).or_else(|| {
            let index = points.partition_point(|point| point[0] < plot.value(origin)[0]);
            (points.len() < most).then(|| points.insert(index, plot.value(origin))).map(|()| index)
        });
        ctx.data_mut(|data| data.insert_temp(response.id, held));
    }
    let held = ctx.data(|data| data.get_temp::<Option<usize>>(response.id)).flatten();
    let index = held.filter(|&index| response.dragged() && index < points.len())?;
    let [x, y] = plot.value(at);
    let left = index.checked_sub(1).map_or(x, |before| points[before][0]);
    points[index] = [x.max(left).min(points.get(index + 1).map_or(f32::INFINITY, |after| after[0])), y];
    Some(index)
}
