use super::Decision;
use crate::scorer::Scorer;
use solverforge::prelude::*;

#[planning_solution(constraints = "constraints")]
pub struct Solution {
    #[planning_entity_collection]
    pub decisions: Vec<Decision>,
    #[planning_score]
    pub score: Option<HardSoftScore>,
}

fn constraints() -> impl ConstraintSet<Solution, HardSoftScore> {
    (Scorer::new(),)
}
