//! Cameras, framing, anti-aliasing and lighting.

use std::f64::consts::PI;

use scanform::{Color, Engine, Picture, Projection, RenderOptions, View, render};

use crate::support::{ENGINES, draw, looking, scene, seen_points};

/// The share of the picture that is clear on its left, right, top and bottom.
fn margins(picture: &Picture) -> [f64; 4] {
    let image = picture.image();
    let drawn = || image.enumerate_pixels().filter(|(_, _, pixel)| pixel[3] > 0);
    let (xs, ys) = (|| drawn().map(|p| p.0), || drawn().map(|p| p.1));
    let (width, height) = image.dimensions();
    [
        (xs().min(), width),
        (xs().map(|x| width - 1 - x).min(), width),
        (ys().min(), height),
        (ys().map(|y| height - 1 - y).min(), height),
    ]
    .map(|(clear, side)| f64::from(clear.unwrap()) / f64::from(side))
}

fn cut_out() -> RenderOptions {
    let mut options = RenderOptions::default();
    options.size = [300, 200];
    options.background = Color::TRANSPARENT;
    options
}

#[test]
fn the_result_is_framed_tightly_and_centred() {
    for source in [
        "cube([100, 3, 1]);",
        "cube(1); translate([90, 0, 40]) sphere(0.4);",
        "difference() { cube(1000); translate([3, -1, -1]) cube(1e5); translate([-1, 4, -1]) cube(1e5); translate([-1, -1, 50]) cube(1e5); }",
        "intersection() { sphere(100); translate([0, 0, 195]) sphere(100); }",
        "ffd(degree = [2, 1, 1], moves = [[[1, 0, 1], [0, 0, 90]]]) cube([40, 10, 2]);",
    ] {
        for (view, projection) in [
            (None, Projection::Perspective),
            (Some(View::Iso), Projection::Orthographic),
            (Some(View::Front), Projection::Perspective),
        ] {
            let mut options = cut_out();
            (options.view, options.projection) = (view, projection);
            let [left, right, top, bottom] = margins(&render(&scene(source), &options).unwrap());
            let least = left.min(right).min(top).min(bottom);
            assert!(least > 0.015 && least < 0.06, "{source} {view:?}: {least}");
            assert!(
                (left - right).abs() < 0.03 && (top - bottom).abs() < 0.03,
                "{source} {view:?}"
            );
        }
    }
}

#[test]
fn named_views_look_along_their_axes() {
    use View::*;
    for (view, axis, side) in [
        (Front, 1, -1.0),
        (Back, 1, 1.0),
        (Left, 0, -1.0),
        (Right, 0, 1.0),
        (Top, 2, 1.0),
        (Bottom, 2, -1.0),
    ] {
        let mut options = cut_out();
        options.view = Some(view);
        let camera =
            render(&scene("$vpr = [10, 20, 30]; cube(1);"), &options).unwrap().report().camera();
        let offset = [0, 1, 2].map(|i| camera.eye()[i] - camera.target()[i]);
        assert!(
            (0..3).all(|i| if i == axis { offset[i] * side > 0.0 } else { offset[i] == 0.0 }),
            "{view:?}"
        );
    }
}

#[test]
fn coverage_sums_to_the_area_and_leaves_no_fringe() {
    let mut options = looking([0.0, 0.0, 50.0], [0.0; 3], 200);
    (options.samples, options.background) = (None, Color::TRANSPARENT);
    (options.projection, options.field_of_view) = (Projection::Orthographic, Some(90.0));
    for engine in ENGINES {
        let picture = draw(&scene("cylinder(h = 1, r = 40);"), &options, engine);
        let image = picture.image();
        let area: f64 = image.pixels().map(|pixel| f64::from(pixel[3]) / 255.0).sum();
        // Two pixels to a unit, and polygons within an eighth of a pixel.
        assert!((area - PI * 80.0 * 80.0).abs() < 2.0 * PI * 80.0 / 8.0, "{area}");
        assert!(image.pixels().filter(|pixel| (1..255).contains(&pixel[3])).count() > 300);
        let inside = image.get_pixel(100, 100);
        assert!(
            image
                .pixels()
                .all(|pixel| pixel[3] == 0 || (0..3).all(|i| pixel[i].abs_diff(inside[i]) <= 1))
        );
    }
}

#[test]
fn edges_are_averaged_in_linear_light() {
    // Half of the one pixel is black, and half of white is 188 in sRGB.
    let mut options = looking([0.0, 0.0, 50.0], [0.0; 3], 1);
    options.samples = None;
    let half = scene(
        r#"light([0, 0, -1], "black"); color("black") translate([0, -50, -1]) cube([100, 100, 1]);"#,
    );
    assert_eq!(
        draw(&half, &options, Engine::ScanLine).image().get_pixel(0, 0).0,
        [188, 188, 188, 255]
    );
}

#[test]
fn the_three_faces_of_a_cube_differ_and_none_is_dark() {
    let cube = scene("cube(10, center = true);");
    for eye in [[30.0, -30.0, 30.0], [18.0, -39.0, 30.0], [-30.0, 30.0, -30.0]] {
        let options = looking(eye, [0.0; 3], 100);
        let picture = draw(&cube, &options, Engine::ScanLine);
        let mut reds = [0, 1, 2].map(|axis| {
            let pixels = seen_points(&picture, &options).zip(picture.image().pixels());
            let on_face = pixels.filter(|(point, _)| point.is_some_and(|p| p.iamax() == axis));
            let reds: Vec<usize> = on_face.map(|(_, pixel)| pixel[0].into()).collect();
            reds.iter().sum::<usize>() / reds.len()
        });
        reds.sort_unstable();
        assert!(reds[0] > 100 && reds.windows(2).all(|pair| pair[1] - pair[0] > 20), "{reds:?}");
    }
}

#[test]
fn nothing_to_draw_is_an_error() {
    for source in ["", "cube(0);", "difference() { sphere(3); sphere(3); }"] {
        let error = render(&scene(source), &cut_out()).unwrap_err();
        assert!(error.message().contains("nothing to draw"), "{source}");
    }
}

#[test]
fn shallow_edges_are_as_smooth_as_with_many_samples() {
    let (mut options, mut dense) = (looking([0.0, 0.0, 50.0], [0.0; 3], 200), cut_out());
    (options.samples, options.background) = (None, Color::TRANSPARENT);
    dense.clone_from(&options);
    dense.samples = Some(32);
    for angle in [1.0, -2.5, 7.0, 20.0, 45.0, 88.0] {
        let bar =
            scene(&format!("rotate({angle}) translate([-50, -2.03, 0]) cube([100, 4.31, 0.001]);"));
        let [quick, exact] =
            [&options, &dense].map(|options| draw(&bar, options, Engine::ScanLine));
        // At the picture's sides an edge is seen only in part.
        let middle = quick.image().enumerate_pixels().filter(|(x, ..)| (30..170).contains(x));
        let worst =
            middle.map(|(x, y, pixel)| pixel[3].abs_diff(exact.image().get_pixel(x, y)[3])).max();
        assert!(worst <= Some(255 / 16), "{angle}: {worst:?}");
    }
}

#[test]
fn the_streamed_png_has_the_same_pixels() {
    for background in [Color::TRANSPARENT, Color::rgb(0.1, 0.2, 0.3)] {
        let (ball, mut options) = (scene("sphere(1);"), cut_out());
        options.background = background;
        let png = scanform::render_png(&ball, &options).unwrap();
        assert_eq!(
            &scanform::image::load_from_memory(png.bytes()).unwrap().to_rgba8(),
            render(&ball, &options).unwrap().image()
        );
    }
}
