//! Columns of a boundary operator: one source node against many targets, with SIMD.

use num_complex::Complex64;

use crate::{Kernels, Position, Weights};

/// An operator on the boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layer {
    /// [`Kernels::single`].
    Single,
    /// [`Kernels::double`].
    Double,
    /// [`Kernels::adjoint`].
    Adjoint,
}

/// A quadrature node as a source.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    position: Position,
    velocity: Complex64,
    weight: f64,
}

impl Source {
    /// The node at `position`, where the boundary has the given `velocity`.
    pub fn new(position: Position, velocity: Complex64, weight: f64) -> Self {
        Self {
            position,
            velocity,
            weight,
        }
    }
}

/// Complex numbers with their real and imaginary parts in separate arrays.
#[derive(Clone, Debug, Default)]
struct Split {
    re: Vec<f64>,
    im: Vec<f64>,
}

impl Split {
    fn push(&mut self, value: Complex64) {
        self.re.push(value.re);
        self.im.push(value.im);
    }

    /// An accessor for the first `count` entries, whose bounds are checked once.
    #[inline(always)]
    fn first(&self, count: usize) -> impl Fn(usize) -> Complex64 {
        let (re, im) = (&self.re[..count], &self.im[..count]);
        #[inline(always)]
        move |index| Complex64::new(re[index], im[index])
    }
}

/// Targets on the boundary, each with the frame in which its two rows are written.
#[derive(Clone, Debug, Default)]
pub struct Cloud {
    high: Split,
    low: Split,
    frames: Split,
    velocities: Split,
}

impl Cloud {
    /// Adds a target. Its rows are the components along the unit vector `frame` and `i · frame`.
    pub fn push(&mut self, position: Position, velocity: Complex64, frame: Complex64) {
        self.high.push(position.high);
        self.low.push(position.low);
        self.frames.push(frame);
        self.velocities.push(velocity);
    }

    /// The number of targets.
    pub fn count(&self) -> usize {
        self.high.re.len()
    }

    /// Writes the two columns that `layer` gives for two `densities` at `source`, by the plain
    /// rule, with `length` as the `ℓ` of the logarithm. A target on the source gets zeros.
    ///
    /// # Panics
    /// If a column has fewer than two entries for each target.
    pub fn columns(
        &self,
        kernels: &Kernels,
        layer: Layer,
        length: f64,
        source: &Source,
        densities: [Complex64; 2],
        columns: [&mut [f64]; 2],
    ) {
        let [first, second] = columns;
        let job = Job {
            cloud: self,
            kernels: *kernels,
            layer,
            length,
            source: *source,
            densities,
            first,
            second,
        };
        pulp::Arch::new().dispatch(job);
    }
}

struct Job<'a> {
    cloud: &'a Cloud,
    kernels: Kernels,
    layer: Layer,
    length: f64,
    source: Source,
    densities: [Complex64; 2],
    first: &'a mut [f64],
    second: &'a mut [f64],
}

impl pulp::WithSimd for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        // One loop for each layer, so that none has a branch in it.
        match self.layer {
            Layer::Single => self.run(Layer::Single),
            Layer::Double => self.run(Layer::Double),
            Layer::Adjoint => self.run(Layer::Adjoint),
        }
    }
}

impl Job<'_> {
    #[inline(always)]
    fn run(self, layer: Layer) {
        let Self {
            cloud,
            kernels,
            length,
            source,
            densities,
            ..
        } = self;
        let count = cloud.count();
        let (high, low) = (cloud.high.first(count), cloud.low.first(count));
        let (frames, velocities) = (cloud.frames.first(count), cloud.velocities.first(count));
        let first = &mut self.first.as_chunks_mut::<2>().0[..count];
        let second = &mut self.second.as_chunks_mut::<2>().0[..count];
        for i in 0..count {
            let r = Position {
                high: high(i),
                low: low(i),
            } - source.position;
            let weights = Weights::plain(r, source.weight, length);
            let map = match layer {
                Layer::Single => kernels.single(&weights),
                Layer::Double => kernels.double(&weights, source.velocity),
                Layer::Adjoint => kernels.adjoint(&weights, velocities(i)),
            };
            let turn = frames(i).conj();
            let (a, b) = (
                turn * map.apply(densities[0]),
                turn * map.apply(densities[1]),
            );
            first[i] = [a.re, a.im];
            second[i] = [b.re, b.im];
        }
    }
}
