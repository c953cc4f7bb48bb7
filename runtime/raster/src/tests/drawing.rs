use std::fs;

use proptest::prelude::*;

use super::{BLUE, RED, seeded};
use crate::chart::{Chart, Marker, Sample, Series, Style};
use crate::limits::PICTURE_SIDE;
use crate::scene::Item;
use crate::*;

fn black(width: f64, height: f64) -> Scene {
    Scene::new(width, height, Color::BLACK)
}

/// How many pixels' worth of red there is.
fn ink(image: &Image) -> f64 {
    image.colors().map(|color| f64::from(color.red) / 255.0).sum()
}

#[test]
fn a_larger_scale_keeps_edges_sharp() {
    let mut scene = black(4.0, 1.0);
    scene.rectangle(Rect::new(1.25, 0.0, 1.0, 1.0), RED);
    let image = scene.render(4.0).unwrap();
    let reds: Vec<u8> = (3..11).map(|x| image.color(x, 2).red).collect();
    assert_eq!(reds, [0, 0, 255, 255, 255, 255, 0, 0]);
}

#[test]
fn erasing_a_layer_uncovers_what_is_beneath() {
    let mut sheet = Scene::new(10.0, 10.0, RED);
    sheet.line(point(0.0, 5.0), point(10.0, 5.0), 2.0, Cap::Butt, Paint::ERASE);
    let mut scene = Scene::new(10.0, 10.0, BLUE);
    scene.layer(sheet, scene.area());
    let image = scene.render(1.0).unwrap();
    assert_eq!([3, 4, 5, 6].map(|y| image.color(5, y)), [RED, BLUE, BLUE, RED]);
    let svg = svg::document(&scene, 1.0).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let mask = document.descendants().find(|node| node.has_tag_name("mask")).unwrap();
    let masked = document.descendants().find(|node| node.has_attribute("mask")).unwrap();
    assert_eq!(masked.attribute("mask").unwrap(), format!("url(#{})", mask.attribute("id").unwrap()));
    assert_eq!(masked.first_element_child().unwrap().attribute("fill"), Some("#ff0000"));
}

#[test]
fn reversing_twice_changes_nothing() {
    let mut scene = Scene::new(20.0, 20.0, BLUE);
    let before = scene.render(1.0).unwrap();
    for changed in [true, false] {
        scene.line(
            point(1.0, 2.0),
            point(17.0, 11.0),
            1.0,
            Cap::Round,
            Paint { color: Color::WHITE, blend: Blend::Reverse },
        );
        assert_eq!(scene.render(1.0).unwrap() != before, changed);
    }
}

#[test]
fn a_flood_stays_inside_a_thin_slanting_border() {
    let mut scene = black(40.0, 40.0);
    scene.stroke(Outline::circle(point(20.0, 20.0), 12.0), Pen::solid(1.0, Cap::Round), Color::WHITE);
    scene.flood(point(20.0, 20.0), BLUE);
    let image = scene.render(1.0).unwrap();
    assert_eq!([(20, 10), (26, 26), (2, 2)].map(|(x, y)| image.color(x, y)), [BLUE, BLUE, Color::BLACK]);
    assert!(svg::document(&scene, 1.0).unwrap().contains("fill=\"#0000ff\""));
}

#[test]
fn text_in_svg_stays_text() {
    let mut scene = black(10.0, 10.0);
    scene.text(Text::new("</text><script>a && \"λ\"\u{0}]]>", point(0.0, 9.0), Font::sans(9.0), RED));
    let svg = svg::document(&scene, 1.0).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let last = document.root_element().last_element_child().unwrap();
    assert_eq!(last.text(), Some("</text><script>a && \"λ\" ]]>"));
}

#[test]
fn a_picture_past_the_limit_leaves_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wide.png");
    let side = f64::from(PICTURE_SIDE);
    black(side, 1.0).save(&path, 1.0).unwrap();
    let earlier = fs::read(&path).unwrap();
    for scene in [black(side + 1.0, 1.0), black(20_000.0, 20_000.0)] {
        assert!(matches!(scene.save(&path, 1.0), Err(Error::TooLarge { .. })));
    }
    assert_eq!(fs::read(&path).unwrap(), earlier);
}

fn any_length() -> impl Strategy<Value = f64> {
    prop_oneof![4 => -30.0..60.0, 1 => -1e7..1e7, 1 => proptest::num::f64::ANY]
}

fn any_point() -> impl Strategy<Value = Point> {
    (any_length(), any_length()).prop_map(|(x, y)| point(x, y))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_line_covers_its_area_at_any_angle(angle in 0.0..360.0, width in 1.0..5.0, x in 19.0..21.0) {
        let mut scene = black(40.0, 40.0);
        let (middle, half) = (point(x, 20.3), point(15.0, 0.0).rotated(angle));
        scene.line(middle - half, middle + half, width, Cap::Butt, RED);
        let share = ink(&scene.render(1.0).unwrap()) / (30.0 * width);
        prop_assert!((0.85..1.2).contains(&share), "{share}");
    }

    #[test]
    fn any_coordinates_can_be_drawn(a in any_point(), b in any_point(), c in any_point(), size in any_length()) {
        let mut scene = black(24.0, 24.0);
        scene.line(a, b, size, Cap::Round, RED);
        scene.line(b, c, size, Cap::Square, RED);
        scene.fill(Outline::polygon([a, b, c]), RED);
        scene.fill(Outline::circle(a, size), RED);
        scene.stroke(Outline::curve(a, b, c), Pen::solid(size, Cap::Round), RED);
        scene.rectangle(Rect::spanning(a, c), RED);
        scene.text(Text::new("Жλ", a, Font::sans(size), RED));
        scene.flood(c, RED);
        scene.rectangle(Rect::new(0.0, 0.0, 1.0, 1.0), BLUE);
        prop_assert_eq!(scene.render(1.0).unwrap().color(0, 0), BLUE);
        prop_assert!(roxmltree::Document::parse(&svg::document(&scene, 1.0).unwrap()).is_ok());
    }

    #[test]
    fn a_chart_keeps_its_text_apart_and_inside(
        width in 150.0..500.0,
        height in 110.0..400.0,
        ends in (any_point(), any_point()),
        names in proptest::collection::vec("[a-zW ]{1,30}", 3..16),
    ) {
        let styles = [Style::Line { width: 1.0 }, Style::Bars { width: 1.0 }, Style::Markers { marker: Marker::Plus, size: 3.0 }];
        let samples = [ends.0, ends.1].map(|at| Sample { at, color: RED, joined: true }).to_vec();
        let series = names[3..].iter().zip(styles.into_iter().cycle());
        let series = series.map(|(name, style)| Series { name: name.clone(), color: RED, style, samples: samples.clone() });
        let [title, x_label, y_label] = [0, 1, 2].map(|index| names[index].clone());
        let scene = Chart { title, x_label, y_label, series: series.collect(), ..Chart::default() }.scene(width, height);
        let mut taken: Vec<(Rect, &str)> = Vec::new();
        for item in &scene.items {
            let Item::Text(text) = item else { continue };
            let Some((_, start)) = text.characters().next() else { continue };
            let area = Rect::spanning(start, start + point(text.font.width(&text.content), -0.75 * text.font.size).rotated(text.angle));
            prop_assert!(area.corners().iter().all(|&corner| scene.area().inset(-0.5).contains(corner)), "{text:?}");
            for (other, content) in &taken {
                prop_assert!(!area.overlaps(*other), "{text:?} overlaps {content}");
            }
            taken.push((area, &text.content));
        }
    }
}
