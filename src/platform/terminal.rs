//! The shell and the console.

/// Whether `*.fsa` on a command line reaches us as it was typed.
pub(crate) const PASSES_WILDCARDS: bool = cfg!(windows);

#[cfg(unix)]
pub(crate) fn enable_colours() -> bool {
    true
}

/// Asks the console to act on escape sequences. Returns false if it is too old, and would print them.
#[cfg(windows)]
pub(crate) fn enable_colours() -> bool {
    use winapi_util::console::Console;

    let mut consoles = [Console::stdout(), Console::stderr()].into_iter().flatten();
    consoles.all(|mut console| console.set_virtual_terminal_processing(true).is_ok())
}
