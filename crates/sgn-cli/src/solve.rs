//! `sgn solve`: read, check the outputs, solve, sample, write.

use anyhow::Result;
use sgn_io::{ProblemFile, Profile, Results, limits};
use sgn_plot::{Deformation, FieldPlot, Report};
use sgn_solve::Solution;

use crate::arguments::Solve;
use crate::files::{self, Claims, Output, has_extension, is_standard};
use crate::pictures::PictureFile;
use crate::progress::Meter;
use crate::setup;
use crate::status::{Status, bad_input};

pub fn run(arguments: &Solve) -> Result<Status> {
    setup::start_threads(&arguments.method)?;
    setup::prepare_products();
    let file = read(arguments)?;
    let outputs = Outputs::claim(arguments, &file)?;
    setup::tell_notes(&file);

    let meter = Meter::start();
    let mut options = setup::options(&arguments.method, &file);
    options.progress = meter.listener();
    let solution =
        sgn_solve::solve(&file.problem, &options).map_err(|error| setup::refusal(&file, &error))?;
    meter.sampling();
    let results = Results::new(&file, &solution).map_err(bad_input)?;
    meter.drawing();
    let drawn = outputs.draw(arguments, &file, &solution, &results);
    drop(meter);

    // A picture or a file that fails does not cost the other results of a long solve.
    setup::tell_warnings(&results.warnings());
    if let Some(tolerance) = solution.attainable_tolerance() {
        crate::files::tell(format!("help: `--tolerance {tolerance:e}` should pass"));
    }
    let mut outcomes: Vec<Result<()>> = drawn
        .into_iter()
        .map(|drawn| drawn.and_then(|(output, bytes)| output.write_bytes(&bytes)))
        .collect();
    outcomes.extend(
        outputs
            .csv
            .iter()
            .map(|csv| csv.write(|out| results.write_csv(out))),
    );
    if !outputs.takes_standard_output {
        outcomes.push(files::print(|out| {
            if arguments.input.json {
                results.write_json(out)
            } else {
                results.write_summary(out)
            }
        }));
    }
    outcomes.into_iter().collect::<Result<()>>()?;
    Ok(if results.meets_tolerance() {
        Status::Done
    } else {
        Status::ShortOfTolerance
    })
}

/// The problem, with the places of the command line added to those of its `[output]`.
fn read(arguments: &Solve) -> Result<ProblemFile> {
    if arguments.points.as_deref().is_some_and(is_standard) && is_standard(&arguments.input.file) {
        return Err(bad_input(
            "the problem and the points cannot both come from standard input",
        ));
    }
    let points = arguments.points.as_deref().map(|path| -> Result<_> {
        let (name, bytes) = files::read(path, limits::POINTS_BYTES)?;
        Ok(sgn_io::read_point_table(&name, &bytes)?)
    });
    let (mut file, points) = match (setup::read_problem(&arguments.input), points.transpose()) {
        (Err(first), Err(second)) => {
            crate::status::report(&first);
            return Err(second);
        }
        (file, points) => (file?, points?),
    };
    let table = points.unwrap_or_default();
    file.notes.extend(table.notes);
    let request = &mut file.request;
    request.points.extend(table.points);
    request.grid = arguments.grid;
    request.samples = arguments.samples.unwrap_or(request.samples);
    let edges = arguments
        .edge
        .iter()
        .map(|name| Profile::Edge(name.trim().to_owned()));
    let lines = arguments
        .line
        .iter()
        .map(|&[x0, y0, x1, y1]| Profile::Line([[x0, y0], [x1, y1]]));
    for profile in edges.chain(lines) {
        if !request.profiles.contains(&profile) {
            request.profiles.push(profile);
        }
    }
    request.check(file.problem.region()).map_err(bad_input)?;
    Ok(file)
}

/// The files that were asked for, all known to be writable.
struct Outputs {
    csv: Option<Output>,
    vtk: Option<Output>,
    plot: Option<PictureFile>,
    report: Option<Output>,
    takes_standard_output: bool,
}

impl Outputs {
    fn claim(arguments: &Solve, file: &ProblemFile) -> Result<Self> {
        let request = &file.request;
        if arguments.csv.is_some()
            && request.points.is_empty()
            && request.grid.is_none()
            && request.profiles.is_empty()
        {
            return Err(bad_input(
                "--csv has no points to write\n  help: add --grid N, --points IN.csv, --edge NAME or --line X0,Y0,X1,Y1",
            ));
        }
        if arguments
            .vtk
            .as_deref()
            .is_some_and(|path| has_extension(path, "vtk"))
        {
            return Err(bad_input(
                "--vtk writes the XML format, which ParaView opens only from a name that ends in .vtu",
            ));
        }
        let styles_picture =
            arguments.field.is_some() || arguments.deformed.is_some() || arguments.range.is_some();
        if styles_picture && arguments.plot.is_none() && arguments.report.is_none() {
            files::tell(
                "warning: --field, --deformed and --range do nothing without --plot or --report",
            );
        }
        let mut claims =
            Claims::new(setup::sources(&arguments.input, file).chain(arguments.points.as_deref()));
        let csv = claims.claim("--csv", arguments.csv.as_deref())?;
        let vtk = claims.claim("--vtk", arguments.vtk.as_deref())?;
        let plot = PictureFile::claim(&mut claims, arguments.plot.as_deref())?;
        let report = claims.claim("--report", arguments.report.as_deref())?;
        let standard = [&csv, &vtk, &report]
            .into_iter()
            .flatten()
            .filter(|output| output.is_standard())
            .count();
        if standard + usize::from(arguments.input.json) > 1 {
            return Err(bad_input(
                "only one of --json, --csv, --vtk and --report can go to standard output",
            ));
        }
        Ok(Self {
            csv,
            vtk,
            plot,
            report,
            takes_standard_output: standard > 0,
        })
    }

    /// The content of each picture, triangulation and report.
    fn draw(
        &self,
        arguments: &Solve,
        file: &ProblemFile,
        solution: &Solution,
        results: &Results<'_>,
    ) -> Vec<Result<(&Output, Vec<u8>)>> {
        let title = file.title.as_deref().unwrap_or_default();
        let plot = self.plot.iter().map(|plot| {
            Ok(plot.encode(&field_plot(arguments).with_title(title).picture(solution)?))
        });
        let vtk = self
            .vtk
            .iter()
            .map(|output| Ok((output, sgn_plot::vtu(solution)?.into_bytes())));
        let report = self.report.iter().map(|output| {
            let report = Report::new(title)
                .with_parameters(file.parameters.iter().cloned())
                .with_notes(&file.notes)
                .with_samples(results.points())
                .with_source(file.text())
                .with_plot(field_plot(arguments));
            Ok((output, report.html(solution)?.into_bytes()))
        });
        plot.chain(vtk).chain(report).collect()
    }
}

fn field_plot(arguments: &Solve) -> FieldPlot {
    let mut plot = FieldPlot::new(arguments.field.unwrap_or_default());
    if let Some([low, high]) = arguments.range {
        plot = plot.with_range(low, high);
    }
    if let Some(factor) = arguments.deformed {
        plot = plot.with_deformation(factor.map_or(Deformation::Automatic, Deformation::Factor));
    }
    plot
}
