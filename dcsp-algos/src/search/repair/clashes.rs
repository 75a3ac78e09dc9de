//! Which values of an open variable clash with where the others rest.

use super::Repair;
use crate::state::meter::Meter;
use crate::state::part::{Part, cut_span};
use crate::state::var_state::VarStates;
use dcsp_core::constraint::{Domains, View, Wipeout};
use dcsp_core::network::{NO_INDEX, Network};
use dcsp_core::values::{Live, Span, Universe};
use dcsp_core::{Constraint, ConstraintSlot, VarId, VarSlot};

/// Values of an open variable that would break a constraint.
#[derive(Clone, Copy, Debug)]
pub struct Clash {
    pub constraint: ConstraintSlot,
    pub values: Part,
    pub with: Opponent,
    /// Whether an earlier clash of this variable was with the same neighbour.
    pub is_parallel: bool,
}

/// Who would have to make way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opponent {
    Var(VarSlot),
    /// At least one of the constraint's other variables.
    Unknown,
    /// The constraint has no other variable.
    Nobody,
}

/// A small domain, sorted by what its values would displace.
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    /// The values that no unary constraint and no held neighbour rules out.
    pub allowed: u64,
    /// The values that displace nobody.
    pub free: u64,
    /// The values that break at most one constraint.
    pub cheap: u64,
}

impl<C: Constraint> Repair<'_, C> {
    /// Sorts the values in `bits`, at one table lookup for each neighbour.
    #[inline]
    pub fn survey(&mut self, var: VarSlot, bits: u64) -> Survey {
        let (mut clashing, mut twice, mut barred) = (0, 0, 0);
        let links = self.network.links(var);
        for &link in links {
            let other = self.vars.neighbour_cache[link.other];
            let clashes = self.network.inward(link).clashes(other.index);
            twice |= clashing & clashes;
            clashing |= clashes;
            barred |= if other.held { clashes } else { 0 };
        }
        self.meter.work += 8 + links.len() as u64;
        self.meter.checks += u64::from(bits.count_ones()) * links.len() as u64;
        self.watched_clashes(var, bits, |_, clash| {
            if let Part::Bits(clashes) = clash.values {
                twice |= clashing & clashes;
                clashing |= clashes;
                barred |= if clash.with == Opponent::Nobody { clashes } else { 0 };
            }
        });
        Survey { allowed: bits & !barred, free: bits & !clashing, cheap: bits & !barred & !twice }
    }

    /// Whether the compiled constraints leave `var` a value that displaces nobody.
    #[inline]
    pub fn has_room(&mut self, var: VarSlot) -> bool {
        let Some((_, bits)) = self.declared(var).word() else { return true };
        let links = self.network.links(var);
        let free = links.iter().fold(bits, |free, &link| {
            free & !self.network.inward(link).clashes(self.vars.neighbour_cache[link.other].index)
        });
        self.meter.work += 4 + links.len() as u64 / 2;
        self.meter.checks += u64::from(bits.count_ones()) * links.len() as u64;
        free != 0
    }

    /// Reports every clash of the values in `bits`, or in the wide domain that is being priced.
    #[inline]
    pub fn clashes(&mut self, var: VarSlot, bits: u64, mut report: impl FnMut(&VarStates, Clash)) {
        let links = self.network.links(var);
        let mut resting = 0;
        self.vars.scans = self.vars.scans.wrapping_add(1);
        for &link in links {
            let index = self.vars.neighbour_cache[link.other].index;
            resting += u64::from(index != NO_INDEX);
            let clashes = self.network.inward(link).clashes(index) & bits;
            if clashes != 0 {
                let (values, with) = (Part::Bits(clashes), Opponent::Var(link.other));
                let met_in = std::mem::replace(
                    &mut self.vars.neighbour_cache[link.other].met_in,
                    self.vars.scans,
                );
                // After a wrap this may be true by mistake, which only lowers a price.
                let is_parallel = met_in == self.vars.scans;
                report(self.vars, Clash { constraint: link.constraint, values, with, is_parallel });
            }
        }
        self.meter.work += 8 + 3 * links.len() as u64;
        self.meter.checks += u64::from(bits.count_ones()) * resting;
        self.watched_clashes(var, bits, report);
    }

    /// As [`clashes`](Self::clashes), for the constraints that are not compiled.
    #[inline]
    fn watched_clashes(
        &mut self,
        var: VarSlot,
        bits: u64,
        mut report: impl FnMut(&VarStates, Clash),
    ) {
        for position in 0..self.network.watches(var).len() {
            let constraint = self.network.watches(var)[position].constraint;
            let alone = self.network.members(constraint).len() == 1;
            let with = if alone { Opponent::Nobody } else { Opponent::Unknown };
            let clashing = self.clashing(var, bits, constraint);
            let mut clash =
                |values| report(self.vars, Clash { constraint, values, with, is_parallel: false });
            match clashing {
                Some(0) => {}
                Some(bits) => clash(Part::Bits(bits)),
                None => Live::from_spans(self.unclashing).gaps().map(Part::Span).for_each(clash),
            }
        }
    }

    /// Those of `bits` that clash with `constraint`. For a wide domain it returns `None`, and
    /// leaves the values that do not clash in `unclashing`.
    #[inline(never)]
    fn clashing(&mut self, var: VarSlot, bits: u64, constraint: ConstraintSlot) -> Option<u64> {
        let (network, vars, meter) = (&*self.network, &*self.vars, &mut self.meter);
        let universe = network.declared(var).universe().map(|universe| &**universe);
        let spans = &mut *self.unclashing;
        if universe.is_none() {
            spans.clear();
            spans.extend(&self.wide);
        } else if bits == 0 {
            return Some(0);
        }
        let is_incremental = network.constraint(constraint).is_incremental();
        meter.work +=
            16 + if is_incremental { 0 } else { 5 * network.members(constraint).len() as u64 };
        let mut view = AtRest { network, vars, meter, var, universe, bits, spans, ignored: 0 };
        let pruned = network.constraint(constraint).prune_resting(network.var_id(var), &mut view);
        if view.ignored > AtRest::<C>::MAX_IGNORED {
            return Some(0);
        } else if pruned.is_err() {
            view.bits = 0;
            view.spans.clear();
        }
        universe.map(|_| bits & !view.bits)
    }
}

/// Domains in which every resting variable has just its value, and only `var` can be narrowed.
struct AtRest<'s, 'a, C> {
    network: &'s Network<C>,
    vars: &'s VarStates,
    meter: &'s mut Meter<'a>,
    var: VarSlot,
    universe: Option<&'s Universe>,
    bits: u64,
    spans: &'s mut Vec<Span>,
    /// Removals from other open variables, which have no effect.
    ignored: u32,
}

impl<C> AtRest<'_, '_, C> {
    /// Past this, the constraint is taken to be waiting for an ignored removal, and is cut short.
    const MAX_IGNORED: u32 = 1 << 16;
}

impl<C: Constraint> View for AtRest<'_, '_, C> {
    #[inline]
    fn domain(&self, var: VarId) -> Live<'_> {
        let var = var.slot();
        if var == self.var {
            self.universe.map_or(Live::from_spans(self.spans), |u| Live::from_bits(u, self.bits))
        } else {
            self.vars.current(var).map_or_else(|| self.network.declared(var).live(), Live::one)
        }
    }
}

impl<C: Constraint> Domains for AtRest<'_, '_, C> {
    #[inline]
    fn remove_span(&mut self, var: VarId, span: Span) -> Result<(), Wipeout> {
        if var.slot() != self.var {
            let domain = self.domain(var);
            let emptied = span.contains(domain.min()) && span.contains(domain.max());
            self.ignored += u32::from(!emptied && domain.intersects(span));
            return if emptied || self.ignored > Self::MAX_IGNORED { Err(Wipeout) } else { Ok(()) };
        }
        if let Some(universe) = self.universe {
            return self.remove_bits(var, universe.bits(span));
        }
        let domain = self.domain(var);
        if span.contains(domain.min()) && span.contains(domain.max()) {
            return Err(Wipeout);
        }
        cut_span(self.spans, span, |_| ());
        Ok(())
    }

    #[inline]
    fn remove_bits(&mut self, var: VarId, bits: u64) -> Result<(), Wipeout> {
        let left = self.domain(var).word().map_or(u64::MAX, |(_, word)| word & !bits);
        if left == 0 {
            return Err(Wipeout);
        } else if var.slot() == self.var {
            self.bits = left;
        }
        Ok(())
    }

    #[inline]
    fn spend(&mut self, checks: u64) -> Result<(), Wipeout> {
        self.meter.spend_checks(checks).map_err(|_| Wipeout)
    }
}
