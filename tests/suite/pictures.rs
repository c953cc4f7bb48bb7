//! Pictures of a model, checked by their pixels.

use std::fs;

use logoc_raster::{Color, Photo};

use crate::support::{Folder, Ran, repository};

const RED: Color = Color::rgb(255, 0, 0);
const GREEN: Color = Color::rgb(0, 255, 0);
const BLUE: Color = Color::rgb(0, 0, 255);
const BLACK: Color = Color::BLACK;
/// A red turtle at the origin, facing up, and then the rest of its block.
const TURTLE: &str = "create-turtles 1 [ set color [ 255 0 0 ] set heading 0";

fn run(folder: &Folder, arguments: &[&str]) -> Ran {
    let model = repository("tests/suite/pictures.nlogo");
    folder.logoc(&[&["run", model.to_str().unwrap(), "--seed", "1", "--directory", "."], arguments].concat())
}

fn succeed(folder: &Folder, arguments: &[&str]) -> String {
    let ran = run(folder, arguments);
    assert_eq!(ran.status, Some(0), "{ran:?}");
    ran.output
}

fn open(folder: &Folder, name: &str) -> Photo {
    Photo::decode(&fs::read(folder.path(name)).unwrap()).unwrap()
}

fn view(commands: &str, scale: &str) -> Photo {
    let folder = Folder::new();
    succeed(&folder, &["-e", commands, "--export-view", "view.png", "--scale", scale]);
    open(&folder, "view.png")
}

/// The colours at points given in the world's coordinates.
fn at<const N: usize>(view: &Photo, points: [(f64, f64); N]) -> [Color; N] {
    let pixel = |coordinate: f64| ((coordinate + 5.5) / 11.0 * f64::from(view.width)) as usize;
    points.map(|(x, y)| view.pixels[pixel(-y) * view.width as usize + pixel(x)])
}

/// The contents of the `text` elements of an SVG file.
fn texts(folder: &Folder, name: &str) -> Vec<String> {
    let svg = fs::read_to_string(folder.path(name)).unwrap();
    let document = logoc_formats::xml::parse(&svg).unwrap();
    let elements = document.descendants().filter(|node| node.has_tag_name("text"));
    elements.filter_map(|node| node.text()).map(str::to_owned).collect()
}

#[test]
fn shapes_turn_take_their_color_and_wrap() {
    for scale in ["1", "2.5"] {
        let view =
            view(&format!("{TURTLE} set shape \"flag\" set size 4 set heading 90 set xcor 5 ]"), scale);
        assert_eq!(at(&view, [(4.0, 0.0), (-5.0, 0.0), (0.0, 0.0)]), [GREEN, RED, BLACK]);
    }
}

#[test]
fn breeds_are_drawn_in_declared_order_and_alpha_blends() {
    let view = view(
        "create-turtles 1 [ set color [ 0 0 255 51 ] set size 1 ] create-highs 1 [ set color [ 255 0 0 ] set size 3 ]
         create-lows 1 [ set color [ 0 255 0 ] set size 5 ] ask turtles [ set shape \"square\" ]",
        "1",
    );
    assert_eq!(at(&view, [(2.0, 0.0), (1.0, 0.0), (0.0, 0.0)]), [GREEN, RED, Color::rgb(204, 0, 51)]);
}

#[test]
fn links_curve_and_take_the_short_way_round() {
    let link = |x: i32, shape: &str| {
        let ends = format!("create-turtles 2 [ hide-turtle set xcor {x} * (2 * who - 1) ]");
        let link = format!("set color [ 0 0 255 ] set thickness 0.4 set shape \"{shape}\"");
        view(&format!("{ends} ask turtle 0 [ create-link-with turtle 1 [ {link} ] ]"), "1")
    };
    assert_eq!(at(&link(4, "default"), [(-5.0, 0.0), (0.0, 0.0), (5.0, 0.0)]), [BLUE, BLACK, BLUE]);
    assert_eq!(at(&link(2, "arc"), [(0.0, 2.0), (0.0, 0.0)]), [BLUE, BLACK]);
}

#[test]
fn following_centers_the_view_and_watching_dims_it() {
    let world =
        format!("ask patch -4 3 [ set pcolor [ 0 255 0 ] ] {TURTLE} set shape \"square\" setxy 4 3 ]");
    assert_eq!(at(&view(&format!("{world} follow turtle 0"), "1"), [(0.0, 0.0), (3.0, 0.0)]), [RED, GREEN]);
    let watched = view(&format!("{world} watch turtle 0"), "1");
    assert_eq!(at(&watched, [(4.0, 3.0), (-4.0, 3.0)]), [RED, Color::rgb(0, 155, 20)]);
}

#[test]
fn a_fractional_patch_size_rounds_the_view() {
    let view = view("set-patch-size 2.6 ask patch 5 -5 [ set pcolor [ 0 0 255 ] ]", "1");
    assert_eq!((view.width, at(&view, [(5.0, -5.0), (4.0, -5.0)])), (29, [BLUE, BLACK]));
}

#[test]
fn pens_wrap_and_erase_down_to_the_patches() {
    let commands = format!(
        "ask patches [ set pcolor [ 0 0 255 ] ] {TURTLE} set pen-size 6 pen-down forward 9
         pen-up setxy -2 3 right 90 set pen-size 10 pen-erase forward 4 pen-up
         setxy 3 -3 set shape \"square\" stamp die ]"
    );
    for scale in ["1", "3"] {
        let colors =
            at(&view(&commands, scale), [(0.0, 1.0), (0.0, -4.0), (0.0, -1.0), (0.0, 3.0), (3.0, -3.0)]);
        assert_eq!(colors, [RED, RED, BLUE, BLUE, RED]);
    }
}

#[test]
fn the_first_marks_outlast_a_full_log_but_not_clear_drawing() {
    let moves = logoc_world::drawing::MARKS_KEPT / 2 + 10;
    let long = format!(
        "{TURTLE} set shape \"square\" stamp setxy 3 3 pen-down repeat {moves} [ jump 0.01 jump -0.01 ]
         pen-up setxy -3 0 stamp die ]"
    );
    let folder = Folder::new();
    succeed(&folder, &["-e", &long, "-e", "export-view \"a.png\" clear-drawing export-view \"b.png\""]);
    assert_eq!(at(&open(&folder, "a.png"), [(0.0, 0.0), (-3.0, 0.0)]), [RED, RED]);
    assert!(open(&folder, "b.png").pixels.iter().all(|&pixel| pixel == BLACK));
}

#[test]
fn the_drawing_goes_through_an_exported_world() {
    let folder = Folder::new();
    let draw = format!("export-world \"blank.csv\" {TURTLE} right 33 pen-down forward 20 ]");
    succeed(&folder, &["-e", &draw, "--export-world", "drawn.csv", "--export-view", "before.png"]);
    succeed(&folder, &["-e", "import-world \"drawn.csv\"", "--export-view", "after.png"]);
    assert_eq!(open(&folder, "before.png"), open(&folder, "after.png"));
    let [blank, drawn] =
        ["blank.csv", "drawn.csv"].map(|name| fs::read_to_string(folder.path(name)).unwrap());
    assert!(blank.contains("\"tie-mode\"\n\n\n\"OUTPUT\""), "{blank}");
    assert!(drawn.contains("\"tie-mode\"\n\n\"DRAWING\"\n\"10.0\"\n\"data:image/png;base64,"), "{drawn}");
}

#[test]
fn pictures_are_read_by_their_contents() {
    let folder = Folder::new();
    let steps = "ask patch -5 5 [ set pcolor lime ] export-view \"view.jpg\" clear-all
        import-pcolors \"view.jpg\" print [ pcolor ] of patch -5 5
        import-pcolors-rgb \"view.jpg\" print [ pcolor ] of patch -5 5
        clear-all import-drawing \"view.jpg\" export-view \"again.png\"";
    assert_eq!(succeed(&folder, &["-e", steps]), "65\n[44 209 59]\n");
    assert_eq!(open(&folder, "view.jpg"), open(&folder, "again.png"));

    let whole = fs::read(folder.path("view.jpg")).unwrap();
    fs::write(folder.path("cut.png"), &whole[..60]).unwrap();
    fs::write(folder.path("text.png"), "not a picture").unwrap();
    for (name, cause) in
        [("cut.png", "damaged"), ("text.png", "not a PNG, JPEG"), ("none.png", "no such file")]
    {
        let ran = run(&folder, &["-e", &format!("import-drawing \"{name}\"")]);
        assert!(ran.status == Some(1) && ran.errors.contains(name) && ran.errors.contains(cause), "{ran:?}");
    }
}

#[test]
fn labels_and_plots_are_text_in_svg() {
    let folder = Folder::new();
    let steps =
        format!("setup {TURTLE} set label \"<b> & Ж\" ] export-plot \"Births / deaths\" \"plot.svg\"");
    succeed(&folder, &["-e", &steps, "--export-view", "view.svg"]);
    assert_eq!(texts(&folder, "view.svg"), ["<b> & Ж"]);
    assert!(
        ["Births / deaths", "ticks", "count", "10"]
            .iter()
            .all(|&text| texts(&folder, "plot.svg").contains(&text.into()))
    );
}

#[test]
fn the_interface_shows_values_and_leaves_the_draws_alone() {
    let folder = Folder::new();
    let steps =
        "setup output-print \"printed\" set amount 7 export-interface \"empty.svg\" print random 1000";
    let drawn = succeed(&folder, &["-e", steps, "-e", "create-turtles 3", "--export-interface", "three.svg"]);
    assert_eq!(drawn, succeed(&folder, &["-e", "output-print \"printed\" print random 1000"]));
    let shown = texts(&folder, "empty.svg");
    for text in ["setup", "7 kg", "fast?", "sun", "π & co", "N/A", "printed", "ticks: 0", "Births / deaths"]
    {
        assert!(shown.contains(&text.into()), "{text} is not among {shown:?}");
    }
    assert!(texts(&folder, "three.svg").contains(&"0.33".into()));
}

#[test]
fn one_run_gives_frames_plots_and_the_interface() {
    let folder = Folder::new();
    let exports = ["--frames", "out/frames", "--export-plots", "out", "--export-interface", "out/all.png"];
    succeed(&folder, &[&["--ticks", "4", "--every", "2", "--scale", "2"], &exports[..]].concat());
    let frames = [0, 1, 2].map(|number| {
        at(&open(&folder, &format!("out/frames/frame-00000{number}.png")), [(1.0, 0.0), (3.0, 0.0)])
    });
    assert_eq!(frames, [[BLACK, BLACK], [RED, BLACK], [RED, RED]]);
    assert_eq!(fs::read_dir(folder.path("out/frames")).unwrap().count(), 3);
    let plot = open(&folder, "out/Births _ deaths.png");
    assert!(plot.width == 1440 && plot.pixels.contains(&Color::rgb(215, 50, 41)));
    assert!(
        fs::read_to_string(folder.path("out/Births _ deaths.csv")).unwrap().starts_with("\"export-plot data")
    );
    let interface = open(&folder, "out/all.png");
    assert_eq!(interface.pixels[2 * 69 * interface.width as usize + 2 * 359], RED);
}

#[test]
fn what_cannot_be_saved_is_found_before_the_run() {
    let folder = Folder::new();
    fs::write(folder.path("file"), "earlier").unwrap();
    let cases: [(&[&str], &str); 6] = [
        (&["--export-view", "missing/view.png"], "missing/view.png: no such file or folder"),
        (&["--frames", "missing/a.gif"], "missing/a.gif: no such file or folder"),
        (&["--export-plots", "file/plots"], "file/plots: not a directory"),
        (&["--export-interface", "."], "it is a folder"),
        (&["--export-view", "file", "--export-world", "file"], "two exports"),
        (&["--export-view", "file", "--scale", "1000"], "110000 x 110000 pixels is too large"),
    ];
    for (options, message) in cases {
        let ran = run(&folder, &[&["-e", "print 1"], options].concat());
        assert!(
            matches!(ran.status, Some(1 | 2)) && ran.output.is_empty() && ran.errors.contains(message),
            "{ran:?}"
        );
    }
    assert_eq!(fs::read_to_string(folder.path("file")).unwrap(), "earlier");
}

#[test]
fn a_stored_drawing_still_opens() {
    let view = view(&format!("import-world {:?}", repository("tests/stored/drawing-0.1.csv")), "1");
    assert_eq!(at(&view, [(2.0, 3.0), (0.0, 0.0)]), [RED, BLACK]);
}
