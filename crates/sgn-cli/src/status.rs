//! Exit statuses, and which error gets which.

use std::fmt;

use crate::files::tell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    ShortOfTolerance = 3,
}

/// A fault in the arguments, or in a file that they name.
#[derive(Debug)]
struct BadInput(String);

impl fmt::Display for BadInput {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for BadInput {}

pub fn bad_input(message: impl fmt::Display) -> anyhow::Error {
    BadInput(message.to_string()).into()
}

/// Prints an error and gives its status.
pub fn report(error: &anyhow::Error) -> Status {
    if let Some(faults) = error.downcast_ref::<sgn_io::InputError>() {
        tell(faults);
        return Status::BadInput;
    }
    tell(format_args!("error: {error:#}"));
    if error.is::<BadInput>() {
        Status::BadInput
    } else {
        Status::Failed
    }
}

/// Runs `work`, turning a panic on any thread into one plain message and status 1.
pub fn guarded(work: impl FnOnce() -> Status + std::panic::UnwindSafe) -> Status {
    static TOLD: std::sync::Once = std::sync::Once::new();
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|value| value == "0") {
        std::panic::set_hook(Box::new(|fault| {
            let payload = fault.payload();
            let cause = payload
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(payload.downcast_ref::<&str>().copied());
            let place = fault
                .location()
                .map_or(String::new(), |place| format!(" at {place}"));
            TOLD.call_once(|| tell(format_args!(
                "error: internal fault{place}: {}\n  help: this is a bug in sgn; please report it with the problem file",
                cause.unwrap_or("unknown cause")
            )));
        }));
    }
    std::panic::catch_unwind(work).unwrap_or(Status::Failed)
}
