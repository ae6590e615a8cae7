//! The dissertation's figures 33 and 34: spans whose ends do not tell what is between them.

use super::ScanLine;
use crate::model::{Assembly, Projector};
use crate::sampling::{SampleGrid, Tracer};
use crate::tessellate::{Criteria, tessellate};
use crate::{Camera, Projection, Solid};

/// A slab between depths `front` and `back` at x = 0, that recedes by `slope` for each unit of x.
fn slab(front: f64, back: f64, slope: f64) -> Solid {
    let shear = [[1.0, 0.0, 0.0, 0.0], [slope, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
    Solid::cube([200.0, back - front, 2.0]).translate([-100.0, front, -1.0]).transform(shear)
}

/// One scan line from x = −50 to 50, a sample to a unit: (from, to, leaf) for each run.
fn scan(solid: &Solid) -> Vec<(i32, i32, u32)> {
    let camera = Camera::look_at([0.0, -0.5, 0.0], [0.0; 3]).unwrap();
    let projector = Projector::new(&camera, Projection::Orthographic, 90.0, [100, 1]);
    let assembly = std::sync::Arc::new(Assembly::new(solid).unwrap());
    let polygons =
        tessellate(&assembly, &projector, &Criteria::new(None, None, 0), &Default::default())
            .unwrap();
    let grid = SampleGrid::new(&projector, [1, 1]);
    let engine =
        ScanLine::new(&assembly.leaves, &assembly.solid_layer(), &polygons.instances, &grid, false);
    let (mut tracer, mut runs) = (engine.tracer(), Vec::new());
    tracer.start_band(0);
    tracer.trace_row(0, &mut runs);
    runs.iter().map(|run| (run.samples.start - 50, run.samples.end - 50, run.leaf)).collect()
}

#[test]
fn figure_33_a_cutter_passes_through_the_segment_that_is_visible_at_both_ends() {
    // The cutter's front and back meet depth 0 at x = 10 and x = −10.
    let solid = slab(0.0, 40.0, 0.0).minus([slab(-5.0, 5.0, 0.5)]);
    assert_eq!(scan(&solid), [(-50, -10, 0), (-10, 10, 1), (10, 50, 0)]);
}

#[test]
fn figure_34_an_intersection_lies_between_two_ends_that_show_nothing() {
    let solid = Solid::intersection([slab(-5.0, 5.0, -0.25), slab(-5.0, 5.0, 0.25)]);
    assert_eq!(scan(&solid), [(-20, 0, 0), (0, 20, 1)]);
}

#[test]
fn hidden_segments_that_cross_open_a_sliver_before_a_wall() {
    let sliver = Solid::intersection([slab(-1.0, 1.0, -0.25), slab(-1.0, 1.0, 0.25)]);
    let solid = Solid::union([sliver, slab(30.0, 31.0, 0.0)]);
    assert_eq!(scan(&solid), [(-50, -4, 2), (-4, 0, 0), (0, 4, 1), (4, 50, 2)]);
}

#[test]
fn a_segment_that_stays_visible_is_one_run() {
    let behind =
        (0..9).map(|i| Solid::sphere(3.0).translate([f64::from(i) * 9.0 - 40.0, 5.0, 0.0]));
    let solid = Solid::union(behind.chain([slab(0.0, 4.0, 0.0)]));
    assert_eq!(scan(&solid), [(-50, 50, 9)]);
}
