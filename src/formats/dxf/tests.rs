use super::*;
use crate::formats::Contour;
use crate::formats::measures::{area, bounds};

fn dxf(blocks: &str, entities: &str) -> Dxf {
    let words = format!(
        "0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    Dxf::parse(Input::new("a.dxf", words.split_whitespace().collect::<Vec<_>>().join("\r\n")))
        .unwrap()
}

fn layer(name: &str) -> DxfView {
    DxfView { layer: name.into(), origin: [0.0; 2], scale: 1.0 }
}

fn contours(dxf: &Dxf, view: &DxfView) -> Vec<Contour> {
    dxf.drawing(view, &|_| 4).unwrap().0.concat()
}

#[test]
fn lines_and_arcs_join_in_any_order_and_direction() {
    let dxf = dxf(
        "",
        "0 LINE 10 0 20 -3 11 2 21 0  0 ARC 10 0 20 0 40 2 50 0 51 180
         0 LINE 10 0.0001 20 -3 11 -2 21 0",
    );
    let found = contours(&dxf, &layer(""));
    assert_eq!((found.len(), area(&found)), (1, 4.0 + 6.0));
}

#[test]
fn the_view_picks_a_layer_and_places_it() {
    let dxf = dxf("", "0 CIRCLE 8 a 10 5 20 0 40 1  0 ELLIPSE 8 b 11 0 21 4 40 0.5 42 6.283185307");
    let view = DxfView { origin: [1.0, 1.0], scale: 2.0, ..layer("a") };
    assert_eq!(bounds(&contours(&dxf, &view)), [6.0, -4.0, 10.0, 0.0]);
    assert_eq!(bounds(&contours(&dxf, &layer("b"))), [-2.0, -4.0, 2.0, 4.0]);
}

#[test]
fn blocks_are_scaled_turned_and_moved() {
    let block = "0 BLOCK 2 B 0 POLYLINE 10 9 20 9 70 1
        0 VERTEX 10 0 20 0  0 VERTEX 10 1 20 0  0 VERTEX 10 1 20 1  0 SEQEND 0 ENDBLK";
    let placed = dxf(block, "0 INSERT 2 B 10 5 20 0 41 2 42 3 50 90");
    assert_eq!(bounds(&contours(&placed, &layer(""))), [2.0, 0.0, 5.0, 2.0]);
    let endless = dxf("0 BLOCK 2 B 0 INSERT 2 B 0 ENDBLK", "0 INSERT 2 B");
    assert!(endless.drawing(&layer(""), &|_| 4).is_err());
}

#[test]
fn unsupported_entities_are_named_once() {
    let (_, warnings) = dxf("", "0 SPLINE 0 SPLINE").drawing(&layer(""), &|_| 4).unwrap();
    assert!(matches!(&warnings[..], [only] if only.message().starts_with("a.dxf:12: SPLINE")));
}

#[test]
fn dimensions_and_crosses_are_measured() {
    let dxf = dxf(
        "",
        "0 DIMENSION 1 rise 70 32 14 3 24 4 50 90  0 DIMENSION 1 slope 70 33 14 3 24 4
         0 LINE 8 x 11 4 21 4  0 LINE 8 x 20 6 11 6",
    );
    assert_eq!(["rise", "slope"].map(|it| dxf.dimension(&layer(""), it).unwrap()), [4.0, 5.0]);
    assert!(dxf.dimension(&layer("x"), "rise").is_err());
    assert_eq!(dxf.cross(&layer("x")).unwrap(), [3.0, 3.0]);
}
