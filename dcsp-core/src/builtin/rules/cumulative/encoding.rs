//! A literal for the order of two tasks that cannot overlap, and a propagator.

use super::propagator::Cumulative;
use super::resource::Task;
use crate::expression::Term;
use crate::global::{Affine, Encoder, Literal};
use itertools::Itertools;

/// With more tasks than this, there are too many pairs to order.
const MAX_ORDERED: usize = 300;
/// One that may be absent and has no fixed length counts this many times. Its pairs are dear, and seldom of use.
const VAGUE: usize = 4;

pub fn encode(operands: &[Term], condition: Literal, encoder: &mut dyn Encoder) -> Option<()> {
    let numbers: Vec<_> =
        operands.iter().map(|term| encoder.number(term)).collect::<Option<_>>()?;
    let tasks = numbers[1..].iter().copied().tuples();
    let tasks = tasks.map(|(start, length, height)| Task { start, length, height });
    share_resource(tasks.collect(), numbers[0], condition, encoder)
}

/// If `condition`, then the tasks never take more than `capacity` together.
pub fn share_resource(
    mut tasks: Vec<Task>,
    capacity: Affine,
    condition: Literal,
    encoder: &mut dyn Encoder,
) -> Option<()> {
    let bounds = encoder.bounds();
    tasks.retain(|task| bounds.initial_max(task.length) > 0 && bounds.initial_max(task.height) > 0);
    Cumulative::can_count(&tasks, capacity, bounds).then_some(())?;
    tasks.sort_by_key(|task| -bounds.initial_max(task.height));
    encoder.clause([!condition, bounds.at_least(capacity, 0)]);
    for task in &tasks {
        let takes_time = encoder.bounds().at_least(task.length, 1);
        let is_running = encoder.conjunction([condition, takes_time]);
        encoder.add_sum(is_running, &[(1, task.height), (-1, capacity)])?;
    }
    let bounds = encoder.bounds();
    let is_vague = |task: &&Task| {
        bounds.initial_min(task.height) <= 0
            && bounds.initial_min(task.length) < bounds.initial_max(task.length)
    };
    let mut is_ordered =
        tasks.len() + (VAGUE - 1) * tasks.iter().filter(is_vague).count() <= MAX_ORDERED;
    if is_ordered {
        for (first, second) in tasks.iter().tuple_combinations() {
            is_ordered &= order([first, second], capacity, condition, encoder)?;
        }
    }
    post(tasks, capacity, condition, is_ordered, encoder);
    Some(())
}

/// Looks for windows with more work than fits, among tasks that something else keeps apart.
pub fn check_overload(tasks: Vec<Task>, condition: Literal, encoder: &mut dyn Encoder) {
    let capacity = Affine::constant(1);
    if Cumulative::can_count(&tasks, capacity, encoder.bounds()) {
        post(tasks, capacity, condition, true, encoder);
    }
}

fn post(
    tasks: Vec<Task>,
    capacity: Affine,
    condition: Literal,
    is_ordered: bool,
    encoder: &mut dyn Encoder,
) {
    let starts = tasks.iter().flat_map(|task| [task.start.var, -task.start.var]);
    let sizes = tasks.iter().flat_map(|task| [task.length.var, task.height.var]);
    let vars = starts.chain(sizes).chain([-capacity.var, condition.var]);
    let subscriptions = vars.map(|var| (var, 0)).collect_vec();
    if !is_ordered {
        subscriptions.iter().for_each(|&(var, _)| encoder.branch_on(var));
    }
    let propagator = Cumulative::new(tasks, capacity, condition, !is_ordered);
    encoder.post(Box::new(propagator), &subscriptions);
}

/// Makes one task end before the other starts, if they are too tall to overlap while both take
/// anything. Returns whether they never overlap then.
fn order(
    tasks: [&Task; 2],
    capacity: Affine,
    condition: Literal,
    encoder: &mut dyn Encoder,
) -> Option<bool> {
    let (bounds, [a, b]) = (encoder.bounds(), tasks);
    let ends_before = |a: &Task, b: &Task| {
        bounds.initial_max(a.start) + bounds.initial_max(a.length) <= bounds.initial_min(b.start)
    };
    let heights = tasks.map(|task| bounds.initial_min(task.height).max(1));
    if ends_before(a, b) || ends_before(b, a) {
        return Some(true);
    } else if heights[0] + heights[1] <= bounds.initial_max(capacity) {
        return Some(false);
    }
    let takes = [a.length, a.height, b.length, b.height].map(|size| bounds.at_least(size, 1));
    let both_take = encoder.conjunction(takes.into_iter().chain([condition]));
    let before = |a: &Task, b: &Task| [(1, a.start), (1, a.length), (-1, b.start)];
    encoder.add_either(both_take, [&before(a, b), &before(b, a)]).map(|()| true)
}
