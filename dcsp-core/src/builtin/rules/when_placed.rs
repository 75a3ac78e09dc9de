//! Makes a rule hold whenever one of its variables is unplaced.

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::describe::when_placed;
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting, each_var};
use crate::constraint::{Assignment, Constraint, Domains, Relation, Resting, Scope, View, Wipeout};
use crate::expression::{Op, Term};
use crate::saved::saved;
use crate::values::{Live, PLACED, Span, UNPLACED};
use crate::{Error, VarId};

const FEW_CELLS: usize = 256;

/// The inner rule never sees `UNPLACED`. It must keep no incremental state, and its `prune` must
/// not count on its removals taking effect.
#[derive(Debug)]
pub struct WhenPlaced<C>(pub C);

/// Which variables may still be unplaced.
enum Undecided {
    None,
    One(VarId),
    /// Several may, or one is: nothing follows.
    Free,
}

impl<C: Constraint> WhenPlaced<C> {
    fn undecided(&self, view: &(impl View + ?Sized)) -> Undecided {
        let mut found = Undecided::None;
        each_var(&self.0, &mut |var| {
            let domain = view.domain(var);
            found = match found {
                _ if domain.min() != UNPLACED => return,
                Undecided::None if domain.max() != UNPLACED => Undecided::One(var),
                Undecided::One(same) if same == var => return,
                _ => Undecided::Free,
            };
        });
        found
    }
}

impl<C: Refute> Constraint for WhenPlaced<C> {
    by_refuting!(explain);

    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        refute::blame_once_broken(self, resting, blamed)
    }

    #[inline]
    fn scope(&self, scope: &mut impl Scope) {
        self.0.scope(scope);
    }

    #[inline]
    fn check(&self, values: &impl Assignment) -> bool {
        let mut any_unplaced = false;
        each_var(&self.0, &mut |var| any_unplaced |= values.value(var) == UNPLACED);
        any_unplaced || self.0.check(values)
    }

    fn validate(&self) -> Result<(), Error> {
        self.0.validate()
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        match self.undecided(domains) {
            Undecided::Free => Ok(()),
            Undecided::None => self.0.prune(domains),
            Undecided::One(var) => {
                let mut supposed = SupposedPlaced { domains, var, outcome: Ok(()) };
                let holds = self.0.prune(&mut supposed).is_ok();
                supposed.outcome?;
                if holds { Ok(()) } else { domains.remove_span(var, PLACED) }
            }
        }
    }

    fn relation(&self) -> Option<Relation> {
        self.0.relation().map(|_| Relation::unkeyed())
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let (rule, mut atoms) = (self.0.describe(declared)?, Vec::new());
        if !forbids_only_placed_values(&rule) {
            each_var(&self.0, &mut |var| atoms.push(Atom::Var(var)));
        }
        Some(when_placed(atoms, rule, declared))
    }

    fn try_clone(&self) -> Option<Self> {
        self.0.try_clone().map(Self)
    }
}

/// A short table of forbidden rows needs no test for unplaced variables, and the engines are faster on it without one.
fn forbids_only_placed_values(rule: &Term) -> bool {
    let (Some(Op::Not), [matches]) = (rule.op(), rule.operands()) else { return false };
    let Some(Op::Table(rows)) = matches.op() else { return false };
    rows.cells.len() <= FEW_CELLS && rows.cells.iter().all(|&cell| cell > Some(UNPLACED))
}

impl<C: Refute> Refute for WhenPlaced<C> {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let broken = matches!(self.undecided(evidence), Undecided::None) && self.0.refute(evidence);
        if broken {
            each_var(&self.0, &mut |var| evidence.cite_span(var, Span::one(UNPLACED)));
        }
        broken
    }
}

/// The domains as they would be if `var` were placed. Only its own removals are real.
struct SupposedPlaced<'a> {
    domains: &'a mut dyn Domains,
    var: VarId,
    /// A failure of the real domains, as against one of the supposition.
    outcome: Result<(), Wipeout>,
}

impl View for SupposedPlaced<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.domains.domain(var).placed()
    }
}

impl Domains for SupposedPlaced<'_> {
    fn remove_span(&mut self, var: VarId, span: Span) -> Result<(), Wipeout> {
        let domain = self.domain(var);
        if span.contains(domain.min()) && span.contains(domain.max()) {
            return Err(Wipeout);
        }
        if var == self.var {
            self.outcome = self.domains.remove_span(var, span.intersection(PLACED));
        }
        self.outcome
    }

    fn spend(&mut self, checks: u64) -> Result<(), Wipeout> {
        self.outcome = self.domains.spend(checks);
        self.outcome
    }
}

saved!([C] WhenPlaced<C>, |it| { rule: it.0 } => Self(rule));
