//! Work stealing for searches whose size is not known beforehand.

use rayon::Scope;

use crate::{Error, Options};

/// Finishes the `tasks` on all threads, in no fixed order, unless the options cancel that.
///
/// A call of `round` works on a task for a few milliseconds at most, and returns what is left of it. It may first pass
/// parts of the task to its second argument, which offers them to idle threads.
pub(crate) fn spread<T: Send>(
    tasks: impl IntoIterator<Item = T>,
    options: &Options,
    round: impl Fn(T, &dyn Fn(T)) -> Option<T> + Sync,
) -> Result<(), Error> {
    fn finish<'a, T: Send + 'a>(
        task: T,
        options: &'a Options,
        round: &'a (impl Fn(T, &dyn Fn(T)) -> Option<T> + Sync),
        scope: &Scope<'a>,
    ) {
        let offer = |part| scope.spawn(move |scope| finish(part, options, round, scope));
        let mut rest = Some(task);
        while let Some(task) = rest.filter(|_| options.require_not_cancelled().is_ok()) {
            rest = round(task, &offer);
        }
    }
    rayon::in_place_scope(|scope| tasks.into_iter().for_each(|task| finish(task, options, &round, scope)));
    options.require_not_cancelled()
}
