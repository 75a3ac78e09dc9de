//! What each start of a task costs.

use itertools::Itertools;
use smallvec::SmallVec;

/// From this start up to that of the next piece, the cost is a straight line.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub from: i64,
    pub cost: f64,
    pub slope: f64,
}

impl Piece {
    #[inline]
    fn at(&self, start: i64) -> f64 {
        self.cost + self.slope * (start - self.from) as f64
    }
}

/// The cheapest start costs 0.
#[derive(Debug)]
pub struct Tariff {
    pieces: SmallVec<[Piece; 3]>,
    /// The starts that are worth waiting for, as the one before each is dearer. They ascend.
    pub aims: SmallVec<[i64; 1]>,
    /// The last of the cheapest starts.
    pub due: i64,
    /// The most that it rises or falls along a piece, and from one piece to the next.
    pub steepest: f64,
    pub highest_step: f64,
}

impl Tariff {
    /// The tariff of these pieces, of which the last ends at `end`, and what has been taken off them all.
    pub fn new(mut pieces: SmallVec<[Piece; 3]>, end: i64) -> (Self, f64) {
        let lasts = pieces[1..].iter().map(|next| next.from - 1).chain([end]).collect_vec();
        let (mut aims, mut cheapest, mut before) = (SmallVec::new(), (f64::INFINITY, end), None);
        let mut highest_step = 0.0_f64;
        for (piece, &last) in pieces.iter().zip(&lasts) {
            let step = before.replace(piece.at(last)).map_or(0.0, |before| piece.cost - before);
            highest_step = highest_step.max(step.abs() - piece.slope.abs());
            let bottom = if piece.slope > 0.0 { piece.from } else { last };
            if piece.slope < 0.0 || step < 0.0 {
                aims.push(if piece.slope < 0.0 { last } else { piece.from });
            }
            if piece.at(bottom) <= cheapest.0 {
                cheapest = (piece.at(bottom), bottom);
            }
        }
        let (least, due) = cheapest;
        pieces.iter_mut().for_each(|piece| piece.cost -= least);
        if let Some(last) = pieces.last().filter(|last| last.slope < 0.0) {
            pieces.push(Piece { from: end, cost: last.at(end), slope: 0.0 });
        }
        let steepest = pieces.iter().map(|piece| piece.slope.abs()).fold(0.0, f64::max);
        (Self { pieces, aims, due, steepest, highest_step }, least)
    }

    pub fn is_free(&self) -> bool {
        self.steepest == 0.0 && self.highest_step == 0.0
    }

    #[inline]
    pub fn cost(&self, start: i64) -> f64 {
        self.piece(start).at(start)
    }

    #[inline]
    pub fn slope(&self, start: i64) -> f64 {
        self.piece(start).slope
    }

    /// The last aim up to `start`.
    pub fn aim_before(&self, start: i64) -> Option<i64> {
        self.aims[..self.aims.partition_point(|&aim| aim <= start)].last().copied()
    }

    #[inline]
    fn piece(&self, start: i64) -> &Piece {
        let (later, has_begun) = (&self.pieces[1..], |piece: &Piece| piece.from <= start);
        &self.pieces[match later.len() {
            ..4 => later.iter().filter(|piece| has_begun(piece)).count(),
            _ => later.partition_point(has_begun),
        }]
    }
}
