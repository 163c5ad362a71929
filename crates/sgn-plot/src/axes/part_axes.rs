//! The page on which a part is drawn to scale: a title above, and axes around.

use crate::axes::{self, Frame, LABEL_SIZE, TITLE_SIZE, Ticks};
use crate::canvas::colour::MUTED;
use crate::canvas::{Picture, Rectangle, Text};
use crate::number;

/// The left and right margin of running text.
pub(crate) const MARGIN: f64 = 20.0;

/// The most points that a part takes across and up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room(pub [f64; 2]);

impl Room {
    pub const USUAL: Room = Room([680.0, 540.0]);

    /// The length in the part that one point of the page stands for.
    pub fn point_length(self, window: Rectangle) -> f64 {
        let [width, height] = window.size();
        (width / self.0[0]).max(height / self.0[1])
    }

    /// A slender part still gets a frame that its ticks and a colour bar fit.
    fn least_frame(self) -> [f64; 2] {
        [self.0[0].min(400.0), self.0[1].min(200.0)]
    }

    /// Round factors on the axes that make a slender part wide enough to show its colours.
    pub fn stretch(self, window: Rectangle) -> [f64; 2] {
        let [width, height] = self.least_frame();
        let thinnest = 0.1 * width.min(height);
        window
            .size()
            .map(|side| match side / self.point_length(window) {
                points if points >= thinnest => 1.0,
                points => number::round_step(3.0 * thinnest / points),
            })
    }
}

pub(crate) struct Sheet {
    pub frame: Frame,
    ticks: [Ticks; 2],
    /// The lines above the frame.
    headings: Vec<Text>,
}

impl Sheet {
    /// Fits `window`, with `padding` points around it. An empty title or subtitle takes no room.
    /// Each axis is magnified by its `stretch`: 1, or as [`Room::stretch`] gives it.
    pub fn new(
        window: Rectangle,
        room: Room,
        padding: f64,
        stretch: [f64; 2],
        [title, subtitle]: [&str; 2],
    ) -> Self {
        let mut headings = Vec::new();
        let mut top = 14.0;
        for (line, size) in [title, subtitle]
            .into_iter()
            .filter(|line| !line.trim().is_empty())
            .zip([TITLE_SIZE, LABEL_SIZE])
        {
            let text = Text::new(line, [MARGIN, top + 0.6 * size], size);
            headings.push(if headings.is_empty() {
                text
            } else {
                text.coloured(MUTED)
            });
            top += 1.2 * size + 6.0;
        }

        let (unit, least) = (room.point_length(window), room.least_frame());
        let window = window.grown(padding * unit);
        let size = [0, 1].map(|axis| (window.size()[axis] / unit).max(least[axis]).round());
        let mut frame = Frame::isometric(Rectangle::new([0.0; 2], size), window);
        let (center, extent) = (frame.window.center(), frame.window.size());
        let end = |side: f64| [0, 1].map(|axis| center[axis] + side * extent[axis] / stretch[axis]);
        frame.window = Rectangle::around([-0.5, 0.5].map(end));
        let ticks = [0, 1].map(|axis| frame.linear_ticks(axis));
        frame.area = Rectangle::new(
            [axes::widest(&ticks[1]) + 40.0, top + 6.0].map(f64::ceil),
            size,
        );
        Sheet {
            frame,
            ticks,
            headings,
        }
    }

    /// Where there is room again below the axes.
    pub fn foot(&self) -> f64 {
        self.frame.area.max[1] + 50.0
    }

    /// The page with its headings and axes, and room to the `right` of the frame and `below` its foot.
    pub fn picture(&self, right: f64, below: f64) -> Picture {
        let right = right.max(0.5 * axes::widest(&self.ticks[0]) + 4.0);
        let size = [self.frame.area.max[0] + right, self.foot() + below];
        let lines: Vec<&str> = self
            .headings
            .iter()
            .map(|text| text.content.as_str())
            .collect();
        let mut picture = Picture::new(size, &lines.join(": "));
        for heading in &self.headings {
            picture.text(heading.clone().within(size[0] - 2.0 * MARGIN));
        }
        self.frame.draw_axes(&mut picture, &self.ticks, ["x", "y"]);
        picture
    }
}
