//! The soft rules and objectives, and what each costs on the current values.

use super::bound::ProvedBound;
use super::var_state::VarStates;
use crate::score::Score;
use crate::sparse::{SparseMap, SparseSet};
use dcsp_core::expression::Evaluation;
use dcsp_core::network::Network;
use dcsp_core::{Constraint, ConstraintSlot, Penalty, PenaltyKind, Value, VarId, VarSlot};

/// What one rule may cost. All the rules of a network then add up within an `i128`.
const MAX_PAID: i128 = 1 << 98;

#[derive(Clone, Copy, Debug)]
struct SoftRule {
    penalty: Penalty,
    paid: i128,
    /// It costs no less on any values of the domains.
    least: i128,
}

#[derive(Clone, Debug, Default)]
pub struct Costs {
    /// The level of moves, and of leaving variables unplaced.
    pub move_level: u8,
    /// The soft rules that came, or got other members or weights, since the last plan.
    pub changed: SparseSet<ConstraintSlot>,
    /// The variables around which a cheaper plan may have become possible since the last plan.
    /// They are noted only while there are soft rules.
    pub disturbed: SparseSet<VarSlot>,
    pub proved: ProvedBound,
    rules: SparseMap<ConstraintSlot, SoftRule>,
    /// The rules that may cost something else than is noted.
    stale: SparseSet<ConstraintSlot>,
    /// The shifted values at which they were priced, unless anything else has changed since.
    priced_at: Option<Vec<(VarSlot, Option<Value>)>>,
    /// The rules whose least cost has yet to be worked out.
    unbounded: SparseSet<ConstraintSlot>,
    /// The sums of what is noted.
    total: Score,
    least: Score,
    objectives: usize,
    overflows: usize,
}

/// Reading.
impl Costs {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = (ConstraintSlot, Penalty)> {
        self.rules.entries().iter().map(|&(constraint, rule)| (constraint, rule.penalty))
    }

    /// `None` for a hard rule.
    #[inline]
    pub fn penalty(&self, constraint: ConstraintSlot) -> Option<Penalty> {
        self.rules.get(constraint).map(|rule| rule.penalty)
    }

    /// What a rule cost, with its weight, when the score was last taken.
    pub fn paid(&self, constraint: ConstraintSlot) -> i128 {
        self.rules.get(constraint).map_or(0, |rule| rule.paid)
    }

    /// Whether a rule costs more than it must, as of the last [`least_penalties`](Self::least_penalties).
    pub fn is_unmet(&self, constraint: ConstraintSlot) -> bool {
        self.rules.get(constraint).is_some_and(|rule| rule.paid > rule.least)
    }

    /// What a rule costs on the current values.
    pub fn due<C: Constraint>(
        &self,
        network: &Network<C>,
        vars: &VarStates,
        constraint: ConstraintSlot,
    ) -> i128 {
        match self.penalty(constraint) {
            Some(penalty) if self.stale.contains(constraint) => {
                price(network, constraint, penalty, &|var| vars.current(var))
            }
            _ => self.paid(constraint),
        }
    }

    /// The rules that may cost something else than they did at the origins, and what they cost now.
    pub fn repriced<C: Constraint>(
        &self,
        network: &Network<C>,
        vars: &VarStates,
    ) -> Vec<(ConstraintSlot, i128)> {
        let rules = affected(network, vars);
        let priced = |rule| {
            Some((rule, price(network, rule, self.penalty(rule)?, &|var| vars.current(var))))
        };
        ConstraintSlot::distinct(rules.collect()).into_iter().filter_map(priced).collect()
    }

    /// The score of the current values less the penalties that are noted, if that is below `ceiling`.
    pub fn rise_below<C: Constraint>(
        &self,
        ceiling: &Score,
        network: &Network<C>,
        vars: &VarStates,
        work: &mut u64,
    ) -> Option<Score> {
        let listed = vars.shifted().map(|(var, _)| network.soft_constraints_on(var).count());
        *work += (vars.origins.len() + 3 * listed.sum::<usize>()) as u64;
        let rules = ConstraintSlot::distinct(affected(network, vars).collect());
        let rules = || rules.iter().filter_map(|&slot| Some((slot, self.rules.get(slot)?)));
        // It begins with the best that can happen, so that the first wishes that break can end it.
        let mut rise = self.score_of_moves(vars);
        for (_, rule) in rules().filter(|(_, rule)| rule.paid != rule.least) {
            rise.charge(rule.penalty.level(), rule.least - rule.paid);
        }
        for (slot, &SoftRule { penalty, least, .. }) in rules() {
            (rise < *ceiling).then_some(())?;
            *work += 20 + 4 * network.members(slot).len() as u64;
            rise.charge(
                penalty.level(),
                price(network, slot, penalty, &|var| vars.current(var)) - least,
            );
        }
        (rise < *ceiling).then_some(rise)
    }

    /// Whether a score may lie below 0.
    #[inline]
    pub fn has_objectives(&self) -> bool {
        self.objectives > 0
    }

    /// Whether some rule cost too much to be counted, when the score was last taken.
    #[inline]
    pub fn has_overflowed(&self) -> bool {
        self.overflows > 0
    }

    /// Whether that would be so with these prices in place of those noted.
    pub fn overflows_with(&self, prices: &[(ConstraintSlot, i128)]) -> bool {
        let replaced = prices.iter().filter(|&&(rule, _)| self.paid(rule).abs() == MAX_PAID);
        self.overflows > replaced.count() || prices.iter().any(|(_, price)| price.abs() == MAX_PAID)
    }
}

/// Changing.
impl Costs {
    /// Makes a rule soft, or hard for `None`, and returns what it was.
    pub fn set(&mut self, constraint: ConstraintSlot, penalty: Option<Penalty>) -> Option<Penalty> {
        let old = self.penalty(constraint);
        let is_objective = |penalty: Penalty| penalty.kind() == PenaltyKind::Objective;
        self.objectives += usize::from(penalty.is_some_and(is_objective));
        self.objectives -= usize::from(old.is_some_and(is_objective));
        self.note_paid(constraint, 0);
        self.note_least(constraint, 0);
        match penalty {
            Some(penalty) => {
                self.rules.or_insert(constraint, SoftRule { penalty, paid: 0, least: 0 }).penalty =
                    penalty
            }
            None => self.rules.remove(constraint),
        }
        self.priced_at = None;
        self.stale.set(constraint, penalty.is_some());
        self.changed.set(constraint, penalty.is_some());
        self.unbounded.set(constraint, penalty.is_some());
        self.proved.forget();
        old
    }

    /// Notes that a soft rule has other members.
    pub fn rescope(&mut self, constraint: ConstraintSlot) {
        self.priced_at = None;
        self.stale.insert(constraint);
        self.changed.insert(constraint);
        self.unbounded.insert(constraint);
        self.proved.forget();
    }

    /// Notes that `var` has another domain.
    pub fn redeclare<C: Constraint>(
        &mut self,
        network: &Network<C>,
        var: VarSlot,
        is_narrowed: bool,
    ) {
        network.soft_constraints_on(var).for_each(|constraint| self.unbounded.insert(constraint));
        if !is_narrowed {
            self.proved.forget();
        }
    }

    /// Notes that `var` has another value or another domain.
    #[inline]
    pub fn touch<C: Constraint>(&mut self, network: &Network<C>, var: VarSlot) {
        self.priced_at = None;
        network.soft_constraints_on(var).for_each(|constraint| self.stale.insert(constraint));
    }

    #[inline]
    pub fn disturb(&mut self, vars: impl IntoIterator<Item = VarSlot>) {
        if !self.is_empty() {
            vars.into_iter().for_each(|var| self.disturbed.insert(var));
        }
    }

    /// The score of the current values, at the cost of the rules on what the search has shifted.
    /// Every variable that is away from its reference value must be among the origins.
    #[inline]
    pub fn score<C: Constraint>(&mut self, network: &Network<C>, vars: &VarStates) -> Score {
        let moves = self.score_of_moves(vars);
        if self.is_empty() { moves } else { self.penalties(network, vars) + moves }
    }

    /// The part of the [`score`](Self::score) that moves and unplaced variables make up.
    #[inline]
    pub fn score_of_moves(&self, vars: &VarStates) -> Score {
        Score::of(self.move_level, i128::from(vars.cost) + vars.shift_costs())
    }

    /// What the penalties of every plan come to at least. The score must have been taken.
    pub fn least_penalties<C: Constraint>(&mut self, network: &Network<C>) -> Score {
        while let Some((constraint, ())) = self.unbounded.pop() {
            let Some(&SoftRule { penalty, paid, .. }) = self.rules.get(constraint) else {
                continue;
            };
            let low = || network.cost_term(constraint, penalty).bounds(network).low;
            let units = match penalty.kind() {
                PenaltyKind::Objective => low(),
                _ if paid == 0 => 0,
                _ => low().max(0),
            };
            self.note_least(constraint, weighted(units, penalty));
        }
        self.proved.score().map_or(&self.least, |proved| proved.max(&self.least)).clone()
    }

    /// What the penalties would come to if the rules that the search has touched cost what they did
    /// before, and those that may have become cheaper cost their least. It follows
    /// [`least_penalties`](Self::least_penalties).
    pub fn unharmed_penalties<C: Constraint>(
        &self,
        network: &Network<C>,
        vars: &VarStates,
    ) -> Score {
        let loosened = self.disturbed.keys().flat_map(|var| network.soft_constraints_on(var));
        let loosened = ConstraintSlot::distinct(loosened.chain(self.changed.keys()).collect());
        let origin = |var| vars.origins.get(var).copied().unwrap_or(vars.current(var));
        let mut total = self.total.clone();
        for constraint in
            ConstraintSlot::distinct(affected(network, vars).chain(loosened.clone()).collect())
        {
            let Some(&SoftRule { penalty, paid, least }) = self.rules.get(constraint) else {
                continue;
            };
            if paid > least {
                let is_loosened = loosened.binary_search(&constraint).is_ok();
                let hope =
                    if is_loosened { least } else { price(network, constraint, penalty, &origin) };
                total.charge(penalty.level(), hope.clamp(least, paid) - paid);
            }
        }
        total
    }

    /// The penalties of the plan in force. No search may be running.
    pub fn refresh<C: Constraint>(&mut self, network: &Network<C>, vars: &VarStates) -> Score {
        let total = self.penalties(network, vars);
        self.stale.clear();
        total
    }

    /// Notes that the values that were last scored are now the plan.
    #[inline]
    pub fn settle(&mut self) {
        self.priced_at = None;
        self.stale.clear();
        self.changed.clear();
        self.disturbed.clear();
    }

    /// The rules stay stale, since the search may yet go back on these values.
    #[inline(never)]
    fn penalties<C: Constraint>(&mut self, network: &Network<C>, vars: &VarStates) -> Score {
        let shifted = vars.shifted().map(|(var, _)| (var, vars.current(var))).collect();
        if self.priced_at.replace(shifted) == self.priced_at {
            return self.total.clone();
        }
        affected(network, vars).for_each(|constraint| self.stale.insert(constraint));
        for position in 0..self.stale.len() {
            let constraint = self.stale.key(position);
            self.note_paid(constraint, self.due(network, vars, constraint));
        }
        self.total.clone()
    }

    fn note_least(&mut self, constraint: ConstraintSlot, least: i128) {
        let Some(rule) = self.rules.get_mut(constraint) else { return };
        self.least.charge(rule.penalty.level(), least - std::mem::replace(&mut rule.least, least));
    }

    fn note_paid(&mut self, constraint: ConstraintSlot, paid: i128) {
        let Some(rule) = self.rules.get_mut(constraint) else { return };
        let old = std::mem::replace(&mut rule.paid, paid);
        self.total.charge(rule.penalty.level(), paid - old);
        self.overflows += usize::from(paid.abs() == MAX_PAID);
        self.overflows -= usize::from(old.abs() == MAX_PAID);
    }
}

/// The soft rules that can tell the current values from the origins, some of them twice.
fn affected<C: Constraint>(
    network: &Network<C>,
    vars: &VarStates,
) -> impl Iterator<Item = ConstraintSlot> {
    vars.shifted().flat_map(move |(var, origin)| {
        let fits = |value: &Value| network.declared(var).live().contains(*value);
        let change = origin.filter(fits).zip(vars.current(var).filter(fits));
        let rules = network.soft_constraints_on(var);
        rules.filter(move |&rule| {
            change.is_none_or(|change| network.may_notice(rule, change.into()))
        })
    })
}

/// What a soft rule costs on `values`, with its weight: nothing while a variable has none
/// within its domain.
fn price<C: Constraint>(
    network: &Network<C>,
    constraint: ConstraintSlot,
    penalty: Penalty,
    values: &dyn Fn(VarSlot) -> Option<Value>,
) -> i128 {
    let fits = |var| values(var).is_some_and(|value| network.declared(var).live().contains(value));
    if penalty.weight() == 0 || !network.members(constraint).iter().all(|member| fits(member.var)) {
        return 0;
    }
    let values = &|var: VarId| values(var.slot()).unwrap_or_default();
    let units = match penalty.kind() {
        PenaltyKind::Once | PenaltyKind::PerUnit
            if network.constraint(constraint).as_erased().dyn_check(values) =>
        {
            0
        }
        PenaltyKind::Once => 1,
        _ => {
            network.cost_term(constraint, penalty).value(Evaluation { values, posted: &|_| false })
        }
    };
    weighted(units, penalty)
}

fn weighted(units: i128, penalty: Penalty) -> i128 {
    units.saturating_mul(penalty.weight().into()).clamp(-MAX_PAID, MAX_PAID)
}
