//! The readers and scorers that the examples and the benchmarks share.

#[path = "../examples/formats/mod.rs"]
mod formats;

use formats::celar::Scenario;
use formats::ctt::Faculty;
use formats::dimacs::Graph;
use formats::jobshop::{self, Shop, Step};
use formats::nurse::Ward;
use formats::psplib::{Project, Task};
use formats::{Result, Source};
use std::fmt::Debug;

const SCHOOL: &str = include_str!("../examples/timetable/school.ctt");
const SHOP: &str = "# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n";
const GRAPH: &str = "c a path\np edge 3 4\ne 1 2\ne 2 1\ne 3 2\ne 3 3\n";
const WARD: &str = "\
SECTION_HORIZON
7

SECTION_SHIFTS
# id, minutes, which cannot follow
L,600,E
E,480,

SECTION_STAFF
Ann,E=3|L=7,2300,960,3,2,2,0
SECTION_DAYS_OFF
Ann,3
SECTION_SHIFT_ON_REQUESTS
Ann,0,E,2
SECTION_SHIFT_OFF_REQUESTS
Ann,1,L,3
SECTION_COVER
0,L,2,100,1
1,L,-0,100,7
";

/// Each edit of `text` is refused with its message.
fn refuses<T: Debug>(parse: fn(&Source) -> Result<T>, text: &str, edits: &[(&str, &str, &str)]) {
    for (from, to, message) in edits {
        assert!(text.contains(from));
        let error = parse(&Source::new("file", &text.replace(from, to))).unwrap_err();
        assert_eq!(error.to_string(), format!("file:{message}"));
    }
}

fn scenario([dom, var, ctr, cst]: [&str; 4]) -> Result<Scenario> {
    let (dom, var, ctr) =
        (Source::new("dom", dom), Source::new("var", var), Source::new("ctr", ctr));
    Scenario::parse(&dom, &var, &ctr, Some(&Source::new("cst", cst)))
}

#[test]
fn a_ward_reads_alike_from_any_spreadsheet() -> Result<()> {
    let read = |text: &str| Ward::parse(&Source::new("ward", text)).map(|ward| format!("{ward:?}"));
    let quoted = WARD.lines().map(|row| format!("\"{}\"\n", row.replace(',', "\",\""))).collect();
    for text in [
        format!("\u{feff}{}", WARD.replace('\n', "\r\n")),
        WARD.replace('\n', ",,,\r"),
        WARD.replace(',', ";"),
        WARD.replace(',', "\t"),
        WARD.replace(',', " , ").replace("SECTION_STAFF", "section_staff"),
        WARD.replace("600", "600.0"),
        quoted,
    ] {
        assert_eq!(read(&text)?, read(WARD)?);
    }
    Ok(())
}

#[test]
fn a_roster_is_scored_or_its_broken_rule_named() -> Result<()> {
    let ward = Ward::parse(&Source::new("ward", WARD))?;
    assert_eq!(ward.solution(&[vec![2, 1, 0, 0, 0, 0, 0]]), "Ann E L - - - - -\n");
    assert_eq!(ward.score(&[vec![1, 1, 0, 0, 0, 0, 0]])?, 2 + 3 + 100 + 7);
    assert_eq!(ward.score(&[vec![2, 2, 0, 0, 0, 0, 0]])?, 200);
    for (row, rule) in [
        ([0, 0, 1, 1, 0, 0, 0], "days off"),
        ([1, 2, 0, 0, 0, 0, 0], "successions"),
        ([2, 2, 0, 0, 2, 2, 0], "quotas"),
        ([1, 0, 0, 0, 0, 0, 0], "minutes"),
        ([1, 0, 0, 0, 1, 0, 0], "short runs"),
        ([2, 2, 2, 0, 1, 0, 0], "short runs"),
        ([1, 0, 0, 0, 0, 0, 1], "weekends"),
    ] {
        let error = ward.score(&[row.into()]).unwrap_err();
        assert_eq!(error.to_string(), format!("nurse Ann breaks the rule on {rule}"));
    }
    Ok(())
}

#[test]
fn a_broken_ward_is_named_with_its_line() {
    refuses(
        Ward::parse,
        WARD,
        &[
            ("\n7\n", "\n0\n", "2: the horizon is 1 to 3660 days"),
            ("600,E", "600,X", "6: there is no shift X"),
            ("E,480,", "L,480,", "7: shift L is listed twice"),
            ("600", "6.000", "6: expected a length in minutes, found \"6.000\""),
            ("E=3", "E:3", "10: expected a limit such as E=5, found \"E:3\""),
            (",2,2,0", ",2,2", "10: the most weekends is missing"),
            ("Ann,3", "Ann,7", "12: there is no day 7; the last is 6"),
            ("Ann,0,E,2", "Bo,0,E,2", "14: there is no nurse Bo"),
            ("Ann,1,L,3", "Ann,1,L,3,5", "16: \"5\" is one field too many"),
            (
                "0,L,2,100,1\n1,L,-0,100,7",
                "",
                "18: the file ends before the first row of SECTION_COVER",
            ),
        ],
    );
}

#[test]
fn a_schedule_is_scored_or_its_broken_rule_named() -> Result<()> {
    let shop = Shop::parse(&Source::new("shop", SHOP))?;
    assert_eq!(shop.jobs[1], [Step { machine: 1, length: 4 }, Step { machine: 0, length: 1 }]);
    assert_eq!(jobshop::solution(&[vec![0, 4], vec![0, 4]]), "0 4\n0 4\n");
    assert_eq!(shop.score(&[vec![0, 4], vec![0, 4]])?, 6);
    let fault = |starts: [[u64; 2]; 2]| shop.score(&starts.map(Vec::from)).unwrap_err().to_string();
    assert_eq!(fault([[0, 3], [0, 4]]), "machine 1 is booked twice at 3");
    assert_eq!(fault([[0, 4], [0, 3]]), "job 1 goes on at 3, before 4");
    refuses(
        Shop::parse,
        SHOP,
        &[
            ("0 3 1 2", "0 3 2 2", "3: there is no machine 2; they count from 0"),
            ("0 3 1 2", "0 3 1", "3: a length is missing"),
            ("0 3 1 2", "0 3", "3: a machine is missing"),
            ("2 2\n", "3 2\n", "5: the file ends before the last job"),
            ("2 2\n", "1 2\n", "4: this is one job more than were announced"),
        ],
    );
    Ok(())
}

#[test]
fn a_graph_has_each_edge_once() -> Result<()> {
    assert_eq!(Graph::parse(&Source::new("graph", GRAPH))?.edges, [(0, 1), (1, 2)].into());
    refuses(
        Graph::parse,
        GRAPH,
        &[
            ("e 3 2", "e 4 2", "5: there is no node 4"),
            ("e 3 3\n", "", "2: 4 edges are announced, but 3 follow"),
            ("p edge 3 4\n", "", "2: expected `p`, found \"e\""),
        ],
    );
    Ok(())
}

#[test]
fn a_timetable_pays_for_each_soft_rule() -> Result<()> {
    let text = "Name: x\nCourses: 1\nRooms: 2\nDays: 2\nPeriods_per_day: 3\nCurricula: 1\nConstraints: 1\n\
                COURSES:\nA Ann 2 2 30\nROOMS:\nBig 30\nSmall 19\nCURRICULA:\nQ 1 A\n\
                UNAVAILABILITY_CONSTRAINTS:\nA 1 2\nEND.";
    let faculty = Faculty::parse(&Source::new("faculty", text))?;
    let score = |plan| faculty.score(&faculty.parse_solution(&Source::new("plan", plan))?);
    assert_eq!(score("A Big 0 0\nA Big 0 1")?, 5);
    assert_eq!(score("A Big 0 2\nA Small 1 0")?, 11 + 2 * 2 + 1);
    for (plan, fault) in [
        ("A Big 0 0", "course A has 1 lectures"),
        ("A Big 0 0\nA Big 1 2", "A cannot be in Big in period 5"),
        ("A Big 0 0\nA Small 0 0", "teacher Ann is booked twice in period 0"),
        ("A Tiny 0 0", "plan:1: there is no room Tiny"),
    ] {
        assert_eq!(score(plan).unwrap_err().to_string(), fault);
    }
    Ok(())
}

#[test]
fn a_broken_faculty_is_named_with_its_line() {
    refuses(
        Faculty::parse,
        SCHOOL,
        &[
            ("Days: 5", "Days: 4000000000", "4: the most is 366"),
            ("Courses: 10", "Courses: 9", "19: expected `ROOMS:`, found \"Safety\""),
            ("Charts Navigator", "Navigation Navigator", "11: course Navigation is listed twice"),
            ("Bosun 3 2 15", "Bosun 16 2 15", "16: 16 lectures do not fit into 15 periods"),
            ("Loft 40", "Bridge 40", "24: room Bridge is listed twice"),
            ("Deck 4 Navigation", "Deck 4 Sailing", "28: there is no course Sailing"),
            ("Knots 2 0", "Knots 2 3", "37: the week has no period 3 on day 2"),
            ("END.", "", "39: the file ends before `END.`"),
        ],
    );
}

#[test]
fn links_from_other_systems_keep_their_weights() -> Result<()> {
    let cst = "Minimize:\r\n  a3 =   10\r\n  B1=4";
    let files =
        ["\u{feff}1\t2 10 20\r\n\0", "1 1 20 1\r\r2 1 10 0\r", "1 2 D = 10 3\r\n\u{1a}", cst];
    let score = |a, b| scenario(files)?.score(&[(1, a), (2, b)].into());
    assert_eq!((score(20, 10)?, score(10, 10)?), (0, 14));
    assert_eq!(score(10, 20).unwrap_err().to_string(), "link 2 may not move");
    Ok(())
}

#[test]
fn a_broken_scenario_is_named_with_its_line() {
    for (file, text, message) in [
        (0, "1 3 10 20", "dom:1: a frequency is missing"),
        (0, "1 1 10 20", "dom:1: \"20\" is one field too many"),
        (0, "1 0\n\n1 0", "dom:3: domain 1 is listed twice"),
        (1, "", "var:1: the file ends before the first link"),
        (1, "1 1\n1 1", "var:2: link 1 is listed twice"),
        (1, "1 7", "var:1: there is no domain 7"),
        (2, "", "ctr:1: the file ends before the first constraint"),
        (2, "1 3 C > 5", "ctr:1: there is no link 3"),
        (2, "1 2 C < 5", "ctr:1: expected `>` or `=`, found \"<\""),
        (2, "1 2 C > -5", "ctr:1: expected a distance, found \"-5\""),
        (2, "1 2 C > 5 2", "ctr:1: cst.txt gives no weight a2"),
        (3, "a1 = 1,000", "cst:1: expected a weight, found \"1,000\""),
    ] {
        let mut files = ["1 2 10 20", "1 1\n2 1 20 0", "1 2 C > 5 1", "a1 = 9"];
        files[file] = text;
        assert_eq!(scenario(files).unwrap_err().to_string(), message);
    }
    assert!(Scenario::read("nowhere".as_ref()).unwrap_err().to_string().contains("dom.txt: "));
}

#[test]
fn a_project_is_read_from_its_three_tables() -> Result<()> {
    let text = "jobs: 2\n***\nPRECEDENCE RELATIONS:\njobnr. #modes #successors successors\n1 1 1 2\n2 1 0\n***\n\
                REQUESTS/DURATIONS:\njobnr. mode duration R 1\n---\n1 1 8 4\n2 1 3 0\n***\n\
                RESOURCEAVAILABILITIES:\nR 1\n12\n***";
    let Project { tasks, capacities } = Project::parse(&Source::new("project", text))?;
    assert_eq!((tasks.len(), capacities), (2, vec![12]));
    assert_eq!(tasks[0], Task { length: 8, successors: vec![1], demands: vec![4] });
    refuses(
        Project::parse,
        text,
        &[
            ("1 1 1 2", "1 1 1 3", "5: there is no job 3"),
            ("2 1 0", "2 3 0", "6: expected job 2, with one mode"),
            ("2 1 3 0\n", "", "11: 2 jobs have successors, but 1 have lengths"),
            ("\n12\n", "\n", "17: the file ends before the rows of `RESOURCEAVAILABILITIES:`"),
        ],
    );
    Ok(())
}
