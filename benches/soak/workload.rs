//! An endless mix of every kind of change, at a steady problem size.

use dcsp::builtin::{all_different, sum};
use dcsp::question::Edits;
use dcsp::{ConstraintId, Entity, Error, Model, Outcome, Penalty, Rng, Solver, Var};
use std::collections::VecDeque;

const SLOTS: u8 = 12;
/// How many added constraints, and how many loose variables, are in force at a time.
const IN_FORCE: usize = 30;

#[derive(Model, Debug)]
#[constraint(room_is_free(all) by room = all_different([slot]))]
#[constraint(teacher_is_free(a, b) by teacher: a.slot != b.slot)]
pub struct Lesson {
    #[key]
    number: u64,
    room: u64,
    teacher: u64,
    first_slot: u8,
    #[var(first_slot..SLOTS)]
    slot: u8,
}

#[derive(Debug)]
pub struct Workload {
    solver: Solver<Lesson>,
    rng: Rng,
    lessons: Vec<Entity<Lesson>>,
    rules: VecDeque<ConstraintId>,
    loose: VecDeque<Var<i64>>,
    /// The constraint that makes the problem infeasible for a while.
    spell: Option<ConstraintId>,
    has_wishes: bool,
    made: u64,
    pub infeasible: u64,
}

impl Workload {
    pub fn new(lessons: usize, has_wishes: bool) -> Result<Self, Error> {
        let mut workload = Self {
            solver: Solver::new(),
            rng: Rng::new(1),
            lessons: Vec::new(),
            rules: VecDeque::new(),
            loose: VecDeque::new(),
            spell: None,
            has_wishes,
            made: 0,
            infeasible: 0,
        };
        for position in 0..lessons {
            let lesson = workload.lesson(position);
            workload.lessons.push(workload.solver.insert(lesson)?);
        }
        Ok(workload)
    }

    /// Makes one change and solves.
    pub fn step(&mut self) -> Result<(), Error> {
        self.made += 1;
        let [here, there] = [(); 2].map(|()| self.rng.below(self.lessons.len()));
        let (lesson, other) = (self.lessons[here], self.lessons[there]);
        match self.rng.below(if self.has_wishes { 26 } else { 20 }) {
            20..24 => self.wish(lesson, other)?,
            24.. => self.ask(lesson)?,
            0..3 => {
                self.solver.remove_entity(lesson)?;
                let successor = self.lesson(here);
                self.lessons[here] = self.solver.insert(successor)?;
            }
            3..5 => {
                let first_slot = self.rng.below(3) as u8;
                self.solver.edit(lesson, |lesson| lesson.first_slot = first_slot)?;
            }
            5..8 => self.add_loose_variable()?,
            8..10 => {
                let mut trial = self.solver.trial();
                trial.remove_entity(other)?;
                if here != there {
                    trial.add("what if", lesson.slot.less_than(4))?;
                }
                trial.solve();
            }
            10 if self.spell.is_none() && self.rng.one_in(5) => {
                let too_late = sum([lesson.slot, other.slot]).at_least(2 * i64::from(SLOTS));
                self.spell = Some(self.solver.add("too late", too_late)?);
            }
            10..14 if self.spell.is_some() => self.lift_spell(),
            14..17 if here != there => self.post(lesson.slot.differs_from(other.slot))?,
            _ => self
                .post(lesson.slot.differs_from(self.solver.last_value(lesson.slot).unwrap_or(0)))?,
        }
        match self.solver.solve() {
            Outcome::Solved(_) => {}
            Outcome::Infeasible(_) => self.infeasible += 1,
            Outcome::Unknown(why) => return Err(Error::Interrupted(why)),
        }
        Ok(())
    }

    fn wish(&mut self, lesson: Entity<Lesson>, other: Entity<Lesson>) -> Result<(), Error> {
        let (weight, level) = (1 + self.rng.below(5) as u32, u8::from(self.rng.one_in(4)));
        let early = sum([lesson.slot, other.slot]).at_most(self.rng.below(SLOTS.into()) as i64);
        let wish =
            self.solver.add_soft("early", early, Penalty::per_unit(weight).at_level(level))?;
        self.keep_for_a_while(wish);
        Ok(())
    }

    fn ask(&mut self, lesson: Entity<Lesson>) -> Result<(), Error> {
        let slot = self.rng.below(SLOTS.into()) as u8;
        match self.rng.below(6) {
            0 => self.solver.check(&Edits::new().set(lesson.slot, slot)).map(drop),
            1 => self.solver.suggest_places(lesson, 3).map(drop),
            2 => {
                let position = self.rng.below(self.lessons.len());
                let newcomer = self.lesson(position);
                self.solver.suggest_for_new(newcomer, 2).map(drop)
            }
            3 => self.solver.why_not(lesson.slot, slot).map(drop),
            4 => {
                let moved = self.solver.plan().and_then(|plan| plan.moves().next());
                self.solver.why_moved(moved.map_or(lesson.slot.id(), |moved| moved.var)).map(drop)
            }
            _ => self.solver.relaxations(2, |_| Some(1)).map(drop),
        }
    }

    /// Nine lessons share a room, and five a teacher. Every so often a teacher's key is new.
    fn lesson(&mut self, position: usize) -> Lesson {
        self.made += 1;
        let (room, teacher) = (position as u64 / 9, position as u64 / 5);
        let teacher = if self.rng.one_in(4) { u64::MAX - self.made } else { teacher };
        Lesson { number: self.made, room, teacher, first_slot: 0, slot: 0 }
    }

    /// Its domain and its relation to the one before have never been seen.
    fn add_loose_variable(&mut self) -> Result<(), Error> {
        let low = self.made as i64;
        let var = self.solver.add_var(low..low + [20, 1000][self.rng.below(2)])?;
        if let Some(&before) = self.loose.back() {
            self.solver.add(format!("apart {low}"), var.distance(before).differs_from(low))?;
        }
        self.loose.push_back(var);
        let oldest = (self.loose.len() > IN_FORCE).then(|| self.loose.pop_front()).flatten();
        oldest.map_or(Ok(()), |oldest| self.solver.remove_var(oldest))
    }

    fn post(&mut self, rule: dcsp::Builtin) -> Result<(), Error> {
        self.solver.add("passing", rule).map(|rule| self.keep_for_a_while(rule))
    }

    fn keep_for_a_while(&mut self, rule: ConstraintId) {
        self.rules.push_back(rule);
        if self.rules.len() > IN_FORCE {
            let oldest = self.rules.pop_front();
            self.withdraw(oldest);
        }
    }

    fn lift_spell(&mut self) {
        let spell = self.spell.take();
        self.withdraw(spell);
    }

    fn withdraw(&mut self, rule: Option<ConstraintId>) {
        // It is stale if one of its lessons has gone since.
        let removed = rule.map_or(Ok(()), |rule| self.solver.remove(rule));
        assert!(matches!(removed, Ok(()) | Err(Error::StaleHandle)));
    }
}
