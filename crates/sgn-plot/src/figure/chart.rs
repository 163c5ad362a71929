//! Line charts, for convergence studies and for values along an edge.

use crate::axes::colour_scale::{self, Scale, span};
use crate::axes::{self, Frame, LABEL_SIZE, SMALL_SIZE};
use crate::canvas::colour::{self, Colour, ColourMap};
use crate::canvas::font;
use crate::canvas::{Anchor, Image, Path, Pen, Picture, Rectangle, Text};

/// Series of points on two labelled axes, with a legend below.
///
/// ```
/// use sgn_plot::{Axis, Chart, Series};
///
/// let errors = [[200.0, 1e-4], [400.0, 3e-8], [800.0, 2e-14]];
/// let chart = Chart::new("Convergence", Axis::linear("unknowns"), Axis::log("error"))
///     .with_series(Series::line_and_markers("graded", errors));
/// assert!(chart.picture().to_svg().contains("10⁻¹²"));
/// ```
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    axes: [Axis; 2],
    series: Vec<Series>,
    heat_map: Option<HeatMap>,
    equal_scales: bool,
    size: [f64; 2],
}

/// One axis of a [`Chart`].
#[derive(Clone, Debug)]
pub struct Axis {
    label: String,
    logarithmic: bool,
    range: Option<[f64; 2]>,
}

/// Points of a [`Chart`]. One that the axes cannot show, such as NaN, breaks the line.
///
/// A series with an empty label stays out of the legend.
#[derive(Clone, Debug)]
pub struct Series {
    label: String,
    points: Vec<[f64; 2]>,
    line: bool,
    markers: bool,
    dashed: bool,
    colour: Option<usize>,
}

/// A grid of values, shown in colour behind the series of a [`Chart`].
#[derive(Clone, Debug)]
pub struct HeatMap {
    label: String,
    ranges: [[f64; 2]; 2],
    columns: usize,
    scale_range: Option<[f64; 2]>,
    values: Vec<f64>,
}

impl Axis {
    /// An evenly divided axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Axis {
            label: label.into(),
            logarithmic: false,
            range: None,
        }
    }

    /// A logarithmic axis, which shows positive values only.
    pub fn log(label: impl Into<String>) -> Self {
        Axis {
            logarithmic: true,
            ..Axis::linear(label)
        }
    }

    /// Fixes the ends. If they do not rise, or the axis cannot show them, the data choose.
    #[must_use]
    pub fn with_range(mut self, low: f64, high: f64) -> Self {
        self.range = Some([low, high]);
        self
    }

    fn coordinate(&self, value: f64) -> f64 {
        if self.logarithmic {
            value.log10()
        } else {
            value
        }
    }

    fn extent(&self, coordinates: impl Iterator<Item = f64>, margin: f64) -> [f64; 2] {
        if let Some([low, high]) = self.range.map(|ends| ends.map(|end| self.coordinate(end)))
            && low < high
            && (high - low).is_finite()
        {
            return [low, high];
        }
        let [low, high] = span(coordinates).unwrap_or([0.0, 1.0]);
        let margin = if high - low > 1e-13 * high.abs() {
            margin * (high - low)
        } else if high == 0.0 {
            1.0
        } else {
            0.1 * high.abs()
        };
        [low - margin, high + margin]
    }
}

impl Series {
    /// Points joined by a line.
    pub fn line(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Series {
            label: label.into(),
            points: points.into_iter().collect(),
            line: true,
            markers: false,
            dashed: false,
            colour: None,
        }
    }

    /// A marker at each point.
    pub fn markers(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Series {
            line: false,
            ..Series::line_and_markers(label, points)
        }
    }

    /// Markers joined by a line.
    pub fn line_and_markers(
        label: impl Into<String>,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        Series {
            markers: true,
            ..Series::line(label, points)
        }
    }

    /// Dashes the line and hollows the markers.
    #[must_use]
    pub fn dashed(mut self) -> Self {
        self.dashed = true;
        self
    }

    /// Takes the colour and marker that the series at `index` has by default.
    #[must_use]
    pub fn with_colour(mut self, index: usize) -> Self {
        self.colour = Some(index);
        self
    }

    /// Draws a line through `points` of the page, with markers at `marked`.
    fn draw(&self, picture: &mut Picture, index: usize, points: &[[f64; 2]], marked: &[[f64; 2]]) {
        let style = self.colour.unwrap_or(index);
        let pen = Pen::new(colour::distinct(style), 1.6);
        let shown = |point: &[f64; 2]| point.iter().all(|c| c.is_finite());
        if self.line {
            let mut path = Path::default();
            for run in points.split(|point| !shown(point)) {
                path.add_line(run.iter().copied());
            }
            picture.stroke(path, if self.dashed { pen.dashed() } else { pen });
        }
        if self.markers {
            // Shapes tell the series apart where colour does not.
            let shapes = [(20, 0.0, 3.0), (4, 0.5, 3.7), (3, 0.0, 4.0), (4, 0.0, 3.7)];
            let (sides, turn, radius) = shapes[style % shapes.len()];
            let radius = radius * if self.points.len() > 60 { 0.6 } else { 1.0 };
            let mut path = Path::default();
            for &point in marked.iter().filter(|point| shown(point)) {
                path.add_regular_polygon(point, radius, sides, turn);
            }
            if self.dashed {
                picture.fill(path.clone(), colour::WHITE);
                picture.stroke(path, Pen::new(pen.colour, 1.2));
            } else {
                picture.fill(path, pen.colour);
            }
        }
    }
}

impl HeatMap {
    /// Cells that tile the ranges `x` and `y`, in rows of `columns` values, from `y[0]` upwards.
    ///
    /// A value that is not finite stays blank.
    pub fn new(
        label: impl Into<String>,
        x: [f64; 2],
        y: [f64; 2],
        columns: usize,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        let blank = |value: f64| if value.is_finite() { value } else { f64::NAN };
        HeatMap {
            label: label.into(),
            ranges: [x, y],
            columns: columns.max(1),
            scale_range: None,
            values: values.into_iter().map(blank).collect(),
        }
    }

    /// Fixes the ends of the colour bar, to which values beyond them are clamped. It is ignored
    /// unless they are finite and rise.
    #[must_use]
    pub fn with_range(mut self, low: f64, high: f64) -> Self {
        self.scale_range = colour_scale::checked([low, high]).ok();
        self
    }

    fn scale(&self) -> Scale {
        let range = self
            .scale_range
            .or_else(|| span(self.values.iter().copied()));
        Scale {
            range: range.unwrap_or([0.0; 2]),
            map: ColourMap::Sequential,
            exceeded: [false; 2],
        }
    }

    fn pixels(&self, scale: &Scale) -> Vec<Colour> {
        let rows = self.values.chunks_exact(self.columns).rev();
        rows.flatten().map(|&value| scale.colour(value)).collect()
    }
}

const LEFT: f64 = 80.0;
const LEGEND_ROW: f64 = 19.0;
const LEGEND_SAMPLE: f64 = 26.0;

impl Chart {
    /// An empty chart.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Chart {
            title: title.into(),
            axes: [x, y],
            series: Vec::new(),
            heat_map: None,
            equal_scales: false,
            size: [640.0, 440.0],
        }
    }

    /// Adds a series, in the next colour.
    #[must_use]
    pub fn with_series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Sets the background, and adds its colour bar.
    #[must_use]
    pub fn with_heat_map(mut self, heat_map: HeatMap) -> Self {
        self.heat_map = Some(heat_map);
        self
    }

    /// Gives both axes the same scale, as shapes need.
    #[must_use]
    pub fn with_equal_scales(mut self) -> Self {
        self.equal_scales = true;
        self
    }

    /// Sets the size in points, each side within 240 to 4000. A PNG has two pixels to a point.
    #[must_use]
    pub fn with_size(mut self, width: u32, height: u32) -> Self {
        self.size = [width, height].map(|side| f64::from(side.clamp(240, 4000)));
        self
    }

    /// Draws the chart.
    pub fn picture(&self) -> Picture {
        let [width, height] = self.size;
        let mut picture = Picture::new(self.size, &self.title);
        let legend_height = self.draw_legend(&mut picture);
        let scale = self.heat_map.as_ref().map(HeatMap::scale);
        let bar_width = |scale: &Scale| 66.0 + axes::widest(&scale.ticks());
        let right = scale.as_ref().map_or(24.0, bar_width);
        let size = [width - LEFT - right, height - 92.0 - legend_height];
        let frame = self.frame(Rectangle::new([LEFT, 40.0], size.map(|s| s.max(20.0))));
        let ticks = [0, 1].map(|axis| match self.axes[axis].logarithmic {
            true => frame.logarithmic_ticks(axis),
            false => frame.linear_ticks(axis),
        });
        let place =
            |point: [f64; 2]| frame.place([0, 1].map(|a| self.axes[a].coordinate(point[a])));

        let title = Text::new(&self.title, [0.5 * width, 20.0], 14.5);
        picture.text(title.anchored(Anchor::Middle).within(width - 16.0));
        frame.draw_grid(&mut picture, &ticks);
        if let (Some(map), Some(scale)) = (&self.heat_map, &scale) {
            let [x, y] = map.ranges;
            let image = Image {
                area: Rectangle {
                    min: place([x[0], y[1]]),
                    max: place([x[1], y[0]]),
                },
                columns: map.columns,
                pixels: map.pixels(scale),
            };
            picture.clipped(frame.area.path(), |picture| picture.image(image));
            let corner = [frame.area.max[0] + 14.0, frame.area.min[1]];
            let bar = Rectangle::new(corner, [14.0, frame.area.size()[1]]);
            scale.draw_bar(&mut picture, bar);
            let label = Text::new(&map.label, [width - 16.0, bar.center()[1]], LABEL_SIZE);
            picture.text(label.anchored(Anchor::Middle).upwards());
        }
        frame.draw_axes(&mut picture, &ticks, [0, 1].map(|a| &*self.axes[a].label));
        picture.clipped(frame.area.grown(3.0).path(), |picture| {
            for (index, series) in self.series.iter().enumerate() {
                let points: Vec<[f64; 2]> = series.points.iter().map(|&p| place(p)).collect();
                series.draw(picture, index, &points, &points);
            }
        });
        picture
    }

    fn frame(&self, area: Rectangle) -> Frame {
        let margin = if self.heat_map.is_some() { 0.0 } else { 0.04 };
        let [x, y] = [0, 1].map(|index| {
            let axis = &self.axes[index];
            let points = self.series.iter().flat_map(|series| &series.points);
            let background = self.heat_map.iter().flat_map(|map| map.ranges[index]);
            let values = points.map(|point| point[index]).chain(background);
            axis.extent(values.map(|value| axis.coordinate(value)), margin)
        });
        let window = Rectangle {
            min: [x[0], y[0]],
            max: [x[1], y[1]],
        };
        if self.equal_scales {
            Frame::isometric(area, window)
        } else {
            Frame { area, window }
        }
    }

    /// Sets the legend in rows at the foot, where it hides no data, and returns its height.
    fn draw_legend(&self, picture: &mut Picture) -> f64 {
        let [width, height] = self.size;
        let mut entries = Vec::new();
        let (mut x, mut rows) = (f64::INFINITY, 0.0);
        for (index, series) in self.series.iter().enumerate() {
            if !series.label.is_empty() {
                let length = LEGEND_SAMPLE + 6.0 + font::width(&series.label, SMALL_SIZE);
                if x + length > width - 12.0 {
                    (x, rows) = (LEFT, rows + 1.0);
                }
                entries.push((index, series, x, rows));
                x += length + 18.0;
            }
        }
        for (index, series, x, row) in entries {
            let y = height - 16.0 - (rows - row) * LEGEND_ROW;
            let sample = [[x, y], [x + LEGEND_SAMPLE, y]];
            series.draw(picture, index, &sample, &[[x + 0.5 * LEGEND_SAMPLE, y]]);
            let start = x + LEGEND_SAMPLE + 6.0;
            picture.text(Text::new(&series.label, [start, y], SMALL_SIZE).within(width - start));
        }
        rows * LEGEND_ROW + 2.0
    }
}
