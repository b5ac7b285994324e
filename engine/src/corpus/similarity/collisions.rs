//! Parts dots that lie on each other, so that each can be seen and aimed at.

use super::{Place, spacing};

/// Dots push each other until they are this many spacings apart.
const ROOM: f32 = 0.7;
const STEPS: usize = 12;
/// In a heap of copies, a dot feels no more than so many in each row of cells.
const MAX_FELT: usize = 24;
/// The border that is kept free, so that no dot is cut by the view's edge.
const MARGIN: f32 = 0.01;

pub(super) fn separate(places: &mut [Place]) {
    let room = ROOM * spacing(places.len());
    let side = (room.recip() as usize).max(1);
    let cell = |place: &Place| place.map(|along| ((along * side as f32) as usize).min(side - 1));
    let index = |place: &Place| cell(place)[0] * side + cell(place)[1];
    for _ in 0..STEPS {
        // A counting sort by cell. Afterwards each cell's dots begin at its own entry, and end at the next.
        let mut starts = vec![0; side * side + 1];
        places.iter().for_each(|place| starts[index(place)] += 1);
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut sorted = vec![[0.0; 2]; places.len()];
        for place in places.iter() {
            starts[index(place)] -= 1;
            sorted[starts[index(place)]] = *place;
        }
        for place in places.iter_mut() {
            let [rows, columns] = cell(place).map(|own| own.saturating_sub(1)..side.min(own + 2));
            let mut push = [0.0f32; 2];
            for row in rows {
                for other in
                    sorted[starts[row * side + columns.start]..starts[row * side + columns.end]].iter().take(MAX_FELT)
                {
                    let [x, y] = [place[0] - other[0], place[1] - other[1]];
                    let distance = (x * x + y * y).sqrt().max(1e-9);
                    let share = 0.4 * (room - distance).max(0.0) / distance;
                    push = [push[0] + share * x, push[1] + share * y];
                }
            }
            *place = [0, 1].map(|axis| (place[axis] + push[axis].clamp(-0.5 * room, 0.5 * room)).clamp(0.0, 1.0));
        }
    }
    places.as_flattened_mut().iter_mut().for_each(|along| *along = MARGIN + (1.0 - 2.0 * MARGIN) * *along);
}
