//! `sgn mesh`: a problem checked and shown, without solving it.

use anyhow::Result;
use sgn_io::{InputError, MeshListing};
use sgn_plot::{OutlinePlot, Picture};

use crate::files::{self, Claims, tell};
use crate::pictures::PictureFile;
use crate::status::Status;
use crate::{arguments, setup};

pub fn run(arguments: &arguments::Mesh) -> Result<Status> {
    setup::start_threads(&arguments.method)?;
    let file = setup::read_problem(&arguments.input).inspect_err(|error| {
        if let Err(failure) = draw_refusal(arguments, error) {
            tell(format_args!("error: {failure:#}"));
        }
    })?;
    let mut claims = Claims::new(setup::sources(&arguments.input, &file));
    let plot = PictureFile::claim(&mut claims, arguments.plot.as_deref())?;
    let options = setup::options(&arguments.method, &file);
    setup::tell_notes(&file);

    let title = file.title.as_deref().unwrap_or_default();
    let plan = sgn_solve::plan(&file.problem, &options);
    if let Some(plot) = &plot {
        let region = file.problem.region();
        let edges = Vec::from_iter((0..region.edge_count()).map(|edge| region.edge(edge).clone()));
        let picture = match &plan {
            Ok(plan) => sgn_plot::problem_picture(title, &file.problem, plan),
            Err(_) => OutlinePlot::new(&edges).picture(title),
        };
        write(plot, &picture)?;
    }
    let plan = plan.map_err(|error| setup::refusal(&file, &error))?;
    setup::tell_warnings(&plan.warnings);
    let listing = MeshListing::new(&file, &options, &plan);
    files::print(|out| {
        if arguments.input.json {
            listing.write_json(out)
        } else {
            listing.write_summary(out)
        }
    })?;
    Ok(Status::Done)
}

fn write(plot: &PictureFile, picture: &Picture) -> Result<()> {
    let (output, bytes) = plot.encode(picture);
    output.write_bytes(&bytes)
}

/// Draws what was read of a problem that is refused, if a picture is wanted.
fn draw_refusal(arguments: &arguments::Mesh, error: &anyhow::Error) -> Result<()> {
    let sketch = error
        .downcast_ref::<InputError>()
        .and_then(|error| error.sketch.as_ref());
    let (Some(sketch), Some(path)) = (sketch, arguments.plot.as_deref()) else {
        return Ok(());
    };
    let sources = std::iter::once(&arguments.input.file).chain(&sketch.drawings);
    let mut claims = Claims::new(sources.map(AsRef::as_ref));
    if let Some(plot) = PictureFile::claim(&mut claims, Some(path))? {
        let outline = OutlinePlot::new(&sketch.edges)
            .faulty(&sketch.faulty)
            .faults(&sketch.faults);
        write(&plot, &outline.parts(&sketch.parts).picture(""))?;
        tell(format_args!("note: {} shows what was read", path.display()));
    }
    Ok(())
}
