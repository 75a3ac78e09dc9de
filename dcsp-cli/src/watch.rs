//! What goes on beside a solve: requests to stop, and progress on a terminal.

use crate::goal::Goal;
use dcsp::{CancelHandle, Progress};
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A solve shows no progress until it has run this long, and has this long to heed Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
/// The exit status that shells give for Ctrl-C.
const CUT_SHORT: i32 = 130;
const CLEAR_LINE: &str = "\r\x1b[K";

#[derive(Debug)]
pub struct Watch {
    cancel: CancelHandle,
    is_on_terminal: bool,
    activity: Mutex<Activity>,
    solutions: AtomicU64,
}

#[derive(Debug, Default)]
struct Activity {
    /// When the work began whose answer is still to be printed.
    since: Option<Instant>,
    interrupted_at: Option<Instant>,
    /// The best cost so far, and its bound.
    standing: Option<String>,
    is_shown: bool,
    is_printing: bool,
}

impl Watch {
    /// Ctrl-C or SIGTERM cancels the solve in hand. If there is none, or that was tried before, it
    /// calls `last_words` and ends the program.
    pub fn start(cancel: CancelHandle, last_words: impl Fn() + Send + 'static) -> Arc<Self> {
        let watch = Arc::new(Self {
            cancel,
            is_on_terminal: io::stderr().is_terminal(),
            activity: Mutex::default(),
            solutions: AtomicU64::default(),
        });
        let handler = Arc::clone(&watch);
        on_request_to_stop(move || {
            handler.stop();
            let mut activity = handler.activity();
            let is_overdue =
                activity.interrupted_at.get_or_insert_with(Instant::now).elapsed() > PATIENCE;
            if activity.is_printing && is_overdue {
                std::process::exit(CUT_SHORT);
            } else if !activity.is_printing && (is_overdue || activity.since.is_none()) {
                activity.hide();
                last_words();
                std::process::exit(0);
            }
        });
        if watch.is_on_terminal {
            let ticker = Arc::clone(&watch);
            std::thread::spawn(move || {
                loop {
                    std::thread::sleep(TICK);
                    ticker.activity().show(ticker.solutions.load(SeqCst));
                }
            });
        }
        watch
    }

    pub fn begin_solving(&self, now: Instant) {
        self.activity().since = Some(now);
    }

    pub fn count(&self, solutions: u64) {
        self.solutions.store(solutions, SeqCst);
    }

    pub fn is_on_terminal(&self) -> bool {
        self.is_on_terminal
    }

    pub fn show_best(&self, goal: &Goal, best: &Progress) {
        if self.is_on_terminal {
            self.activity().standing =
                Some(goal.standing(&best.score(), best.lower_bound().as_ref()));
        }
    }

    /// Clears the line of progress, and keeps it away while `print` runs.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut activity = self.activity();
        activity.hide();
        print()
    }

    pub fn stop(&self) {
        self.cancel.cancel();
    }

    pub fn begin_printing(&self) {
        let mut activity = self.activity();
        activity.hide();
        (activity.since, activity.standing, activity.is_printing) = (None, None, true);
    }

    /// Goes back to waiting. Returns false if the program should end instead.
    pub fn rest(&self) -> bool {
        self.activity().is_printing = false;
        !self.is_interrupted()
    }

    pub fn is_interrupted(&self) -> bool {
        self.activity().interrupted_at.is_some()
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Activity {
    fn show(&mut self, solutions: u64) {
        let Some(spent) = self.since.map(|since| since.elapsed()).filter(|&spent| spent > PATIENCE)
        else {
            return;
        };
        let doing = match solutions {
            0 => self.standing.as_deref().unwrap_or("solving"),
            _ => &format!("{solutions} solutions"),
        };
        let line = format!("{CLEAR_LINE}{doing}, {:.1} s (Ctrl-C stops)", spent.as_secs_f64());
        self.is_shown = io::stderr().write_all(line.as_bytes()).is_ok();
    }

    fn hide(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            let _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        }
    }
}

/// If this fails, a request still ends the program, only with no answer.
#[cfg(unix)]
fn on_request_to_stop(handler: impl Fn() + Send + 'static) {
    use signal_hook::consts::{SIGINT, SIGTERM};
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) {
        std::thread::spawn(move || signals.forever().for_each(|_| handler()));
    }
}

#[cfg(not(unix))]
fn on_request_to_stop(handler: impl Fn() + Send + 'static) {
    let _ = ctrlc::set_handler(handler);
}
