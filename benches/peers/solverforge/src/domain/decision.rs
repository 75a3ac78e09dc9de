use solverforge::prelude::*;

/// A shift, a start or a host.
#[planning_entity]
pub struct Decision {
    #[planning_id]
    pub id: usize,
    pub values: Vec<usize>,
    /// Its value in the plan under repair.
    pub old: Option<usize>,
    #[planning_pin]
    pub is_pinned: bool,
    #[planning_variable(value_range_provider = "values")]
    pub value: Option<usize>,
}
