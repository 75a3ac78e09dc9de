//! A product of elementary matrices, which is how triangles and pivots are kept.

/// Smaller numbers are rounding errors.
pub const NEGLIGIBLE: f64 = 1e-12;

/// The entries of a vector that are not 0, with their positions.
pub type Sparse = Vec<(u32, f64)>;

/// Matrices that each differ from the identity in one column.
#[derive(Debug, Default)]
pub struct Etas {
    /// The row and the value of each one's pivot, and where its other entries lie.
    heads: Vec<(u32, f64, u32, u32)>,
    entries: Sparse,
}

impl Etas {
    pub fn push(&mut self, row: u32, pivot: f64, others: impl IntoIterator<Item = (u32, f64)>) {
        let start = self.entries.len() as u32;
        self.entries.extend(others);
        if pivot != 1.0 || self.entries.len() as u32 > start {
            self.heads.push((row, pivot, start, self.entries.len() as u32));
        }
    }

    pub fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    /// Gives each entry another row. One that gets none is dropped.
    pub fn rename(&mut self, rows: &[Option<u32>]) {
        for entry in &mut self.entries {
            *entry = rows[entry.0 as usize].map_or((0, 0.0), |row| (row, entry.1));
        }
    }

    pub fn size(&self) -> usize {
        self.heads.len() + self.entries.len()
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = (u32, f64, &[(u32, f64)])> + Clone {
        let heads = self.heads.iter();
        heads.map(|&(row, pivot, start, end)| {
            (row, pivot, &self.entries[start as usize..end as usize])
        })
    }

    /// Applies the inverse of each in turn, and returns the work.
    pub fn solve(&self, vector: &mut [f64]) -> usize {
        let mut work = self.heads.len() / 2;
        for &(row, pivot, start, end) in &self.heads {
            let value = &mut vector[row as usize];
            if value.abs() > NEGLIGIBLE {
                *value /= pivot;
                let (value, others) = (*value, &self.entries[start as usize..end as usize]);
                others.iter().for_each(|&(at, times)| vector[at as usize] -= times * value);
                work += 4 + others.len();
            }
        }
        work
    }

    /// The same for their transposes, from the last to the first.
    pub fn solve_transposed(&self, vector: &mut [f64]) -> usize {
        for (row, pivot, others) in self.iter().rev() {
            let sum: f64 = others.iter().map(|&(at, times)| times * vector[at as usize]).sum();
            vector[row as usize] = (vector[row as usize] - sum) / pivot;
        }
        self.size()
    }

    /// Becomes the transpose of a triangle, with its pivots in this `order`. Solving with that skips zeros.
    pub fn transpose(&mut self, triangle: &Self, order: impl Iterator<Item = u32>, rows: usize) {
        let (mut places, mut pivots) = (vec![0_u32; rows], vec![1.0; rows]);
        triangle.entries.iter().for_each(|&(row, _)| places[row as usize] += 1);
        triangle.heads.iter().for_each(|&(row, pivot, ..)| pivots[row as usize] = pivot);
        self.clear();
        for row in order {
            let count = std::mem::replace(&mut places[row as usize], self.entries.len() as u32);
            self.push(row, pivots[row as usize], std::iter::repeat_n((0, 0.0), count as usize));
        }
        for (row, _, others) in triangle.iter() {
            for &(other, value) in others {
                self.entries[places[other as usize] as usize] = (row, value);
                places[other as usize] += 1;
            }
        }
    }
}
