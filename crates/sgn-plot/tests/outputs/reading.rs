//! A picture as a person reads it: by its axes, its colour bar and its words.

use roxmltree::{Document, Node};
use sgn_plot::Picture;
use tiny_skia::Pixmap;

/// A text of the SVG, at the middle of its height.
pub struct Label {
    pub text: String,
    pub at: [f64; 2],
    pub anchor: Option<String>,
}

/// The pixels of a picture's PNG, with the texts of its SVG.
pub struct Reading {
    pub pixels: Pixmap,
    pub labels: Vec<Label>,
}

impl Reading {
    pub fn new(picture: &Picture) -> Self {
        let svg = picture.to_svg();
        assert!(!svg.contains("\"NaN") && !svg.contains("NaN,"));
        let document = Document::parse(&svg).unwrap();
        assert!(
            !document
                .descendants()
                .any(|node| node.has_tag_name("script"))
        );
        let label = |node: Node<'_, '_>| {
            let number = |name| node.attribute(name).unwrap().parse::<f64>().unwrap();
            Label {
                text: node.text().unwrap_or("").replace('\u{a0}', " "),
                at: [number("x"), number("y") - 0.36 * number("font-size")],
                anchor: node.attribute("text-anchor").map(str::to_owned),
            }
        };
        Reading {
            pixels: Pixmap::decode_png(&picture.to_png()).unwrap(),
            labels: document
                .descendants()
                .filter(|node| node.has_tag_name("text"))
                .map(label)
                .collect(),
        }
    }

    pub fn words(&self) -> String {
        self.labels
            .iter()
            .map(|label| &*label.text)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The first and last tick among the labels with this anchor: each one's value and place.
    pub fn ticks(&self, anchor: Option<&str>) -> [(f64, [f64; 2]); 2] {
        let anchored = self
            .labels
            .iter()
            .filter(|label| label.anchor.as_deref() == anchor);
        let ticks: Vec<_> = anchored
            .filter_map(|label| Some((label.text.replace('−', "-").parse().ok()?, label.at)))
            .collect();
        [ticks[0], ticks[ticks.len() - 1]]
    }

    /// Where a point of the part is on the page.
    pub fn place(&self, point: [f64; 2]) -> [f64; 2] {
        [(0, "middle"), (1, "end")].map(|(axis, anchor)| {
            let [(low, from), (high, to)] = self.ticks(Some(anchor));
            from[axis] + (to[axis] - from[axis]) * (point[axis] - low) / (high - low)
        })
    }

    pub fn pixel(&self, [x, y]: [f64; 2]) -> [i32; 3] {
        let pixel = self
            .pixels
            .pixel((2.0 * x) as u32, (2.0 * y) as u32)
            .unwrap();
        [pixel.red(), pixel.green(), pixel.blue()].map(i32::from)
    }

    pub fn is_blank(&self, point: [f64; 2]) -> bool {
        self.pixel(self.place(point)) == [255; 3]
    }

    /// The value at which the colour bar is most like the picture at a point.
    pub fn value(&self, point: [f64; 2]) -> f64 {
        let ([(low, bottom), (high, top)], colour) =
            (self.ticks(None), self.pixel(self.place(point)));
        let unlikeness = |share: &f64| {
            let on_bar = self.pixel([bottom[0] - 16.0, bottom[1] + share * (top[1] - bottom[1])]);
            (0..3)
                .map(|channel| (on_bar[channel] - colour[channel]).pow(2))
                .sum::<i32>()
        };
        let shares = (-40..=440).map(|step| f64::from(step) / 400.0);
        low + (high - low) * shares.min_by_key(unlikeness).unwrap()
    }
}
