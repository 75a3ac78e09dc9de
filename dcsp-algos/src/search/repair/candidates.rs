//! The values that an open variable could take, each priced by what it would displace.

use super::Repair;
use super::clashes::Clash;
use crate::state::part::Part;
use crate::state::price::{Candidate, Step, Surcharge};
use crate::state::var_state::VarStates;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::values::{Live, Span, Universe, ValueSet, ones};
use dcsp_core::{Constraint, UNPLACED, Value, VarSlot};

/// In a wide domain, a stretch of equal price is offered whole up to this size.
const MAX_WHOLE_STRETCH: usize = 256;
/// How many of very many labels are tried at random.
const SAMPLES: usize = 8;

/// What a clash adds to a price. It is called through a vtable, so that its users share their code.
type Pricing<'p> = &'p mut dyn FnMut(&VarStates, Clash) -> Surcharge;

impl<'a, C: Constraint> Repair<'a, C> {
    /// Appends the candidates for the declared domain of `var`. Of a long stretch of values at one
    /// price, only a few are offered; the result is the least price among those left out.
    pub fn candidates(
        &mut self,
        var: VarSlot,
        candidates: &mut ArenaVec<'a, Candidate>,
        surcharge: Pricing<'_>,
    ) -> Option<u64> {
        self.candidates_within(var, None, candidates, surcharge)
    }

    /// As [`candidates`](Self::candidates), for a `narrowed` domain if there is one.
    pub fn candidates_within(
        &mut self,
        var: VarSlot,
        narrowed: Option<Live<'_>>,
        candidates: &mut ArenaVec<'a, Candidate>,
        surcharge: Pricing<'_>,
    ) -> Option<u64> {
        let domain = narrowed.unwrap_or(self.network.declared(var).live());
        if let Some((_, bits)) = domain.word() {
            return self.list_bits(var, bits, u64::MAX, candidates, surcharge);
        }
        self.wide.clear();
        self.wide.extend(domain.spans());
        self.list_stretches(var, candidates, surcharge)
    }

    /// Whether `var` shares rules with others, and none of them cares how close two values are.
    pub fn takes_labels(&self, var: VarSlot) -> bool {
        let network = &*self.network;
        let mut shared =
            network.constraints_on(var).filter(|&rule| network.members(rule).len() > 1).peekable();
        shared.peek().is_some()
            && shared.all(|rule| network.constraint(rule).treats_values_as_labels())
    }

    /// Appends another value for `var` that displaces nobody, if its values are labels and one of
    /// a few is free. That takes the same time however many there are.
    pub fn sample(&mut self, var: VarSlot, candidates: &mut ArenaVec<'a, Candidate>) -> bool {
        let (domain, state) = (self.network.declared(var).live().placed(), self.vars.get(var));
        // A newcomer goes to its hint, or else packs tightly.
        if state.reference.is_none() || domain.is_empty() || !self.takes_labels(var) {
            return false;
        }
        let hull = Span::new(domain.min(), domain.max());
        let draws = (0..SAMPLES).filter_map(|_| {
            domain.at_least(hull.low.wrapping_add_unsigned(self.rng.bits() % hull.size()))
        });
        // A greedy plan leaves the last ones empty.
        let values = draws.chain([hull.high]).filter(|&value| Some(value) != state.reference);
        let (values, start) = (values.collect::<ValueSet>(), candidates.len());
        if !values.live().is_empty() {
            self.candidates_within(var, Some(values.live()), candidates, &mut |_, _| {
                Surcharge::Bar
            });
        }
        candidates.truncate(start + 1);
        candidates.len() > start
    }

    /// As [`candidates`](Self::candidates), for the values in `bits` of a small domain. It may leave out
    /// values dearer than `most`, and then returns a price that none of those is below.
    #[inline]
    pub fn list_bits(
        &mut self,
        var: VarSlot,
        mut bits: u64,
        most: u64,
        candidates: &mut ArenaVec<'a, Candidate>,
        mut surcharge: impl FnMut(&VarStates, Clash) -> Surcharge,
    ) -> Option<u64> {
        // Most surcharges are 1, and are counted for all values at once: `over[n]` has had more than n.
        let mut over = [0u64; 4];
        let mut sums = [0u64; Universe::CAPACITY];
        let (mut raised, mut floor) = (0, u64::MAX);
        self.clashes(var, bits, |vars, clash| {
            let Part::Bits(values) = clash.values else { return };
            match surcharge(vars, clash) {
                Surcharge::Add(1) => {
                    let carry = over
                        .iter_mut()
                        .fold(values, |carry, word| carry & std::mem::replace(word, *word | carry));
                    if most >= over.len() as u64 {
                        ones(carry).for_each(|index| sums[index] += 1);
                    }
                }
                Surcharge::Add(surcharge) => {
                    ones(values).for_each(|index| sums[index] += surcharge)
                }
                Surcharge::AtLeast(surcharge) => {
                    (raised, floor) = (raised | values, floor.min(surcharge))
                }
                Surcharge::Bar => bits &= !values,
            }
        });
        let universe = self.network.declared(var).universe()?;
        let too_dear =
            usize::try_from(most).ok().and_then(|most| over.get(most)).map_or(0, |w| w & bits);
        self.meter.work += 2 * u64::from((bits & !too_dear).count_ones());
        candidates.extend(ones(bits & !too_dear).map(|index| {
            let sum = sums[index] + over.iter().map(|word| word >> index & 1).sum::<u64>();
            let price = sum.max(if raised >> index & 1 == 1 { floor } else { 0 });
            Candidate { value: universe.values()[index], price }
        }));
        (too_dear != 0).then(|| most + 1)
    }

    fn list_stretches(
        &mut self,
        var: VarSlot,
        candidates: &mut ArenaVec<'a, Candidate>,
        surcharge: Pricing<'_>,
    ) -> Option<u64> {
        let mut steps = std::mem::replace(&mut self.steps, ArenaVec::new_in(self.arena));
        let mut floor = u64::MAX;
        self.clashes(var, 0, |vars, clash| {
            let Part::Span(Span { low, high }) = clash.values else { return };
            let surcharge = surcharge(vars, clash);
            if let Surcharge::AtLeast(surcharge) = surcharge {
                floor = floor.min(surcharge);
            }
            steps.push(Step { from: low, surcharge, sign: 1 });
            steps.extend(high.checked_add(1).map(|from| Step { from, surcharge, sign: -1 }));
        });
        Step::sort(&mut steps);
        let (first_candidate, mut left_out) = (candidates.len(), None);
        let (mut low, mut sum, mut raised, mut barred) = (Value::MIN, 0, 0, 0);
        for step in steps.iter().map(Some).chain([None]) {
            let until = step.map_or(Span::ALL, |step| Span::below(step.from));
            let price = (sum as u64).max(if raised > 0 { floor } else { 0 });
            let stretch = Span::new(low, Value::MAX).intersection(until);
            if barred == 0 && !self.list_stretch(var, stretch, price, candidates) {
                left_out = Some(price.min(left_out.unwrap_or(u64::MAX)));
            }
            let Some(&Step { from, surcharge, sign }) = step else { break };
            low = from;
            match surcharge {
                Surcharge::Add(surcharge) => sum += sign * surcharge as i64,
                Surcharge::AtLeast(_) => raised += sign,
                Surcharge::Bar => barred += sign,
            }
        }
        self.meter.work +=
            (32 * steps.len() + 8 * (candidates.len() - first_candidate) + self.wide.len()) as u64;
        steps.clear();
        self.steps = steps;
        left_out
    }

    /// Returns whether every value was offered.
    fn list_stretch(
        &mut self,
        var: VarSlot,
        stretch: Span,
        price: u64,
        candidates: &mut ArenaVec<'a, Candidate>,
    ) -> bool {
        let (domain, state) = (Live::from_spans(&self.wide), self.vars.get(var));
        let candidate = |value| Candidate { value, price };
        let mut values = domain.spans_within(stretch).flat_map(|span| span.low..=span.high);
        let start = candidates.len();
        candidates.extend(values.by_ref().take(MAX_WHOLE_STRETCH).map(candidate));
        if values.next().is_none() {
            return true;
        }
        // The ends pack tightly. The random value gets past a constraint that cannot prune.
        candidates.truncate(start + 1);
        let hull = Span::new(
            candidates[start].value,
            domain.at_most(stretch.high).unwrap_or(stretch.high),
        );
        let anywhere =
            domain.at_least(hull.low.wrapping_add_unsigned(self.rng.bits() % hull.size()));
        let picks = [state.reference, state.hint, Some(hull.high), anywhere].into_iter().flatten();
        candidates.extend(
            picks.filter(|&value| hull.contains(value) && domain.contains(value)).map(candidate),
        );
        if hull.low == UNPLACED {
            candidates.extend(domain.at_least(UNPLACED + 1).map(candidate));
        }
        false
    }
}
