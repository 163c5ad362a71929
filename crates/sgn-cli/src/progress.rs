//! A progress bar on standard error, for long work on a terminal only.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use sgn_solve::{Progress, Stage};

/// Work shorter than this shows nothing.
const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);
const TEMPLATE: &str = "{spinner} [{bar:24}] {elapsed:>3} {wide_msg}";
/// The stages of the solver, then sampling, then drawing.
const STEPS: u64 = 8;

/// The bar and the thread that draws it. Dropping it clears the line.
pub struct Meter(Option<(ProgressBar, Sender<()>, JoinHandle<()>)>);

impl Meter {
    pub fn start() -> Self {
        if !io::stderr().is_terminal() {
            return Self(None);
        }
        let style =
            ProgressStyle::with_template(TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> ").tick_chars("|/-\\ "));
        let (stop, stopped) = mpsc::channel();
        let shown = bar.clone();
        let draw = move || {
            let goes_on = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if goes_on(DELAY) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                while goes_on(TICK) {
                    shown.tick();
                }
            }
        };
        Self(
            thread::Builder::new()
                .spawn(draw)
                .ok()
                .map(|thread| (bar, stop, thread)),
        )
    }

    /// What the solver calls at each stage.
    pub fn listener(&self) -> Option<Progress> {
        let bar = self.0.as_ref()?.0.clone();
        Some(Progress::new(move |stage: Stage| {
            show(&bar, stage as u64, stage.to_string())
        }))
    }

    pub fn sampling(&self) {
        self.0
            .iter()
            .for_each(|(bar, ..)| show(bar, STEPS - 2, "sampling the field".into()));
    }

    pub fn drawing(&self) {
        self.0
            .iter()
            .for_each(|(bar, ..)| show(bar, STEPS - 1, "making the files".into()));
    }
}

fn show(bar: &ProgressBar, step: u64, message: String) {
    bar.set_position(step);
    bar.set_message(message);
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some((bar, stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
            bar.finish_and_clear();
        }
    }
}
