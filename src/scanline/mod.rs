//! The CSG scan-line algorithm (Parry, chapter 7, after Atherton).
//!
//! A scan line cuts each primitive's polygons in *segments*. It is divided into *spans*, within
//! which the same surfaces are present in the same order of depth. In-out lists and the key then
//! find the visible surface once for the whole span.
//!
//! Parry steps every edge of every primitive down the picture, and ends a span at each. Most of
//! them are hidden, and most of the rest only join two polygons of one surface. So here:
//!
//! - [`tiles`] buckets the primitives by Y and lists them from near to far, and a primitive is cut
//!   by a scan line only once the visible surface is found to lie as deep as it does.
//! - [`outline`] buckets only a primitive's contour edges by Y. The others are reached by walking
//!   from polygon to polygon along the scan line.
//! - [`section`] joins consecutive segments into *sheets*, each one entry in the depth order.
//! - [`active`] keeps the sheets in order of X and of depth, and finds where that order changes.
//! - [`sweep`] takes a scan line from span to span.
//!
//! A span's ends are samples, so one that holds no sample is never made, and no tolerance is
//! needed for spans that are too small.

mod active;
mod footprint;
mod outline;
mod section;
mod sweep;
#[cfg(test)]
mod tests;
mod tiles;

use std::sync::{Arc, Mutex, PoisonError, Weak};

use rayon::prelude::*;

use crate::csg::CsgKey;
use crate::model::{Assembly, Leaf};
use crate::sampling::{SampleGrid, Tracer};
use crate::tessellate::Instance;
use footprint::Footprint;
use outline::Outline;

/// A scene made ready for scanning, shared by all threads.
pub(crate) struct ScanLine<'a> {
    grid: &'a SampleGrid,
    leaves: &'a [Leaf],
    instances: &'a [Instance],
    key: CsgKey,
    /// Whether curved surfaces give their true normals, and not their polygons'.
    smooth: bool,
    footprints: Vec<Footprint>,
    /// The Y buckets: for each band, the leaves that reach into it.
    buckets: Vec<Vec<u32>>,
    /// Made when first needed, which for a hidden primitive is never, and freed when the threads
    /// have moved past it.
    outlines: Vec<Mutex<Weak<Outline>>>,
}

impl<'a> ScanLine<'a> {
    pub fn new(
        assembly: &'a Assembly,
        instances: &'a [Instance],
        grid: &'a SampleGrid,
        smooth: bool,
    ) -> Self {
        let rounding = instances.iter().map(|instance| grid.rounding(instance)).fold(0.0, f64::max);
        let footprints: Vec<_> = instances
            .par_iter()
            .with_min_len(512)
            .map(|i| Footprint::new(i, grid, 4.0 * rounding))
            .collect();
        let mut buckets = vec![Vec::new(); grid.band_count()];
        for (leaf, footprint) in (0..).zip(&footprints).filter(|(_, f)| !f.rows.is_empty()) {
            buckets[grid.bands_over(&footprint.rows)]
                .iter_mut()
                .for_each(|bucket| bucket.push(leaf));
        }
        Self {
            grid,
            leaves: &assembly.leaves,
            instances,
            key: CsgKey::compile(&assembly.root),
            smooth,
            footprints,
            buckets,
            outlines: instances.iter().map(|_| Mutex::default()).collect(),
        }
    }

    pub fn tracer(&self) -> impl Tracer {
        sweep::Sweep::new(self)
    }

    fn outline(&self, leaf: u32) -> Arc<Outline> {
        let mut shared =
            self.outlines[leaf as usize].lock().unwrap_or_else(PoisonError::into_inner);
        shared.upgrade().unwrap_or_else(|| {
            let outline = Arc::new(Outline::new(&self.instances[leaf as usize], self.grid));
            *shared = Arc::downgrade(&outline);
            outline
        })
    }
}
