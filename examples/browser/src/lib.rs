//! A conference that is planned in the browser. docs/browser.md tells how to build it.

use dcsp::builtin::all_different;
use dcsp::question::WhyNot;
use dcsp::{Budget, Entity, Model, Solver};
use std::time::Duration;
use wasm_bindgen::prelude::*;

#[derive(Model, Clone, Debug, PartialEq)]
#[constraint(room_is_free(all) by room = all_different([hour]))]
#[constraint(speaker_is_free(a, b) by speaker: a.hour != b.hour)]
#[constraint(wish: hour == wished, soft = 1)]
struct Talk {
    #[key]
    id: u32,
    room: u32,
    speaker: u32,
    wished: u8,
    #[var(9..19, move_cost = 2)]
    hour: u8,
}

/// The talks and their hours.
#[wasm_bindgen]
#[derive(Debug, Default)]
pub struct Conference(Solver<Talk>);

#[wasm_bindgen]
impl Conference {
    /// One without talks.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a talk.
    pub fn add(&mut self, id: u32, room: u32, speaker: u32, wished: u8) -> Result<(), JsError> {
        Ok(self.0.insert(Talk { id, room, speaker, wished, hour: 9 }).map(drop)?)
    }

    /// Says that a talk cannot be at this hour.
    pub fn block(&mut self, id: u32, hour: u8) -> Result<(), JsError> {
        let rule = self.talk(id)?.hour.differs_from(hour);
        Ok(self.0.add(format!("{id} is not at {hour}"), rule).map(drop)?)
    }

    /// Repairs the plan, and returns the talks that have another hour now.
    pub fn solve(&mut self, milliseconds: u32, until_minimal: bool) -> Result<Vec<u32>, JsError> {
        let budget = if until_minimal { Budget::new().until_minimal() } else { Budget::new() };
        let budget = budget.time(Duration::from_millis(milliseconds.into()));
        let plan = self.0.solve_within(budget).into_plan()?;
        plan.changed_entities::<Talk>().map(|talk| Ok(plan.get(talk)?.id)).collect()
    }

    /// The work of the last solve, which is the same on any machine.
    pub fn work(&self) -> f64 {
        self.0.stats().work as f64
    }

    /// A talk's hour in the last plan.
    pub fn hour(&self, id: u32) -> Result<u8, JsError> {
        Ok(self.0.last_value(self.talk(id)?.hour)?)
    }

    /// The rules that keep a talk from this hour, if any do.
    pub fn why_not(&mut self, id: u32, hour: u8) -> Result<Option<String>, JsError> {
        Ok(match self.0.why_not(self.talk(id)?.hour, hour)? {
            WhyNot::Possible(_) => None,
            WhyNot::Forbidden(conflict) => Some(conflict.to_string()),
        })
    }

    fn talk(&self, id: u32) -> Result<Entity<Talk>, JsError> {
        self.0.find(&id).ok_or_else(|| JsError::new("there is no such talk"))
    }
}
