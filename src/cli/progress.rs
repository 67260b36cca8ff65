//! Progress bars and spinners, for a terminal.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::package::text::printable;
use crate::report::{Progress, redact};

/// Work that is done within this time shows no spinner.
const DELAY: Duration = Duration::from_millis(300);

pub struct Bar(ProgressBar);

impl Bar {
    pub fn show(bars: &MultiProgress, title: &str, total_bytes: Option<u64>) -> Self {
        let template = match total_bytes {
            Some(_) => "{prefix} {wide_bar} {bytes}/{total_bytes} {eta}",
            None => "{spinner} {prefix} ({elapsed}) {wide_msg:.dim}",
        };
        let style = ProgressStyle::with_template(template)
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = total_bytes.map_or_else(ProgressBar::new_spinner, ProgressBar::new);
        let bar = bars.add(bar.with_style(style).with_prefix(printable(&redact::text(title))));
        bar.enable_steady_tick(Duration::from_millis(100));
        Self(bar)
    }
}

impl Progress for Bar {
    fn status(&self, text: &str) {
        self.0.set_message(printable(&redact::text(text)));
    }

    fn advance(&self, bytes: u64) {
        self.0.inc(bytes);
        if self.0.length().is_none() {
            self.0.set_message(indicatif::HumanBytes(self.0.position()).to_string());
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// A spinner that appears only if the work lasts.
pub struct DelayedSpinner(Option<(Sender<()>, JoinHandle<()>)>);

impl DelayedSpinner {
    pub fn show(bars: MultiProgress, title: String) -> Self {
        let (running, ended) = mpsc::channel();
        let watch = move || {
            if ended.recv_timeout(DELAY) == Err(RecvTimeoutError::Timeout) {
                let _spinner = Bar::show(&bars, &title, None);
                let _ = ended.recv();
            }
        };
        Self(thread::Builder::new().spawn(watch).ok().map(|thread| (running, thread)))
    }
}

impl Progress for DelayedSpinner {}

impl Drop for DelayedSpinner {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            let _ = thread.join();
        }
    }
}
