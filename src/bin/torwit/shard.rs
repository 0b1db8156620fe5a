//! `--shard`, for `degree` and `witness`.

use std::io::Write;
use std::path::Path;

use serde_json::json;
use torwit::{Job, Options, Shard, Variety};

use crate::context::{Context, print};
use crate::failure::{Failure, Outcome};
use crate::{affine, report};

pub fn write(
    context: &Context,
    variety: &Variety,
    job: Job,
    shard: Shard,
    options: &Options,
    path: Option<&Path>,
) -> Outcome {
    let path = path.filter(|path| path.as_os_str() != "-");
    let path = path.ok_or_else(|| {
        Failure::Usage("--shard needs -o with the name of a file, for `merge` to read".into())
    })?;
    let done = context.with_bar(|| torwit::write_shard(variety, job, shard, options, path))?;
    if done.all_units == 1 && shard.count() > 1 {
        context.note("this job is a single unit, so the last shard does all of it");
    }
    // A shard in affine space does not know the components.
    let is_affine = job == Job::AffineDegree || options.is_affine();
    print(|out| {
        if context.json {
            let counts = [done.units, done.all_units].map(|count| count.to_string());
            let fields = json!({"shard": shard.to_string(), "units": counts[0], "all_units": counts[1], "cell_count": (job == Job::Degree).then(|| done.cells.to_string()), "file": path.to_string_lossy()});
            return if is_affine {
                writeln!(out, "{fields}")
            } else {
                report::write_json(out, variety, fields)
            };
        }
        if is_affine {
            report::system(out, variety, affine::SCOPE)
        } else {
            report::structure(out, variety)
        }?;
        report::field(
            out,
            "shard",
            format_args!(
                "{shard}: {} of {} units of work; `torwit merge` gives the result",
                done.units, done.all_units
            ),
        )?;
        report::field(out, "file", path.display())
    })
}
