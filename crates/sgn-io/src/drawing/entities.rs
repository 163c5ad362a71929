//! The geometry of single entities, decoded by the `dxf` crate.
//!
//! ARC, CIRCLE, INSERT and flat polylines are given in a frame of their own, set by their extrusion
//! direction. For the direction −z, DXF's arbitrary axis rule makes that frame (−x, y, −z). LINE,
//! ELLIPSE, SPLINE and 3D polylines are in the frame of their block.

use std::f64::consts::TAU;
use std::fmt::Write;

use dxf::entities::{self, EntityType};
use sgn_mesh::{Curve, CurveError, Turn};

use crate::drawing::records::Record;
use crate::drawing::spline;
use crate::geometry::vector::Point;

/// The slope out of the xy plane that is put down to rounding.
const TILT: f64 = 1e-6;

/// A map that keeps the xy plane level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    matrix: [[f64; 2]; 2],
    shift: Point,
    /// The factor and the shift of z.
    lift: [f64; 2],
}

impl Frame {
    pub const IDENTITY: Self = Self {
        matrix: [[1.0, 0.0], [0.0, 1.0]],
        shift: [0.0; 2],
        lift: [1.0, 0.0],
    };

    fn translation([x, y, z]: [f64; 3]) -> Self {
        Self {
            shift: [x, y],
            lift: [1.0, z],
            ..Self::IDENTITY
        }
    }

    fn scaling([x, y, z]: [f64; 3]) -> Self {
        Self {
            matrix: [[x, 0.0], [0.0, y]],
            lift: [z, 0.0],
            ..Self::IDENTITY
        }
    }

    /// The frame whose axes are `first` and `second`.
    pub fn with_axes(first: Point, second: Point, origin: Point) -> Self {
        Self {
            matrix: [[first[0], second[0]], [first[1], second[1]]],
            shift: origin,
            ..Self::IDENTITY
        }
    }

    /// The map that applies `inner`, and then this.
    pub fn after(&self, inner: &Frame) -> Self {
        let map = |[x, y]: Point| self.matrix.map(|row| row[0] * x + row[1] * y);
        let [first, second] = [0, 1].map(|column| map(inner.matrix.map(|row| row[column])));
        let [x, y] = map(inner.shift);
        let lift = [self.lift[0] * inner.lift[0], self.height(inner.lift[1])];
        Self {
            lift,
            ..Self::with_axes(first, second, [x + self.shift[0], y + self.shift[1]])
        }
    }

    pub fn place(&self, curve: &Curve) -> Curve {
        if *self == Self::IDENTITY {
            curve.clone()
        } else {
            curve.transformed(self.matrix, self.shift)
        }
    }

    pub fn height(&self, z: f64) -> f64 {
        self.lift[0] * z + self.lift[1]
    }
}

/// What an entity draws, in the frame of its block.
pub(crate) enum Figure {
    Curves {
        curves: Vec<Curve>,
        height: f64,
        /// A warning that the file does not fix the shape exactly.
        caveat: Option<&'static str>,
    },
    Insert(Insert),
}

/// Copies of a block, in rows and columns.
pub(crate) struct Insert {
    frame: Frame,
    scale: [f64; 3],
    counts: [i16; 2],
    spacing: [f64; 2],
}

impl Insert {
    /// The frame of each copy of a block whose base point is `base`.
    pub fn frames(&self, base: [f64; 3]) -> impl Iterator<Item = Frame> {
        let local = Frame::scaling(self.scale).after(&Frame::translation(base.map(|x| -x)));
        // The spacing turns with the block, but is not scaled with it.
        (0..self.counts[1].max(1)).flat_map(move |row| {
            (0..self.counts[0].max(1)).map(move |column| {
                let step = [
                    f64::from(column) * self.spacing[0],
                    f64::from(row) * self.spacing[1],
                    0.0,
                ];
                self.frame.after(&Frame::translation(step)).after(&local)
            })
        })
    }
}

/// Why an entity cannot be used: the rest of a sentence whose subject is the entity.
pub(crate) struct Flaw(pub String);

impl From<&str> for Flaw {
    fn from(words: &str) -> Self {
        Self(words.into())
    }
}

impl From<CurveError> for Flaw {
    fn from(error: CurveError) -> Self {
        Self(format!("is not a usable curve: {error}"))
    }
}

const NOT_LEVEL: &str =
    "does not lie in a plane parallel to xy; turn the part into that plane, or flatten the drawing";

/// The figure of each record, all of which are of the kinds that draw curves.
pub(crate) fn figures(records: &[&Record]) -> Vec<Result<Figure, Flaw>> {
    let mut figures = Vec::with_capacity(records.len());
    // The crate's entities are large, so only a batch of them is held at a time.
    for batch in records.chunks(1024) {
        let mut text = String::from("0\nSECTION\n2\nENTITIES\n");
        let checks: Vec<_> = batch
            .iter()
            .map(|record| check(record).map(|()| write_record(record, &mut text)))
            .collect();
        text.push_str("0\nENDSEC\n0\nEOF\n");
        let drawing = dxf::Drawing::load(&mut text.as_bytes()).ok();
        let sound = checks.iter().flatten().count();
        let drawing = drawing.filter(|drawing| drawing.entities().count() == sound);
        let mut entities = drawing.iter().flat_map(dxf::Drawing::entities);
        figures.extend(
            checks.into_iter().map(|check| {
                check.and_then(|()| figure(entities.next().ok_or("cannot be decoded")?))
            }),
        );
    }
    figures
}

/// The crate reads a missing coordinate as zero, and drops a point that lacks one.
fn check(record: &Record) -> Result<(), Flaw> {
    let (single, paired): (&[i32], &[i32]) = match record.kind.as_str() {
        "LINE" => (&[10, 20, 11, 21], &[]),
        "CIRCLE" => (&[10, 20, 40], &[]),
        "ARC" => (&[10, 20, 40, 50, 51], &[]),
        "ELLIPSE" => (&[10, 20, 11, 21, 40], &[]),
        "VERTEX" | "INSERT" => (&[10, 20], &[]),
        "LWPOLYLINE" => (&[], &[10]),
        "SPLINE" => (&[71], &[10, 11]),
        _ => (&[], &[]),
    };
    if let Some(&code) = single.iter().find(|&&code| record.count(code) != 1) {
        return Err(Flaw(format!(
            "is damaged: it needs group {code} once, and has it {} times",
            record.count(code)
        )));
    }
    for &code in paired {
        let heights = record.count(code + 20);
        if record.count(code) != record.count(code + 10)
            || (record.kind == "SPLINE" && heights != 0 && heights != record.count(code))
        {
            return Err("is damaged: one of its points lacks a coordinate".into());
        }
    }
    if record.kind == "LWPOLYLINE" {
        if record
            .number(90)
            .is_some_and(|count| count != record.count(10) as f64)
        {
            return Err("is damaged: its count of vertices does not match them".into());
        }
        if record
            .numbers
            .iter()
            .take_while(|pair| pair.0 != 10)
            .any(|pair| matches!(pair.0, 20 | 42))
        {
            return Err("is damaged: a vertex does not start with its x coordinate".into());
        }
    }
    record.vertices.iter().try_for_each(check)
}

/// Writes the groups that shape a record, in the form that the crate expects.
fn write_record(record: &Record, text: &mut String) {
    text.extend(["0\n", &record.kind, "\n"]);
    let lacks_heights = [30, 31].map(|code| record.kind == "SPLINE" && record.count(code) == 0);
    for &(code, value) in &record.numbers {
        let is_width = record.kind == "LWPOLYLINE" && matches!(code, 40 | 41);
        if !is_width && !matches!(code, 60..=69 | 90) {
            // Writing to a string cannot fail.
            let _ = writeln!(text, "{code}\n{value:e}");
        }
        if matches!(code, 20 | 21) && lacks_heights[code as usize - 20] {
            let _ = writeln!(text, "{}\n0", code + 10);
        }
    }
    record
        .vertices
        .iter()
        .for_each(|vertex| write_record(vertex, text));
}

fn figure(entity: &entities::Entity) -> Result<Figure, Flaw> {
    let own = |normal: &dxf::Vector, curves: Vec<Curve>, height: f64, caveat| {
        let frame = own_frame(normal)?;
        Ok(Figure::Curves {
            curves: curves.iter().map(|curve| frame.place(curve)).collect(),
            height: frame.height(height),
            caveat,
        })
    };
    let up = dxf::Vector::z_axis();
    match &entity.specific {
        EntityType::Line(line) => own(
            &up,
            vec![Curve::line(flat(&line.p1), flat(&line.p2))],
            level([&line.p1, &line.p2])?,
            None,
        ),
        EntityType::Circle(circle) => own(
            &circle.normal,
            vec![Curve::circle(flat(&circle.center), circle.radius)?],
            circle.center.z,
            None,
        ),
        EntityType::Arc(arc) => {
            // Checks the radius.
            Curve::circle(flat(&arc.center), arc.radius)?;
            let frame = Frame::with_axes([arc.radius, 0.0], [0.0, arc.radius], flat(&arc.center));
            own(
                &arc.normal,
                vec![frame.place(&unit_arc([arc.start_angle, arc.end_angle])?)],
                arc.center.z,
                None,
            )
        }
        EntityType::Ellipse(ellipse) => {
            own(&up, vec![ellipse_curve(ellipse)?], ellipse.center.z, None)
        }
        EntityType::LwPolyline(polyline) => {
            let vertices: Vec<_> = polyline
                .vertices
                .iter()
                .map(|vertex| ([vertex.x, vertex.y], vertex.bulge))
                .collect();
            own(
                &polyline.extrusion_direction,
                polyline_curves(&vertices, polyline.is_closed())?,
                entity.common.elevation,
                None,
            )
        }
        EntityType::Polyline(polyline) => {
            if polyline.is_3d_polygon_mesh() || polyline.is_polyface_mesh() {
                return Err(
                    "is a mesh, not an outline; export the outline as lines and arcs".into(),
                );
            }
            let drawn = || {
                polyline
                    .vertices()
                    .filter(|vertex| !vertex.is_spline_frame_control_point())
            };
            let vertices: Vec<_> = drawn()
                .map(|vertex| (flat(&vertex.location), vertex.bulge))
                .collect();
            let curves = polyline_curves(&vertices, polyline.is_closed())?;
            let caveat = polyline
                .spline_fit_vertices_added()
                .then_some("a spline-fitted POLYLINE is read as the polygon that the file holds");
            if polyline.is_3d_polyline() {
                own(
                    &up,
                    curves,
                    level(drawn().map(|vertex| &vertex.location))?,
                    caveat,
                )
            } else {
                own(&polyline.normal, curves, polyline.location.z, caveat)
            }
        }
        EntityType::Spline(spline) if spline.control_points.is_empty() => {
            let caveat = "a SPLINE has only fit points, which do not fix its shape; it is read as the cubic through them by chord length";
            own(
                &up,
                spline::through_fit_points(spline)?,
                level(&spline.fit_points)?,
                Some(caveat),
            )
        }
        EntityType::Spline(spline) => own(
            &up,
            spline::from_control_points(spline)?,
            level(&spline.control_points)?,
            None,
        ),
        EntityType::Insert(insert) => placement(insert).map(Figure::Insert),
        _ => Err("cannot be decoded".into()),
    }
}

pub(crate) fn flat(point: &dxf::Point) -> Point {
    [point.x, point.y]
}

/// The one height of some points.
fn level<'a>(points: impl IntoIterator<Item = &'a dxf::Point>) -> Result<f64, Flaw> {
    let mut points = points.into_iter();
    let Some(first) = points.next() else {
        return Ok(0.0);
    };
    let (reach, rise) = points.fold((0.0_f64, 0.0_f64), |(reach, rise), point| {
        (
            reach.max((point.x - first.x).hypot(point.y - first.y)),
            rise.max((point.z - first.z).abs()),
        )
    });
    let rounding = 1e-13 * first.x.abs().max(first.y.abs()).max(first.z.abs());
    if rise > TILT * reach + rounding {
        Err(NOT_LEVEL.into())
    } else {
        Ok(first.z)
    }
}

/// 1 if the extrusion direction is +z, and −1 if it is −z.
fn side(normal: &dxf::Vector) -> Result<f64, Flaw> {
    // Some exporters write a zero vector for the default.
    if normal.x.hypot(normal.y) > TILT * normal.z.abs() {
        Err(NOT_LEVEL.into())
    } else {
        Ok(if normal.z < 0.0 { -1.0 } else { 1.0 })
    }
}

fn own_frame(normal: &dxf::Vector) -> Result<Frame, Flaw> {
    side(normal).map(|side| Frame::scaling([side, 1.0, side]))
}

/// The unit vector at an angle in degrees, exact at right angles.
fn direction(degrees: f64) -> Point {
    let quarters = (degrees / 90.0).round();
    let (sine, cosine) = (degrees - 90.0 * quarters).to_radians().sin_cos();
    [
        [cosine, sine],
        [-sine, cosine],
        [-cosine, -sine],
        [sine, -cosine],
    ][quarters.rem_euclid(4.0) as usize]
}

/// The counter-clockwise arc of the unit circle between two angles in degrees.
fn unit_arc([start, end]: [f64; 2]) -> Result<Curve, Flaw> {
    // A whole turn often comes as 6.28319 radians, which is off by 3e-4 degrees.
    if ((end - start).abs() - 360.0).abs() < 1e-3 {
        return Ok(Curve::circle([0.0; 2], 1.0)?);
    }
    if (end - start).abs() < 1e-10 {
        return Err("starts and ends at one angle, which may mean a whole turn or nothing; redraw it or delete it".into());
    }
    Ok(Curve::arc(
        direction(start),
        direction(end),
        [0.0; 2],
        Turn::CounterClockwise,
    )?)
}

fn ellipse_curve(ellipse: &entities::Ellipse) -> Result<Curve, Flaw> {
    let major = [ellipse.major_axis.x, ellipse.major_axis.y];
    let radius = major[0].hypot(major[1]);
    if ellipse.major_axis.z.abs() > TILT * radius {
        return Err(NOT_LEVEL.into());
    }
    // Checks the radii.
    Curve::ellipse(
        flat(&ellipse.center),
        [radius, radius * ellipse.minor_axis_ratio],
        0.0,
    )?;
    // The minor axis is the extrusion direction crossed with the major one.
    let ratio = side(&ellipse.normal)? * ellipse.minor_axis_ratio;
    let frame = Frame::with_axes(
        major,
        [-ratio * major[1], ratio * major[0]],
        flat(&ellipse.center),
    );
    Ok(frame.place(&unit_arc(
        [ellipse.start_parameter, ellipse.end_parameter].map(|angle| angle / TAU * 360.0),
    )?))
}

/// The segments between vertices, each given with the bulge of the segment that it starts.
fn polyline_curves(vertices: &[(Point, f64)], is_closed: bool) -> Result<Vec<Curve>, Flaw> {
    let following = vertices
        .iter()
        .skip(1)
        .chain(vertices.first().filter(|_| is_closed));
    let segments = std::iter::zip(vertices, following).filter(|(start, end)| start.0 != end.0);
    segments
        .map(|(&(start, bulge), &(end, _))| {
            if bulge.abs() < 1e-13 {
                return Ok(Curve::line(start, end));
            }
            // The bulge is the arc's height over half its chord, positive for a counter-clockwise arc.
            let half = [0, 1].map(|axis| 0.5 * (end[axis] - start[axis]));
            let frame = Frame::with_axes(half, [-half[1], half[0]], start);
            Ok(frame
                .place(&Curve::arc_through([0.0; 2], [1.0, -bulge], [2.0, 0.0])?)
                .with_ends(start, end))
        })
        .collect()
}

fn placement(insert: &entities::Insert) -> Result<Insert, Flaw> {
    if insert.x_scale_factor == 0.0 || insert.y_scale_factor == 0.0 {
        return Err("has a scale of zero".into());
    }
    let [cosine, sine] = direction(insert.rotation);
    let turned = Frame::with_axes([cosine, sine], [-sine, cosine], [0.0; 2]);
    let moved = Frame::translation([insert.location.x, insert.location.y, insert.location.z]);
    Ok(Insert {
        frame: own_frame(&insert.extrusion_direction)?
            .after(&moved)
            .after(&turned),
        scale: [
            insert.x_scale_factor,
            insert.y_scale_factor,
            insert.z_scale_factor,
        ],
        counts: [insert.column_count, insert.row_count],
        spacing: [insert.column_spacing, insert.row_spacing],
    })
}
