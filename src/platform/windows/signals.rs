//! The requests that reach the daemon from its console. None of them asks for a reload.

use std::io;

use tokio::signal::windows::{self, CtrlBreak, CtrlC, CtrlClose, CtrlShutdown};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Request {
    Stop,
    #[expect(dead_code, reason = "only Unix has a signal for it")]
    Reload,
}

#[derive(Debug)]
pub(crate) struct Signals(CtrlC, CtrlBreak, CtrlClose, CtrlShutdown);

impl Signals {
    pub(crate) fn install() -> io::Result<Self> {
        Ok(Self(
            windows::ctrl_c()?,
            windows::ctrl_break()?,
            windows::ctrl_close()?,
            windows::ctrl_shutdown()?,
        ))
    }

    pub(crate) async fn next(&mut self) -> Request {
        tokio::select! {
            _ = self.0.recv() => Request::Stop,
            _ = self.1.recv() => Request::Stop,
            _ = self.2.recv() => Request::Stop,
            _ = self.3.recv() => Request::Stop,
        }
    }
}
