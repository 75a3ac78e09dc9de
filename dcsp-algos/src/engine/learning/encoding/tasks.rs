//! Tasks on a resource: a literal for the order of two that cannot overlap, and a propagator.

use super::{Encoder, Linear, TooWide};
use crate::engine::learning::literal::{Affine, Literal};
use crate::engine::learning::propagators::{Cumulative, Task};
use dcsp_core::expression::Term;
use itertools::Itertools;

/// With more tasks than this, there are too many pairs to order.
const MAX_ORDERED: usize = 300;

impl Encoder<'_> {
    pub(super) fn cumulative(
        &mut self,
        condition: Literal,
        operands: &[Term],
    ) -> Result<(), TooWide> {
        let numbers: Vec<Affine> =
            operands.iter().map(|operand| self.operand(operand)).try_collect()?;
        let tasks = numbers[1..].iter().copied().tuples();
        let tasks = tasks.map(|(start, length, height)| Task { start, length, height });
        self.share_resource(condition, tasks.collect(), numbers[0])
    }

    fn operand(&mut self, term: &Term) -> Result<Affine, TooWide> {
        if let &Term::Constant(value) = term {
            Ok(Affine::constant(value.into()))
        } else {
            self.affine(term)
        }
    }

    /// If `condition`, then the tasks never take more than `capacity` together.
    pub(super) fn share_resource(
        &mut self,
        condition: Literal,
        mut tasks: Vec<Task>,
        capacity: Affine,
    ) -> Result<(), TooWide> {
        let trail = &self.cdcl.trail;
        tasks.retain(|task| {
            trail.initial_max(task.length) > 0 && trail.initial_max(task.height) > 0
        });
        if !Cumulative::can_count(&tasks, capacity, trail) {
            return Err(TooWide);
        }
        tasks.sort_by_key(|task| -trail.initial_max(task.height));
        self.clause([!condition, trail.at_least(capacity, 0)]);
        for task in &tasks {
            let (takes_time, excess) =
                (self.cdcl.trail.at_least(task.length, 1), self.sum_of(&[task.height, -capacity])?);
            let is_running = self.all([condition, takes_time]);
            self.require_at_most_zero(is_running, &excess);
        }
        let mut is_ordered = tasks.len() <= MAX_ORDERED;
        if is_ordered {
            for (first, second) in tasks.iter().tuple_combinations() {
                is_ordered &= self.order(condition, [first, second], capacity)?;
            }
        }
        let starts = tasks.iter().flat_map(|task| [task.start.var, -task.start.var]);
        let sizes = tasks.iter().flat_map(|task| [task.length.var, task.height.var]);
        let vars = starts.chain(sizes).chain([-capacity.var, condition.var]).collect_vec();
        if !is_ordered {
            vars.iter().for_each(|&var| self.cdcl.branching.activate(var));
        }
        let propagator = Cumulative::new(tasks, capacity, condition, self.cdcl.origin, !is_ordered);
        self.cdcl.propagators().0.add(propagator, vars.into_iter().map(|var| (var, 0)));
        Ok(())
    }

    /// Makes one task end before the other starts, if they are too tall to overlap while both take
    /// anything. Returns whether they never overlap then.
    fn order(
        &mut self,
        condition: Literal,
        tasks: [&Task; 2],
        capacity: Affine,
    ) -> Result<bool, TooWide> {
        let (trail, [a, b]) = (&self.cdcl.trail, tasks);
        let ends_before = |a: &Task, b: &Task| {
            trail.initial_max(a.start) + trail.initial_max(a.length) <= trail.initial_min(b.start)
        };
        let heights = tasks.map(|task| trail.initial_min(task.height).max(1));
        if ends_before(a, b) || ends_before(b, a) {
            return Ok(true);
        } else if heights[0] + heights[1] <= trail.initial_max(capacity) {
            return Ok(false);
        }
        let takes = tasks
            .into_iter()
            .flat_map(|task| [task.length, task.height].map(|size| trail.at_least(size, 1)));
        let both_take = self.all(takes.chain([condition]).collect_vec());
        let first = self.sum_of(&[a.start, a.length, -b.start])?;
        let second = self.sum_of(&[b.start, b.length, -a.start])?;
        self.require_either(both_take, [&first, &second]);
        Ok(true)
    }

    fn sum_of(&self, numbers: &[Affine]) -> Result<Linear, TooWide> {
        let mut sum = Linear::default();
        numbers.iter().try_for_each(|&number| sum.add(1, number))?;
        sum.normalised(&self.cdcl.trail)
    }
}
