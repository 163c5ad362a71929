//! VTK's XML format for unstructured grids, which ParaView reads.

use sgn_solve::Solution;

use crate::error::PlotError;
use crate::export::field_mesh::graded_survey;
use crate::markup::{base64, put};
use crate::sampling::field::{Field, State};
use crate::sampling::materials;

/// VTK's number for a linear triangle.
const TRIANGLE: u8 = 5;

/// The text of a `.vtu` file: triangles graded towards the corners, with every field at their points.
///
/// The arrays are `displacement` (x, y, 0), `stress` (xx, yy, zz, xy, 0, 0), and one for each scalar
/// [`Field`], by its name, but `displacement_magnitude` for the length. Each value is the
/// solution's own at that point, in full precision. Stress is NaN at a vertex where it has no value.
/// `stress_shortfall` is that of the point's [`Sample`](sgn_solve::Sample), or 0 if it has none.
/// Then come `szz`, the total `strain` in the order of `stress`, and the `temperature` if there is one.
///
/// Each side of a crack or an interface has points of its own. A body of several materials also has
/// `material`, an index into [`Problem::materials`](sgn_solve::Problem::materials).
///
/// # Errors
///
/// If the region cannot be triangulated.
pub fn vtu(solution: &Solution) -> Result<String, PlotError> {
    let survey = graded_survey(solution)?;
    let (points, triangles) = (&survey.mesh.points, &survey.mesh.triangles);
    let material = |state: &State| survey.materials[state.material];

    let mut out = String::new();
    put!(
        out,
        "<?xml version=\"1.0\"?>\n\
         <VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n\
         <UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n\
         <PointData Scalars=\"von_mises\" Vectors=\"displacement\" Tensors=\"stress\">\n",
        points.len(),
        triangles.len()
    );
    let in_space = |[x, y]: [f64; 2]| [x, y, 0.0];
    put_floats(
        &mut out,
        "displacement",
        survey
            .states
            .iter()
            .map(|state| in_space(state.displacement)),
    );
    let stress = |state: &State| {
        let [sxx, syy, sxy] = state.stress;
        let szz = material(state).out_of_plane_stress_at(state.stress, state.temperature);
        [sxx, syy, szz, sxy, 0.0, 0.0]
    };
    put_floats(&mut out, "stress", survey.states.iter().map(stress));
    for &field in Field::ALL {
        let name = match field {
            Field::Displacement => "displacement_magnitude",
            _ => field.name(),
        };
        put_floats(
            &mut out,
            name,
            survey.values(field).into_iter().map(|value| [value]),
        );
    }
    let shortfalls = (survey.samples.iter()).map(|sample| [sample.stress_shortfall.unwrap_or(0.0)]);
    put_floats(&mut out, "stress_shortfall", shortfalls);
    put_floats(
        &mut out,
        "szz",
        survey.states.iter().map(|state| [stress(state)[2]]),
    );
    let strain = |state: &State| {
        let [exx, eyy, exy, ezz] = material(state).strain_at(state.stress, state.temperature);
        [exx, eyy, ezz, exy, 0.0, 0.0]
    };
    put_floats(&mut out, "strain", survey.states.iter().map(strain));
    if solution.problem().body_load().temperature.is_some() {
        put_floats(
            &mut out,
            "temperature",
            survey.states.iter().map(|state| [state.temperature]),
        );
    }
    if !solution.region().materials().is_empty() {
        let index =
            |state: &State| materials::shown_index(solution.region(), state.material) as i32;
        let indices = survey.states.iter().map(index);
        put_array(
            &mut out,
            "Int32",
            "material",
            1,
            indices.flat_map(i32::to_le_bytes),
        );
    }
    out.push_str("</PointData>\n<Points>\n");
    put_floats(&mut out, "points", points.iter().copied().map(in_space));
    out.push_str("</Points>\n<Cells>\n");
    let bytes = |index: usize| (index as i64).to_le_bytes();
    put_array(
        &mut out,
        "Int64",
        "connectivity",
        1,
        triangles.iter().flatten().copied().flat_map(bytes),
    );
    put_array(
        &mut out,
        "Int64",
        "offsets",
        1,
        (1..=triangles.len()).flat_map(|cell| bytes(3 * cell)),
    );
    put_array(
        &mut out,
        "UInt8",
        "types",
        1,
        triangles.iter().map(|_| TRIANGLE),
    );
    Ok(out + "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")
}

fn put_floats<const N: usize>(
    out: &mut String,
    name: &str,
    tuples: impl Iterator<Item = [f64; N]>,
) {
    put_array(
        out,
        "Float64",
        name,
        N,
        tuples.flatten().flat_map(f64::to_le_bytes),
    );
}

/// Inline binary data: their length in bytes and then themselves, in one run of Base64.
fn put_array(
    out: &mut String,
    kind: &str,
    name: &str,
    components: usize,
    bytes: impl Iterator<Item = u8>,
) {
    let mut block: Vec<u8> = [0; 8].into_iter().chain(bytes).collect();
    let length = block.len() as u64 - 8;
    block[..8].copy_from_slice(&length.to_le_bytes());
    put!(out, "<DataArray type=\"{kind}\" Name=\"{name}\"");
    if components > 1 {
        put!(out, " NumberOfComponents=\"{components}\"");
    }
    put!(out, " format=\"binary\">{}</DataArray>\n", base64(&block));
}
