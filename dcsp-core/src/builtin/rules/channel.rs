//! Two lists whose members pick each other.

use crate::VarId;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::describe::{all, any};
use crate::builtin::parts::named::Named;
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::Term;
use crate::saved::saved;
use crate::values::{Span, UNPLACED, Value, ValueSet};
use itertools::Itertools;

/// A description has two clauses for each pair, so a channel with more pairs stays opaque.
const MAX_DESCRIBED_PAIRS: usize = 1 << 12;

/// Each placed member of one side names a member of the other, which names it in turn.
#[derive(Clone, Debug)]
pub struct Channel {
    pub sides: [Named; 2],
    /// If not, that is asked of the first side only.
    pub is_mutual: bool,
}

impl Channel {
    /// Each member's name and atom, with the other side.
    fn members(&self) -> impl Iterator<Item = (Value, Atom, &Named)> {
        let [left, right] = &self.sides;
        let sides =
            [(left, right), (right, left)].into_iter().take(1 + usize::from(self.is_mutual));
        sides.flat_map(|(own, other)| own.iter().map(move |(name, atom)| (name, atom, other)))
    }
}

/// The names that `atom` can take of members that can take its `name`.
fn partners<'a>(
    (name, atom, other): (Value, Atom, &'a Named),
    view: &'a (impl View + ?Sized),
) -> impl Iterator<Item = Value> + 'a {
    let willing = other
        .among(atom.domain(view))
        .filter(move |&at| other.atoms[at].domain(view).contains(name));
    willing.map(|at| other.names[at])
}

impl Constraint for Channel {
    by_cloning!();
    by_refuting!(explain);

    fn scope(&self, scope: &mut impl Scope) {
        self.sides.iter().for_each(|side| side.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.members().all(|(name, atom, other)| match atom.value(values) {
            UNPLACED => true,
            picked => {
                other.position(picked).is_some_and(|at| other.atoms[at].value(values) == name)
            }
        })
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        for member @ (name, atom, other) in self.members() {
            let kept = partners(member, domains).collect_vec();
            domains.spend(1 + kept.len() as u64)?;
            if kept.len() as u64 != atom.domain(domains).placed().size() {
                atom.restrict_to(&kept, domains)?;
            }
            if let Some(at) = atom.domain(domains).fixed().and_then(|picked| other.position(picked))
            {
                other.atoms[at].remove(Span::below(name), domains)?;
                other.atoms[at].remove(Span::above(name), domains)?;
            }
        }
        Ok(())
    }

    /// Only a member that rests can be at fault, so this takes one look at each.
    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        let value = |atom: Atom| {
            atom.var().map_or_else(|| atom.domain(resting).fixed(), |var| resting.value(var))
        };
        let broken = self.members().find_map(|(name, atom, other)| {
            let picked = value(atom).filter(|&picked| picked != UNPLACED)?;
            let partner = other.position(picked).map(|at| other.atoms[at]);
            let answers = |partner| value(partner).is_none_or(|answer| answer == name);
            (!partner.is_some_and(answers)).then_some([Some(atom), partner])
        });
        broken.into_iter().flatten().flatten().for_each(|atom| atom.list(blamed));
        broken.is_some()
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        if !self.is_mutual {
            return self.prune(domains);
        }
        let [left, right] = &self.sides;
        for (own, other) in [(left, right), (right, left)] {
            for (name, atom) in own.iter().filter(|member| member.1.var() == Some(var)) {
                domains.spend((own.atoms.len() + other.atoms.len()) as u64)?;
                let fixed = |atom: Atom| atom.domain(domains).fixed();
                let rivals = own.iter().filter(|rival| rival.0 != name);
                let taken =
                    rivals.filter_map(|rival| fixed(rival.1)).sorted_unstable().collect_vec();
                let claimant = other.iter().find(|claimant| fixed(claimant.1) == Some(name));
                let is_free = |partner: &Value| {
                    taken.binary_search(partner).is_err()
                        && claimant.is_none_or(|it| it.0 == *partner)
                };
                let kept = partners((name, atom, other), domains).filter(is_free).collect_vec();
                atom.restrict_to(&kept, domains)?;
            }
        }
        Ok(())
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        let is = |atom: Atom, value| atom.lies_in(&Span::one(value).into());
        let clauses = self.members().flat_map(|(name, atom, other)| {
            let names: ValueSet = other.names.iter().copied().chain([UNPLACED]).collect();
            let answers = other
                .iter()
                .map(move |(picked, partner)| any([is(atom, picked).negated(), is(partner, name)]));
            answers.chain([atom.lies_in(&names)])
        });
        (self.sides[0].atoms.len() * self.sides[1].atoms.len() <= MAX_DESCRIBED_PAIRS)
            .then(|| all(clauses))
    }
}

impl Refute for Channel {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let lonely = self.members().find(|&member| {
            member.1.is_placed(evidence) && partners(member, evidence).next().is_none()
        });
        let Some((name, atom, other)) = lonely else { return false };
        atom.cite(Span::ALL, evidence);
        for at in other.among(atom.domain(evidence)).collect_vec() {
            other.atoms[at].cite(Span::one(name), evidence);
        }
        true
    }
}

saved!(Channel { sides, is_mutual });
