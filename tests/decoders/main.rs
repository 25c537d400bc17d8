//! What every decoder must do, tested through the kits. Each format's own cases are in `tests/<format>/`.

mod round_trips;
mod rules;
mod shapes;

/// Makes one test per format from a function that takes its kit, so that `cargo test flex` selects them.
macro_rules! for_each_format {
    ($test:ident) => {
        $crate::for_each_format!($test: flex fsa ptkq tioga xpat);
    };
    ($test:ident: $($format:ident)*) => {
        mod $test {
            $(#[test]
            fn $format() {
                super::$test(&fmtlint_testkit::$format::KIT);
            })*
        }
    };
}
pub(crate) use for_each_format;
