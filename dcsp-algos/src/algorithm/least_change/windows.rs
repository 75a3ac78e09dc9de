//! A first repair among very long rules, in ever larger windows around the change.

use crate::engine::among_long_rules::{WINDOW, find_plan};
use crate::engine::repair::Memory;
use crate::engine::rivals::window_around;
use crate::engine::source::Priced;
use crate::engine::team::Team;
use crate::engine::window::Window;
use crate::search::Search;
use crate::search::repair::Snapshot;
use dcsp_core::{Constraint, Interrupt, VarSlot};
use std::sync::Arc;

/// How many windows are tried, and how many times as large each is as the one before.
const ATTEMPTS: u32 = 3;
const GROWTH: usize = 3;

/// A plan as changes to `start`, and its window. No rule is broken, since the `seeds` are open. They stay so.
pub fn repair_in_windows<'a, C: Constraint>(
    search: &mut Search<'a, C>,
    memory: &mut Memory,
    seeds: &[VarSlot],
    start: &Snapshot<'a>,
) -> Result<Option<(Priced, Arc<Window>)>, Interrupt> {
    let cleared = Snapshot::of(search);
    for attempt in 0..ATTEMPTS {
        let size = (WINDOW + seeds.len()) * GROWTH.pow(attempt);
        let window = window_around(seeds, size, search)?;
        search.restore(start);
        let team = &mut Team { workspace: search, methods: Vec::new() };
        let plan = find_plan(team, window.clone(), &mut memory.for_windows)?;
        search.restore(&cleared);
        if let Some(plan) = plan {
            return Ok(Some((plan, window)));
        }
    }
    Ok(None)
}
