//! Several clients at once, an orderly stop, and a restart.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

struct Service {
    child: Child,
    url: String,
    agent: ureq::Agent,
}

impl Service {
    fn start(file: &Path) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ward-service"));
        command.arg(file).args(["--port", "0"]).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        assert!(url.starts_with("http://127.0.0.1:"));
        Self { child, url, agent: ureq::Agent::config_builder().proxy(None).build().into() }
    }

    fn get(&self, path: &str) -> Value {
        self.agent
            .get(format!("{}/{path}", self.url))
            .call()
            .unwrap()
            .body_mut()
            .read_json()
            .unwrap()
    }

    fn post(&self, path: &str, body: Value) -> Result<Value, ureq::Error> {
        let mut response = self.agent.post(format!("{}/{path}", self.url)).send_json(body)?;
        Ok(response.body_mut().read_json().unwrap_or_default())
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

const CALLS: [(&str, [u32; 3]); 4] =
    [("Ann", [3, 4, 9]), ("Bob", [4, 5, 6]), ("Cy", [7, 8, 12]), ("Dee", [3, 10, 11])];

#[track_caller]
fn assert_keeps_the_rules(roster: &Value) {
    for (nurse, days) in CALLS {
        let shift = |day: u32| &roster["shifts"][nurse][day.to_string()];
        assert!(days.into_iter().all(|day| shift(day) == "off"), "{nurse} in {roster}");
        assert!((2..14).all(|day| shift(day) != "night" || shift(day + 1) != "day"));
    }
}

#[test]
fn it_serves_several_clients_and_goes_on_after_a_stop_or_a_crash() -> Result<(), ureq::Error> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("ward.json");
    let mut service = Service::start(&file);
    std::thread::scope(|scope| {
        let service = &service;
        for (nurse, days) in CALLS {
            scope.spawn(move || {
                for day in days {
                    service.post("sick", json!({"nurse": nurse, "day": day})).unwrap();
                    let why = service.get(&format!("why-not?nurse={nurse}&day={day}&shift=day"));
                    assert!(why["by"].as_str().unwrap().starts_with("ill["), "{why}");
                }
            });
        }
        scope.spawn(|| [(); 2].map(|()| service.post("next-day", json!(null)).unwrap()));
    });
    let refusal = service.post("sick", json!({"nurse": "Zoe", "day": 3}));
    assert!(matches!(refusal, Err(ureq::Error::StatusCode(422))));
    service.post("worked", json!({"nurse": "Eve", "day": 0, "shift": "night"}))?;
    let before = service.post("worked", json!({"nurse": "Eve", "day": 1, "shift": "day"}))?;
    assert_eq!((&before["today"], &before["breaches"]), (&json!(2), &json!(["rested[1] (Eve)"])));
    assert_keeps_the_rules(&before);
    service.post("stop", json!(null))?;
    assert!(service.child.wait()?.success());

    let service = Service::start(&file);
    let after = service.get("roster");
    assert_eq!((&after["today"], &after["breaches"]), (&before["today"], &before["breaches"]));
    assert!(after["cost"].as_i64() <= before["cost"].as_i64());
    service.post("next-day", json!(null))?;
    drop(service);

    let after = Service::start(&file).get("roster");
    assert_eq!(after["today"], 3);
    assert_keeps_the_rules(&after);
    Ok(())
}
