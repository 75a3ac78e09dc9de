//! The hard rules of CELAR folders, DIMACS graphs and ITC-2007 timetables, as instances.

use super::formats::{self, Source, celar::Scenario, ctt::Faculty, dimacs::Graph};
use super::generate;
use super::instance::{Instance, Rule};
use itertools::Itertools;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

/// Loads `FOLDER` (CELAR), `FILE.col:COLOURS`, `FILE.ctt`, or generates `mesh:VARIABLES` or
/// `radio:LINKS`.
pub fn load(spec: &str) -> Result<Instance, String> {
    let (path, size) = spec.split_once(':').unwrap_or((spec, ""));
    let size = || size.parse().map_err(|_| format!("{spec}: a number must follow the colon"));
    let instance = match path {
        "mesh" => Ok(generate::mesh(size()?)),
        "radio" => Ok(generate::radio(size()?)),
        _ if path.ends_with(".col") => colouring(Path::new(path), size()?),
        _ if path.ends_with(".ctt") => timetable(Path::new(path)),
        _ => frequencies(Path::new(path)),
    };
    let name = spec.trim_end_matches('/').rsplit('/').next().unwrap_or(spec).to_owned();
    Ok(Instance { name, ..instance.map_err(|error| error.to_string())? })
}

/// Every spacing is hard, and every link is free.
fn frequencies(folder: &Path) -> formats::Result<Instance> {
    let Scenario { links, spacings } = Scenario::read(folder)?;
    let numbers: HashMap<_, _> = links.iter().map(|link| link.id).zip(0..).collect();
    let domains =
        links.iter().map(|link| link.band.iter().copied().map_into::<i64>().collect()).collect();
    let rules = spacings.iter().map(|spacing| {
        let rule = if spacing.is_exact { Rule::Exactly } else { Rule::Apart };
        rule(numbers[&spacing.links[0]], numbers[&spacing.links[1]], spacing.gap.into())
    });
    let clash_gap = generate::RADIO_CLASH_GAP;
    Ok(Instance { domains, rules: rules.collect(), clash_gap, ..Instance::default() })
}

fn colouring(path: &Path, colours: usize) -> formats::Result<Instance> {
    let Graph { nodes, edges } = Graph::parse(&Source::read(path)?)?;
    Ok(generate::graph(nodes, edges.into_iter(), colours))
}

/// One period variable for each lecture; the rooms are a capacity.
fn timetable(path: &Path) -> formats::Result<Instance> {
    let Faculty { rooms, courses, curricula, .. } = Faculty::parse(&Source::read(path)?)?;
    let mut instance = Instance::default();
    let (mut lectures, mut taught) = (Vec::new(), BTreeMap::<String, Vec<usize>>::new());
    for course in courses {
        let free: Arc<[i64]> = course.free_periods.into_iter().map(i64::from).collect();
        let numbers = instance.domains.len()..instance.domains.len() + course.lectures as usize;
        instance.domains.extend(numbers.clone().map(|_| free.clone()));
        taught.entry(course.teacher).or_default().extend(numbers.clone());
        lectures.push(numbers);
    }
    let attended = curricula.iter().map(|curriculum| {
        curriculum.courses.iter().flat_map(|&course| lectures[course].clone()).collect_vec()
    });
    let groups = taught.into_values().chain(attended).filter(|group| group.len() > 1);
    instance.rules.extend(groups.map(|group| Rule::Capacity(group, 1)));
    instance.rules.push(Rule::Capacity((0..instance.domains.len()).collect(), rooms.len()));
    Ok(instance)
}
