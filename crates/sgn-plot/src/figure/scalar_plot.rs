//! A picture of the caller's own values over a region.

use sgn_mesh::Region;

use crate::axes::colour_scale::{self, Scale};
use crate::axes::part_axes::Room;
use crate::canvas::Picture;
use crate::canvas::colour::ColourMap;
use crate::error::PlotError;
use crate::figure::shading::{self, Shading};
use crate::sampling::triangulation::triangulate;

/// A picture of any scalar over a region, such as the logarithm of an error.
///
/// ```
/// use sgn_solve::{Loop, Region};
/// use sgn_plot::ScalarPlot;
///
/// let disc = Region::bounded([Loop::circle([0.0, 0.0], 1.0)?])?;
/// let saddle = |points: &[[f64; 2]]| points.iter().map(|[x, y]| x * y).collect();
/// let picture = ScalarPlot::new("A saddle", "x y").picture(&disc, saddle)?;
/// assert!(picture.to_svg().contains("A saddle"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ScalarPlot {
    title: String,
    label: String,
    range: Option<[f64; 2]>,
    room: Room,
}

impl ScalarPlot {
    /// A plot whose colour bar, named by `label`, spans the finite values.
    pub fn new(title: impl Into<String>, label: impl Into<String>) -> Self {
        ScalarPlot {
            title: title.into(),
            label: label.into(),
            range: None,
            room: Room::USUAL,
        }
    }

    /// Fixes the ends of the colour bar. Values beyond them get colours of their own.
    #[must_use]
    pub fn with_range(mut self, low: f64, high: f64) -> Self {
        self.range = Some([low, high]);
        self
    }

    /// Sets the most points that the region takes, each side within 160 to 2000; axes and the bar are
    /// added. The default is 680 by 540, and a PNG has two pixels to a point.
    #[must_use]
    pub fn with_size(mut self, width: u32, height: u32) -> Self {
        self.room = Room([width, height].map(|side| f64::from(side.clamp(160, 2000))));
        self
    }

    /// Draws the plot. `values` is called once, with points in the body and on its boundary, and
    /// gives a value for each. NaN stays blank, and an infinity lies beyond the scale.
    ///
    /// # Errors
    ///
    /// If the range is empty, a value is missing, or the region cannot be triangulated.
    pub fn picture(
        &self,
        region: &Region,
        values: impl FnOnce(&[[f64; 2]]) -> Vec<f64>,
    ) -> Result<Picture, PlotError> {
        let range = self.range.map(colour_scale::checked).transpose()?;
        let mesh = triangulate(region, &[], shading::fineness(region, self.room))?;
        let mut values = values(&mesh.points);
        if values.len() != mesh.points.len() {
            return Err(PlotError::ValueCount {
                points: mesh.points.len(),
                values: values.len(),
            });
        }
        let [low, high] = range
            .or(colour_scale::span(values.iter().copied()))
            .unwrap_or([0.0; 2]);
        // An infinity would spread over its triangles, or blank them.
        for value in values.iter_mut().filter(|value| value.is_infinite()) {
            *value = if *value < 0.0 { low } else { high } + value.signum() * 0.01 * (high - low);
        }
        let scale = Scale {
            range: [low, high],
            map: ColourMap::Sequential,
            exceeded: [
                values.iter().any(|&value| value < low),
                values.iter().any(|&value| value > high),
            ],
        };
        let shading = Shading {
            mesh: &mesh,
            moved: None,
            is_exterior: region.is_exterior(),
            room: self.room,
            scale,
            headings: [&self.title, ""],
            label: &self.label,
            notes: Vec::new(),
            ringed: Vec::new(),
            peak: None,
        };
        // In differences, so that values clamped to an end of the scale do not round beyond it.
        Ok(shading.picture(|points, weights| {
            let [a, b, c] = points.map(|point| values[point]);
            a + weights[1] * (b - a) + weights[2] * (c - a)
        }))
    }
}
