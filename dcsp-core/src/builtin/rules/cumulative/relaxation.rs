//! The tasks' areas fit, and two that are too high together lie apart.

use super::overload::{Need, Overload};
use crate::builtin::Comparison::AtMost;
use crate::expression::{Bounds, Op, Term};
use crate::global::Cuts;
use itertools::Itertools;

/// With more tasks than this, there are too many pairs to write out.
const MAX_PAIRED: usize = 256;

/// A start, a length and a height, each with its bounds.
type Sides<'a> = [(&'a Term, Bounds); 3];

pub fn relax(operands: &[Term], cuts: &mut dyn Cuts) -> Option<()> {
    let bounded = operands.iter().map(|term| Some((term, cuts.bounds(term)?)));
    let bounded: Vec<_> = bounded.collect::<Option<_>>()?;
    let (capacity, tasks) = (bounded[0].1.high, bounded[1..].as_chunks::<3>().0);
    let mut overload = Overload::default();
    let steps = overload.read(tasks.iter().enumerate().map(|(task, sides)| {
        let [start, length, height] = sides.map(|side| side.1);
        let window = Bounds::new(start.low, start.high + length.low);
        Need { task, window, length: length.low, height: height.low }
    }));
    cuts.spend(8 * steps as usize)?;
    if capacity < 0 || overload.find::<true>(capacity).is_some() {
        return cuts.add(&Term::FALSE);
    }
    let capacity = i64::try_from(capacity).ok()?;
    if tasks.len() <= MAX_PAIRED {
        tasks
            .iter()
            .tuple_combinations()
            .try_for_each(|(a, b)| keep_apart(a, b, capacity, cuts))?;
    }
    limit_area(tasks, capacity, cuts)
}

fn keep_apart(a: &Sides<'_>, b: &Sides<'_>, capacity: i64, cuts: &mut dyn Cuts) -> Option<()> {
    cuts.spend(8)?;
    if a[2].1.high + b[2].1.high <= capacity.into() {
        return Some(());
    }
    let sum = |x: &Term, y: &Term| Term::sum([(1, x.clone()), (1, y.clone())], 0);
    let mut ways = Vec::new();
    if a[2].1.low + b[2].1.low <= capacity.into() {
        ways.push(sum(a[2].0, b[2].0).compare(AtMost, Term::Constant(capacity)));
    }
    for ([(start, _), (length, lengths), _], [(next, _), ..]) in [(*a, *b), (*b, *a)] {
        ways.push(sum(start, length).compare(AtMost, next.clone()));
        ways.extend((lengths.low <= 0).then(|| length.clone().compare(AtMost, Term::Constant(0))));
    }
    cuts.add(&Term::any(ways))
}

/// The areas add up to no more than the horizon has, whatever lengths and heights are chosen.
fn limit_area(tasks: &[Sides<'_>], capacity: i64, cuts: &mut dyn Cuts) -> Option<()> {
    // The product of two negative sides would count as an area.
    let tasks = tasks.iter().filter(|[_, length, height]| length.1.low >= 0 || height.1.low >= 0);
    let ends =
        tasks.clone().flat_map(|[start, length, _]| [start.1.low, start.1.high + length.1.high]);
    let (first, last) = ends.minmax().into_option()?;
    let area = |width: Term, height: Term| Term::apply(Op::Product, [width, height]);
    let areas = tasks.map(|[_, length, height]| (1, area(length.0.clone(), height.0.clone())));
    let room = area(Term::Constant((last - first).try_into().ok()?), Term::Constant(capacity));
    cuts.add(&Term::sum(areas, 0).compare(AtMost, room))
}
