//! Splines as chains of exact Bézier curves.

use dxf::entities::Spline;
use sgn_mesh::{Curve, CurveError, Turn};

use crate::drawing::entities::{Flaw, Frame, flat};
use crate::geometry::vector::Point;

/// The highest degree that AutoCAD's splines have.
const HIGHEST_DEGREE: usize = 25;

/// One rational Bézier curve for each interval between knots, whether the spline is clamped or not.
pub(crate) fn from_control_points(spline: &Spline) -> Result<Vec<Curve>, Flaw> {
    let (knots, count) = (&spline.knot_values, spline.control_points.len());
    let degree = usize::try_from(spline.degree_of_curve).unwrap_or(0);
    if !(1..=HIGHEST_DEGREE).contains(&degree) {
        return Err(Flaw(format!(
            "has the degree {}, not one from 1 to {HIGHEST_DEGREE}",
            spline.degree_of_curve
        )));
    }
    if count <= degree || knots.len() != count + degree + 1 {
        return Err(Flaw(format!(
            "is damaged: {count} control points and {} knots make no spline of degree {degree}",
            knots.len()
        )));
    }
    if !knots.is_sorted() || knots[degree] == knots[count] {
        return Err("is damaged: its knots do not ascend".into());
    }
    let weights = if spline.weight_values.is_empty() {
        &vec![1.0; count]
    } else {
        &spline.weight_values
    };
    if weights.len() != count || weights.iter().any(|&weight| weight <= 0.0) {
        return Err("needs one positive weight for each control point, or none at all".into());
    }

    let mut curves = Vec::new();
    for interval in (degree..count).filter(|&interval| knots[interval] < knots[interval + 1]) {
        let first = interval - degree;
        let control: Vec<_> = (first..=interval)
            .map(|index| (flat(&spline.control_points[index]), weights[index]))
            .collect();
        let (points, weights): (Vec<_>, Vec<_>) = (0..=degree)
            .map(|index| bezier_point(&control, &knots[first..], index))
            .unzip();
        match bezier_or_ellipse(&points, &weights) {
            Err(CurveError::NoLength { .. }) => {}
            curve => curves.push(curve?),
        }
    }
    Ok(curves)
}

/// The point and weight with this `index` of an interval's Bézier curve. That is the spline's blossom
/// with so many arguments at the interval's end and the rest at its start, by de Boor's algorithm.
fn bezier_point(control: &[(Point, f64)], knots: &[f64], index: usize) -> (Point, f64) {
    let degree = control.len() - 1;
    let mut row = control.to_vec();
    for level in 1..=degree {
        let argument = knots[degree + usize::from(level <= index)];
        for j in (level..=degree).rev() {
            let share = (argument - knots[j]) / (knots[j + 1 + degree - level] - knots[j]);
            let ((before, before_weight), (after, after_weight)) = (row[j - 1], row[j]);
            let weight = before_weight + share * (after_weight - before_weight);
            // In this form, control points that coincide or share a coordinate still do so exactly.
            let pull = share * after_weight / weight;
            if share < 1.0 {
                row[j] = (
                    [0, 1].map(|axis| before[axis] + pull * (after[axis] - before[axis])),
                    weight,
                );
            }
        }
    }
    row[degree]
}

/// Many programs export circles and ellipses as quadratic splines. As arcs, their joints are no corners.
fn bezier_or_ellipse(points: &[Point], weights: &[f64]) -> Result<Curve, CurveError> {
    let bezier = Curve::rational_bezier(points, weights)?;
    let (&[start, apex, end], &[first, middle, last]) = (points, weights) else {
        return Ok(bezier);
    };
    let cosine = middle / (first * last).sqrt();
    if bezier.is_straight() || !(0.01..0.999).contains(&cosine) {
        return Ok(bezier);
    }
    // The unit circle from (c, −s) to (c, s) has its apex at (1/c, 0), and the curve is its affine image.
    let sine = ((1.0 - cosine) * (1.0 + cosine)).sqrt();
    let half = [0, 1].map(|axis| 0.5 * (end[axis] - start[axis]));
    let radial =
        [0, 1].map(|axis| (apex[axis] - start[axis] - half[axis]) * cosine / (sine * sine));
    let center = [0, 1].map(|axis| start[axis] + half[axis] - cosine * radial[axis]);
    let arc = Curve::arc(
        [cosine, -sine],
        [cosine, sine],
        [0.0; 2],
        Turn::CounterClockwise,
    )?;
    Ok(Frame::with_axes(radial, half.map(|x| x / sine), center)
        .place(&arc)
        .with_ends(start, end))
}

/// The twice-differentiable cubic through the fit points, with the chord length as its parameter, as
/// CAD programs draw by default. An open end has its given tangent, or else no curvature.
pub(crate) fn through_fit_points(spline: &Spline) -> Result<Vec<Curve>, Flaw> {
    let mut points: Vec<Point> = spline.fit_points.iter().map(flat).collect();
    let is_closed = spline.is_closed() || spline.is_periodic();
    points.extend(points.first().copied().filter(|_| is_closed));
    points.dedup();
    if points.len() < 2 {
        return Err("has neither control points nor two fit points".into());
    }
    if spline.degree_of_curve != 3 {
        return Err("has only fit points, and is not cubic, so its shape is unknown; export it with control points".into());
    }
    let chords: Vec<Point> = points
        .windows(2)
        .map(|pair| [0, 1].map(|axis| pair[1][axis] - pair[0][axis]))
        .collect();
    let lengths: Vec<f64> = chords.iter().map(|[x, y]| x.hypot(*y)).collect();
    let last = chords.len();
    let given = [&spline.start_tangent, &spline.end_tangent].map(|tangent| {
        let length = tangent.x.hypot(tangent.y);
        (length > 0.0).then(|| flat(tangent).map(|x| x / length))
    });

    // Each slope depends on its neighbours with a total weight of one half, so a sweep halves the error.
    let mut slopes = vec![[0.0; 2]; last + 1];
    for _ in 0..60 {
        for index in 0..=last {
            let wraps = is_closed && given == [None; 2];
            let before = if index > 0 {
                Some(index - 1)
            } else {
                wraps.then_some(last - 1)
            };
            let after = if index < last {
                Some(index)
            } else {
                wraps.then_some(0)
            };
            let sides = [
                before.map(|chord| (chord, chord)),
                after.map(|chord| (chord, chord + 1)),
            ];
            let total: f64 = sides
                .iter()
                .flatten()
                .map(|&(chord, _)| 2.0 / lengths[chord])
                .sum();
            let slope = [0, 1].map(|axis| {
                let pull = |&(chord, far): &(usize, usize)| {
                    (3.0 * chords[chord][axis] / lengths[chord] - slopes[far][axis])
                        / lengths[chord]
                };
                sides.iter().flatten().map(pull).sum::<f64>() / total
            });
            slopes[index] = given[0]
                .filter(|_| index == 0)
                .or(given[1].filter(|_| index == last))
                .unwrap_or(slope);
        }
    }
    let piece = |chord: usize| {
        let handle = |index: usize, reach: f64| {
            [0, 1].map(|axis| points[index][axis] + reach * slopes[index][axis])
        };
        let third = lengths[chord] / 3.0;
        Ok(Curve::bezier(&[
            points[chord],
            handle(chord, third),
            handle(chord + 1, -third),
            points[chord + 1],
        ])?)
    };
    (0..last).map(piece).collect()
}
