//! `sgn mesh`: a problem checked and shown, without solving it.

use anyhow::Result;
use sgn_io::MeshListing;

use crate::files::{self, Claims};
use crate::pictures::PictureFile;
use crate::status::Status;
use crate::{arguments, setup};

pub fn run(arguments: &arguments::Mesh) -> Result<Status> {
    setup::start_threads(&arguments.method)?;
    let file = setup::read_problem(&arguments.input)?;
    let mut claims = Claims::new(setup::sources(&arguments.input, &file));
    let plot = PictureFile::claim(&mut claims, arguments.plot.as_deref())?;
    let options = setup::options(&arguments.method, &file);
    setup::tell_notes(&file);

    let plan =
        sgn_solve::plan(&file.problem, &options).map_err(|error| setup::refusal(&file, &error))?;
    setup::tell_warnings(&plan.warnings);
    if let Some(plot) = &plot {
        let picture = sgn_plot::problem_picture(
            file.title.as_deref().unwrap_or_default(),
            &file.problem,
            &plan,
        );
        let (output, bytes) = plot.encode(&picture);
        output.write_bytes(&bytes)?;
    }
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
