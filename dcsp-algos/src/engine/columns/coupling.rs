//! What ties blocks together: a sum over them, with a range and a convex cost.

use itertools::Itertools;

/// The price of a sum crosses its sharpest bend while the sum moves by this many of its largest addend.
const SOFTNESS: f64 = 10.0;

#[derive(Debug)]
pub struct Coupling {
    /// The sum and its cost at each corner, ascending. It cannot lie beyond them.
    corners: Vec<[f64; 2]>,
    slopes: Vec<f64>,
    largest_addend: f64,
    /// How fast the price follows the sum.
    pub stiffness: f64,
}

impl Coupling {
    /// The lower convex hull of these sums, which ascend, and their costs.
    pub fn below(points: impl Iterator<Item = [i128; 2]>, largest_addend: i128) -> Self {
        let mut hull: Vec<[i128; 2]> = Vec::new();
        for point @ [x, y] in points {
            while let &[.., [ax, ay], [bx, by]] = &hull[..]
                && (by - ay) * (x - ax) >= (y - ay) * (bx - ax)
            {
                hull.pop();
            }
            hull.push(point);
        }
        let corners = hull.iter().map(|it| it.map(|number| number as f64)).collect_vec();
        let slopes = corners.iter().tuple_windows().map(|(a, b)| (b[1] - a[1]) / (b[0] - a[0]));
        Self {
            slopes: slopes.collect(),
            corners,
            largest_addend: largest_addend as f64,
            stiffness: 0.0,
        }
    }

    /// The most that one addend costs more on one side of a corner than on the other.
    pub fn bend(&self) -> f64 {
        let bends = self.slopes.iter().tuple_windows().map(|(a, b)| b - a);
        bends.fold(0.0, f64::max) * self.largest_addend
    }

    /// One with no bend of its own has only its range to keep, against the `steepest` of the others.
    pub fn stiffen(&mut self, steepest: f64) {
        let bend = if self.bend() > 0.0 { self.bend() } else { steepest };
        self.stiffness = bend / (SOFTNESS * self.largest_addend * self.largest_addend);
    }

    /// The slope of the cost at `sum`, smoothed around an earlier price: one step of the method of multipliers.
    #[inline]
    pub fn price(&self, sum: f64, anchor: f64) -> f64 {
        let at = |corner: usize| anchor + self.stiffness * (sum - self.corners[corner][0]);
        let (mut corner, mut end) = (0, self.slopes.len());
        while corner < end {
            let middle = (corner + end) / 2;
            if at(middle) <= self.slopes[middle] { end = middle } else { corner = middle + 1 }
        }
        if corner == 0 { at(0) } else { at(corner).max(self.slopes[corner - 1]) }
    }

    /// Of the nearest sum in its range.
    pub fn cost(&self, sum: f64) -> f64 {
        let corner = self.corners.partition_point(|it| it[0] <= sum).saturating_sub(1);
        let [x, y] = self.corners[corner];
        y + self.slopes.get(corner).map_or(0.0, |slope| slope * (sum - x).max(0.0))
    }

    /// The least that it costs if it is paid `price` for each unit of its sum.
    pub fn least_at(&self, price: f64) -> f64 {
        self.corners.iter().map(|[sum, cost]| cost - price * sum).fold(f64::INFINITY, f64::min)
    }

    /// The largest number on the way to that.
    pub fn magnitude_at(&self, price: f64) -> f64 {
        self.corners.iter().map(|[sum, cost]| cost.abs() + (price * sum).abs()).fold(0.0, f64::max)
    }
}
