use super::*;
use itertools::Itertools;
use serde_json::{Value, json};

#[test]
fn the_day_ends_with_routes_that_can_be_driven_and_a_map_of_what_moved() -> Result<()> {
    let town = Town::new(&day::small_town(), 100);
    let history = day::simulate(town, Budgets::repeatable(), 4, &mut Vec::new())?;
    let (first, last) = (&history.first, &history.last);
    assert!(first.visits.values().all(|visit| visit.van.is_some()));
    for tour in &last.tours {
        let (mut place, mut clock, mut load) = (last.depot, 0, 0);
        for (position, visit) in tour.visits.iter().map(|id| &last.visits[id]).enumerate() {
            let start = visit.start.ok_or("a visit on a route has no start")?;
            clock = if position == tour.held { tour.ready } else { clock };
            assert!(clock + last.map.roads.between(place, visit.place) as u32 <= start);
            assert!(visit.window.contains(&start) && (position < tour.held || !tour.is_out));
            (place, clock, load) = (visit.place, start + visit.service, load + visit.demand);
        }
        assert!(clock + last.map.roads.between(place, last.depot) as u32 <= last.closing);
        assert!(load <= last.capacity);
    }

    let has_moved = |old: &&model::Visit| {
        last.visits.get(&old.id).and_then(|new| new.van).is_some_and(|van| Some(van) != old.van)
    };
    let (page, moved) = (page::draw("", &history), first.visits.values().filter(has_moved).count());
    let count = |text| page.matches(text).count();
    assert_eq!([count("<circle"), count("\"moved\""), count("\"new\"")], [40, moved, 1]);
    assert!(moved > 0);
    Ok(())
}

/// Two customers on one road, which one van can serve only in this order.
const ROAD: &str = "NAME : road\nDIMENSION : 3\nVEHICLES : 2\nCAPACITY : 10\nSERVICE_TIME : 1
NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nDEMAND_SECTION\n1 0\n2 4\n3 5
TIME_WINDOW_SECTION\n1 0 100\n2 0 10\n3 20 50\nDEPOT_SECTION\n1\n-1\nEOF";

#[test]
fn each_request_gets_a_repair_and_a_bad_one_changes_nothing() -> Result<()> {
    let order = |demand| json!({"id": 4, "x": 6, "y": 9, "demand": demand, "earliest": 300, "latest": 900, "service": 10});
    let requests = [
        json!({"out": [1]}),
        json!({"add": [order(1)], "held": [3, 0]}),
        json!({"add": [order(1)], "held": [1, 0], "ready": [60, 60]}),
        json!({"out": [0], "ready": [60, 450]}),
        json!({"cancel": [4], "out": []}),
    ];
    let (town, mut output) =
        (Town::new(&Instance::parse(&Source::new("road", ROAD))?, 0), Vec::new());
    serve::serve(town, Budget::new(), requests.iter().join("\n").as_bytes(), &mut output)?;
    let replies: Vec<Value> =
        serde_json::Deserializer::from_slice(&output).into_iter().try_collect()?;
    let expected = [
        json!({"routes": [[2, 3], []]}),
        json!({"error": "van 0 has only 2 visits"}),
        json!({"routes": [[2, 3, 4], []]}),
        json!({"routes": [[2], [4]]}),
        json!({"routes": [[2, 3], []]}),
    ];
    assert_eq!(replies[1..], expected);
    Ok(())
}

#[test]
fn a_file_that_is_not_understood_is_refused_with_its_line() {
    let refusal = |from, to| {
        Instance::parse(&Source::new("road", &ROAD.replace(from, to)))
            .map(drop)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(refusal("3 20 50", "3 50 20"), "road:17: the window ends before it starts");
    assert_eq!(refusal("3 6 8", "2 6 8"), "road:9: this node has been given before");
    assert_eq!(refusal("NAME : road", "DISTANCE : 9"), "road:1: DISTANCE \"9\" is not supported");
    assert_eq!(refusal("1\n-1", "1\n2\n-1"), "road:20: there may be only one depot");
}

#[test]
fn listed_distances_are_read_as_a_square_or_a_triangle() -> Result<()> {
    for (format, rows) in [("FULL_MATRIX", "0 1 2\n1 0 3 2 3 0"), ("LOWER_ROW", "1\n2 3")] {
        let text = format!(
            "DIMENSION: 3\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {format}
            EDGE_WEIGHT_SECTION\n{rows}\nDEMAND_SECTION\n1 0\n2 1\n3 1"
        );
        let distances = Instance::parse(&Source::new("listed", &text))?.distances;
        assert_eq!(distances, Some(vec![0, 10, 20, 10, 0, 30, 20, 30, 0]));
    }
    Ok(())
}
