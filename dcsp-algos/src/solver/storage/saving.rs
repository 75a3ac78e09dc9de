//! From a solver to a [`Document`].

use super::document::{
    Body, Code, Document, Entity, Fingerprint, Reweighted, Rule, Time, Variable,
};
use super::{StorageError, Supplied};
use crate::algorithm::Algorithm;
use crate::problem::Problem;
use crate::solver::Solver;
use crate::state::var_state::{Setting, VarState};
use dcsp_core::model::{AnyRecord, EntityCodec, Registry, Schema, When};
use dcsp_core::saved::{Save, Writer};
use dcsp_core::{Constraint, ConstraintId, Model, Penalty, PenaltyKind, UNPLACED, Value, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

const LACKS_SERDE: &str = "it needs serde's `Serialize` and `Deserialize`";
const IS_CODE: &str = "it has code in it, so supply it by name";

/// The position in the document of each variable and rule that was added at run time.
#[cfg_attr(not(feature = "named"), expect(dead_code, reason = "only names refer to them"))]
pub struct Positions {
    pub vars: FxHashMap<VarId, usize>,
    pub rules: FxHashMap<ConstraintId, usize>,
}

impl<M: Model, A: Algorithm> Solver<M, A> {
    pub(in crate::solver) fn to_document(
        &self,
        supplied: &Supplied<'_, M, A>,
    ) -> Result<(Document, Positions), StorageError> {
        let problem = self.intact().map_err(|why| StorageError::unsaveable("solver", why))?;
        let mut saving = Saving {
            problem,
            schema: &self.schema,
            entities: &self.entities,
            document: Document::default(),
            out: Writer::default(),
            variables: FxHashMap::default(),
            positions: FxHashMap::default(),
        };
        for facts in self.schema.facts.iter().unique_by(|it| it.of_type) {
            let json = match facts.codec {
                _ if !self.entities.facts().has(facts.of_type) => continue,
                _ if supplied.facts.has(facts.of_type) => None,
                Some(codec) => Some((codec.write)(self.entities.facts())),
                None => return Err(StorageError::unsaveable(facts.name, LACKS_SERDE)),
            };
            let json = json.transpose().map_err(|why| StorageError::unsaveable(facts.name, why))?;
            if saving.document.facts.insert(facts.name.into(), json).is_some() {
                return Err(StorageError::unsaveable(facts.name, "two types have that name"));
            }
        }
        let vars = saving.added_variables();
        saving.all_entities()?;
        let rules = saving.added_rules(&|name| supplied.rules.contains_key(name))?;
        saving.reweighted_rules();
        Ok((saving.finish(), Positions { vars, rules }))
    }
}

struct Saving<'a, C> {
    problem: &'a Problem<C>,
    schema: &'a Schema<C>,
    entities: &'a Registry,
    document: Document,
    out: Writer,
    /// What there is to say of a variable, if anything.
    variables: FxHashMap<VarId, Variable>,
    /// Those of the entities, by their handles' indices.
    positions: FxHashMap<usize, usize>,
}

/// The values that the structs of an entity give a variable.
#[derive(Clone, Copy, Default)]
struct Implied {
    value: Option<Value>,
    published: Option<Value>,
    pinned: Option<Value>,
}

impl<C: Constraint> Saving<'_, C> {
    fn state(&self, var: VarId) -> &VarState {
        self.problem.state.vars.get(var.slot())
    }

    fn pin(&self, var: VarId) -> Option<Value> {
        self.problem.pins.get(&var).map(|pin| pin.1)
    }

    fn added_variables(&mut self) -> FxHashMap<VarId, usize> {
        let (all, entities) = (self.problem.network().vars(), self.entities);
        let added = all.filter(|var| entities.owners(var.slot()).next().is_none());
        let numbers: Vec<_> = added.map(|var| (var, self.out.number(var))).collect();
        for &(var, _) in &numbers {
            let published = self.state(var).rebased().reference;
            self.note(var, Implied { published, ..Implied::default() }, true);
        }
        numbers.into_iter().collect()
    }

    fn all_entities(&mut self) -> Result<(), StorageError> {
        let (kinds, entities) = (&self.schema.kinds, self.entities);
        let mut fields = FxHashMap::default();
        for record in entities.records().filter(|record| !entities.is_nested(record.id())) {
            let kind = kinds.iter().find(|kind| kind.of_type == record.kind());
            let kind =
                kind.ok_or_else(|| StorageError::unsaveable(&record.label(), LACKS_SERDE))?;
            if kinds.iter().any(|other| other.name == kind.name && other.of_type != kind.of_type) {
                return Err(StorageError::unsaveable(kind.name, "two kinds have that name"));
            }
            let codec =
                kind.codec.ok_or_else(|| StorageError::unsaveable(kind.name, LACKS_SERDE))?;
            let entity = self.entity(kind.name, codec, &**record, &mut fields);
            self.positions.insert(record.id().index(), self.document.entities.len());
            self.document
                .entities
                .push(entity.map_err(|why| StorageError::unsaveable(&record.label(), why))?);
        }
        self.document.fields =
            fields.into_iter().map(|(name, print)| (name.into(), print)).collect();
        Ok(())
    }

    fn entity(
        &mut self,
        kind: &str,
        codec: EntityCodec,
        record: &dyn AnyRecord,
        fields: &mut FxHashMap<&'static str, Fingerprint>,
    ) -> serde_json::Result<Entity> {
        let mut vars = Vec::new();
        let data =
            (codec.write)(record, &|var| self.state(var).current, &mut |var, value, field| {
                fields.entry(field).or_default().add(value);
                let VarState { current, reference: published, .. } = self.state(var).rebased();
                vars.push((var, Implied { value, published, pinned: current }));
            })?;
        let mut version = |differing: &dyn Fn(VarId, Implied) -> Option<Value>,
                           note: fn(&mut Implied, _)| {
            let values: FxHashMap<_, _> = vars
                .iter()
                .filter_map(|&(var, implied)| Some((var, differing(var, implied)?)))
                .collect();
            let (mut each, value) =
                (vars.iter_mut(), |var| values.get(&var).copied().or(self.state(var).current));
            let visit =
                &mut |_, value, _| each.next().into_iter().for_each(|it| note(&mut it.1, value));
            (!values.is_empty()).then(|| (codec.write)(record, &value, visit)).transpose()
        };
        let published = version(
            &|var, implied| self.state(var).reference.filter(|&it| Some(it) != implied.published),
            |implied, value: Option<Value>| implied.published = value.filter(|&it| it != UNPLACED),
        )?;
        let pinned = version(
            &|var, implied| self.pin(var).filter(|&it| Some(it) != implied.pinned),
            |implied, value| implied.pinned = value,
        )?;
        vars.into_iter().for_each(|(var, implied)| self.note(var, implied, false));
        Ok(Entity { kind: kind.into(), data, published, pinned })
    }

    /// Notes all of a variable that is not `implied`, nor declared by its model.
    fn note(&mut self, var: VarId, implied: Implied, is_added: bool) {
        let (problem, state, slot) = (self.problem, *self.state(var), var.slot());
        let is_own = |setting| is_added || state.overrides.has(setting);
        let cost = |setting, cost, usual| {
            (is_own(setting) && !(is_added && cost == usual)).then_some(cost)
        };
        let domain =
            || problem.own_domain(slot).spans().iter().map(|it| [it.low, it.high]).collect();
        let time =
            problem.times.get(slot).filter(|_| is_own(Setting::Time)).and_then(|it| {
                match it.when {
                    When::At(time) => Some(Time::At(time)),
                    When::Of(start) => problem
                        .network()
                        .find_var(start)
                        .ok()
                        .map(|_| Time::Of(self.out.number(start))),
                }
            });
        let variable = Variable {
            of: None,
            name: problem.var_names.get(&var).map(ToString::to_string),
            domain: is_own(Setting::Domain).then(domain),
            value: Code::correcting(implied.value, state.current),
            published: Code::correcting(implied.published, state.reference),
            pinned: self
                .pin(var)
                .map(|pin| Code::correcting(implied.pinned, Some(pin)).unwrap_or(Code::AsInStruct)),
            history: Code::correcting(problem.past_by_plan(slot), problem.past(slot)),
            hint: state.hint.filter(|_| is_own(Setting::Hint)),
            move_cost: cost(Setting::MoveCost, problem.own_move_cost(slot), 1),
            shift_cost: cost(Setting::ShiftCost, state.shift_cost, 0),
            unplaced_cost: cost(Setting::UnplacedCost, state.unplaced_cost, 0),
            is_defined: (is_own(Setting::Defined) && state.is_defined).then_some(true),
            time,
        };
        if variable != Variable::default() {
            self.out.number(var);
            self.variables.insert(var, variable);
        }
    }

    /// That of a rule which history has broken is as it was before.
    fn penalty(&self, rule: ConstraintId) -> Option<Penalty> {
        let is_set_aside = self.problem.breaches.by_rule.contains_key(&rule.slot());
        self.problem.state.costs.penalty(rule.slot()).filter(|_| !is_set_aside)
    }

    fn added_rules(
        &mut self,
        is_supplied: &dyn Fn(&str) -> bool,
    ) -> Result<FxHashMap<ConstraintId, usize>, StorageError> {
        let (problem, network, entities) = (self.problem, self.problem.network(), self.entities);
        let is_added =
            |id: &ConstraintId| !entities.is_rule(id.slot()) && !problem.is_internal(id.slot());
        let mut positions = FxHashMap::default();
        for id in network.all_constraints().filter(is_added) {
            let (name, rule) = (network.name(id.slot()), network.constraint(id.slot()).as_erased());
            let (penalty, out) = (self.penalty(id), &mut self.out);
            let is_objective = penalty.is_some_and(|it| it.kind() == PenaltyKind::Objective);
            let is = if is_supplied(name) && !is_objective {
                let mut scope = Vec::new();
                rule.dyn_scope(&mut |var| scope.push(out.number(var)));
                Ok(Body::Supplied(scope))
            } else {
                rule.to_json(out).map(Body::BuiltIn)
            };
            let defines = problem.definition(id.slot());
            let defines =
                defines.map(|it| it.term.save(out).map(|term| (out.number(it.var), term)));
            let (Ok(is), Ok(defines)) = (is, defines.transpose()) else {
                return Err(StorageError::unsaveable(name, IS_CODE));
            };
            positions.insert(id, self.document.rules.len());
            self.document.rules.push(Rule { name: name.to_string(), is, penalty, defines });
        }
        Ok(positions)
    }

    fn reweighted_rules(&mut self) {
        let network = self.problem.network();
        for &id in self.problem.reweighted.values().filter(|&&id| network.find(id).is_ok()) {
            let Some(member) = network.members(id.slot()).first() else { continue };
            let (subjects, key) = self.entities.whose(id.slot());
            let reweighted = Reweighted {
                name: network.name(id.slot()).to_string(),
                on: self.out.number(network.var_id(member.var)),
                whose: (subjects.into_iter().map(|var| self.out.number(var)).collect(), key),
                penalty: self.penalty(id),
            };
            self.document.reweighted.push(reweighted);
        }
    }

    fn finish(mut self) -> Document {
        let mut paths = FxHashMap::default();
        let variables = self.out.vars.iter().map(|&var| {
            let of = self.entities.owners(var.slot()).last().map(|owner| {
                if !paths.contains_key(&var) {
                    paths.extend(owner.paths(None));
                }
                (self.positions[&owner.id().index()], paths.remove(&var).unwrap_or_default())
            });
            Variable { of, ..self.variables.remove(&var).unwrap_or_default() }
        });
        let Problem { clock, flags, state, report, .. } = self.problem;
        Document {
            variables: variables.collect(),
            shared: self.out.shared,
            now: clock.now,
            step: clock.step,
            notice: clock.notice,
            is_published: flags.published,
            move_level: state.costs.move_level,
            is_solved: flags.current,
            is_minimal: flags.current && report.minimal,
            ..self.document
        }
    }
}
