//! Moves units from where they are dense to where they are sparse, along the gradient of the density's potential
//! (Gastner, Seguy and More, Fast flow-based algorithm for creating density-equalizing map projections, 2018).
//! Poisson's equation is solved on a grid by cosine transform, so nothing flows through the square's sides.

use std::f32::consts::PI;

use multiversion::multiversion;

use super::{Place, spacing};

const MAX_CELLS: usize = 96;
/// The share of the way to an even density that one push goes.
const RATE: f32 = 0.3;

/// Square, row by row. All have one more row and column than the grid has cells, for the cells' corners.
type Matrix = Vec<f32>;

pub(super) struct Pressure {
    cells: usize,
    /// Detail finer than this is not felt.
    resolution: f32,
    /// From the cells to the waves, and from the waves to their values and their slopes at the corners.
    analysis: Matrix,
    values: Matrix,
    slopes: Matrix,
}

impl Pressure {
    pub fn new(units: usize) -> Self {
        let cells = ((1.5 / spacing(units)) as usize).clamp(8, MAX_CELLS);
        let matrix = |entry: &dyn Fn(f32, f32) -> f32| -> Matrix {
            let entry = |row: usize, column: usize| entry(row as f32, column as f32);
            (0..=cells).flat_map(|row| (0..=cells).map(move |column| entry(row, column))).collect()
        };
        let angle = |wave: f32, at: f32| PI * wave * at / cells as f32;
        Self {
            cells,
            resolution: 0.5 * spacing(units).max(1.5 / MAX_CELLS as f32),
            analysis: matrix(&|wave, cell| (wave + 1.0).min(2.0) * angle(wave, cell + 0.5).cos()),
            values: matrix(&|corner, wave| angle(wave, corner).cos()),
            slopes: matrix(&|corner, wave| PI * wave * angle(wave, corner).sin()),
        }
    }

    /// `blur` multiplies the resolution.
    pub fn push(&self, places: &mut [Place], blur: f32) {
        let (side, width) = (self.cells + 1, blur * self.resolution);
        let mut density = vec![0.0; side * side];
        for place in places.iter() {
            let corners = self.around(place.map(|along| along * self.cells as f32 - 0.5), self.cells - 1);
            corners.into_iter().for_each(|(cell, weight)| density[cell] += weight / places.len() as f32);
        }
        let mut potential = self.transform(&self.analysis, &density, &self.analysis);
        let squares: Vec<f32> = (0..side).map(|wave| (PI * wave as f32).powi(2)).collect();
        let kept: Vec<f32> = squares.iter().map(|square| (-0.5 * square * width * width).max(-20.0).exp()).collect();
        for (row, waves) in potential.chunks_mut(side).enumerate() {
            for (column, wave) in waves.iter_mut().enumerate() {
                *wave *=
                    if row + column == 0 { 0.0 } else { kept[row] * kept[column] / (squares[row] + squares[column]) };
            }
        }
        let flows = [(&self.slopes, &self.values), (&self.values, &self.slopes)];
        let flows = flows.map(|(across, up)| self.transform(across, &potential, up));
        let limit = 0.5 * width.max(1.0 / self.cells as f32);
        for place in places {
            let corners = self.around(place.map(|along| along * self.cells as f32), self.cells);
            let [x, y] =
                flows.each_ref().map(|flow| RATE * corners.iter().map(|&(at, share)| share * flow[at]).sum::<f32>());
            // A unit that leapt further than the detail it feels would pass its neighbours.
            let share = (limit / (x * x + y * y).sqrt()).min(1.0);
            *place = [place[0] + share * x, place[1] + share * y].map(|along| along.clamp(0.0, 1.0));
        }
    }

    /// The four grid points round a position, up to `last` on each axis, with their bilinear weights.
    #[inline]
    fn around(&self, position: [f32; 2], last: usize) -> [(usize, f32); 4] {
        let [(row, x), (column, y)] = position.map(|along| {
            let index = (along as usize).min(last - 1);
            (index, (along - index as f32).clamp(0.0, 1.0))
        });
        let (at, side) = (row * (self.cells + 1) + column, self.cells + 1);
        [(at, (1.0 - x) * (1.0 - y)), (at + 1, (1.0 - x) * y), (at + side, x * (1.0 - y)), (at + side + 1, x * y)]
    }

    /// Applies one matrix along each axis of the grid.
    fn transform(&self, across: &Matrix, grid: &Matrix, up: &Matrix) -> Matrix {
        let side = self.cells + 1;
        transposed_product(up, &transposed_product(across, grid, side), side)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn transposed_product(left: &[f32], right: &[f32], side: usize) -> Matrix {
    let (mut product, mut sums) = (vec![0.0; side * side], vec![0.0; side]);
    for (row, weights) in left.chunks_exact(side).enumerate() {
        sums.fill(0.0);
        for (weight, values) in weights.iter().zip(right.chunks_exact(side)) {
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
        sums.iter().enumerate().for_each(|(column, &sum)| product[column * side + row] = sum);
    }
    product
}
