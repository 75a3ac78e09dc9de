solverforge::planning_model! {
    root = "src/domain";

    mod decision;
    mod solution;

    pub use decision::Decision;
    pub use solution::Solution;
}
