//! The palette and the colour maps.

/// Red, green, blue and opacity.
pub(crate) type Colour = [u8; 4];

pub(crate) const CLEAR: Colour = [0; 4];
pub(crate) const WHITE: Colour = [255; 4];
pub(crate) const INK: Colour = [28, 33, 40, 255];
pub(crate) const MUTED: Colour = [92, 101, 112, 255];
pub(crate) const RULE: Colour = [170, 177, 186, 255];
pub(crate) const GRID: Colour = [231, 234, 238, 255];

/// Colours for lines, dark enough for text on white.
const DISTINCT: [Colour; 8] = [
    [0, 114, 178, 255],
    [213, 94, 0, 255],
    [0, 143, 104, 255],
    [176, 74, 150, 255],
    [176, 128, 0, 255],
    [98, 80, 200, 255],
    [0, 150, 180, 255],
    [130, 84, 56, 255],
];

pub(crate) fn distinct(index: usize) -> Colour {
    DISTINCT[index % DISTINCT.len()]
}

pub(crate) fn translucent([red, green, blue, _]: Colour, opacity: u8) -> Colour {
    [red, green, blue, opacity]
}

/// `from` at a `share` of 0, and `to` at 1.
pub(crate) fn mix(from: Colour, to: Colour, share: f64) -> Colour {
    [0, 1, 2, 3].map(|c| (from[c] as f64 + share * (to[c] as f64 - from[c] as f64) + 0.5) as u8)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ColourMap {
    /// Viridis, whose lightness rises evenly.
    Sequential,
    /// Blue through white to red.
    Diverging,
}

impl ColourMap {
    /// The colour at `position`, from 0 to 1.
    pub fn at(self, position: f64) -> Colour {
        let colour = match self {
            ColourMap::Sequential => colorous::VIRIDIS.eval_continuous(position),
            // The very ends are left for values beyond the scale.
            ColourMap::Diverging => colorous::RED_BLUE.eval_continuous(0.95 - 0.9 * position),
        };
        [colour.r, colour.g, colour.b, 255]
    }

    /// The colours of values below and above the scale, which no value on it has.
    pub fn beyond(self) -> [Colour; 2] {
        match self {
            ColourMap::Sequential => [[16, 0, 24, 255], [240, 80, 50, 255]],
            ColourMap::Diverging => [[4, 26, 60, 255], [70, 0, 22, 255]],
        }
    }
}
