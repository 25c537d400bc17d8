//! Checks that the value which the effects build has the entrypoint's result type.
//!
//! The VM stores values by name and never looks at a member's type, so no effect can be judged alone. The
//! effects are run instead, as the VM runs them, along paths that between them take every branch. Each finding
//! thus has a path that shows it.

mod paths;
mod values;
mod verify;

use crate::catalogue::ptkq as rules;
use crate::finding::Findings;
use crate::formats::ptkq::Contents;
use crate::text::Quoted;
use paths::Paths;
use values::Builder;
use verify::Verifier;

/// The strings, the types, the instructions and the nesting of scopes must be sound.
pub(super) fn check(contents: &Contents<'_>, findings: &mut Findings) {
    let allowed = Budget::for_program(contents.code().steps());
    let mut budget = allowed;
    if check_entrypoints(contents, &mut budget, findings).is_none() {
        findings.note("the types of results were checked only in part: the program has too many long paths");
    }
    findings.spend(allowed.0.saturating_sub(budget.0).into());
}

fn check_entrypoints(contents: &Contents<'_>, budget: &mut Budget, findings: &mut Findings) -> Option<()> {
    let (mut paths, mut builder) = (Paths::new(contents), Builder::new(contents));
    let mut verifier = Verifier::new(contents);
    for entrypoint in contents.entrypoints() {
        let mut has_path = paths.start(entrypoint.target.value);
        while has_path {
            builder.begin();
            paths.follow(budget, |step, effect| builder.apply(step, effect))?;
            let result = builder.finish(entrypoint.result_type.value);
            if let Some(fault) = verifier.verify(&builder, result, entrypoint.result_type.value, budget)? {
                let name = Quoted(contents.string(entrypoint.name.value).unwrap_or_default());
                let message = format_args!("entrypoint {name}: on one path, {fault}");
                findings.report(rules::RESULT_TYPE, entrypoint.result_type.span(), "result type", message);
                break;
            }
            has_path = paths.advance();
        }
    }
    Some(())
}

/// The work that is left. Without a limit it could be branches times steps, or more through calls.
#[derive(Debug, Clone, Copy)]
struct Budget(u32);

impl Budget {
    const FOR_ANY_PROGRAM: u32 = 1 << 17;
    const PER_STEP: u32 = 16;

    fn for_program(steps: u16) -> Self {
        Self(u32::from(steps).saturating_mul(Self::PER_STEP).saturating_add(Self::FOR_ANY_PROGRAM))
    }

    /// `None` once it is used up.
    #[inline]
    fn spend(&mut self) -> Option<()> {
        self.0 = self.0.checked_sub(1)?;
        Some(())
    }
}
