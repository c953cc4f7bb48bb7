//! Pictures of a model: its view, its plots, its interface, and the frames of an animation.

pub mod destinations;

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use logoc_core::{Copier, Failure, Fork, Outcome, fail};
use logoc_netlogo::picture::{self, Medium, failure, interface, plot, view};
use logoc_netlogo::{export, file};
use logoc_raster::Image;
use logoc_raster::frames::{Frames, Settings};
use logoc_world::World;

use crate::progress::Progress;
use crate::{Exports, Job, RunOptions};

/// Kept with the world, where the tick observer can reach it.
struct Animation {
    frames: Frames,
    scale: f64,
    progress: Progress,
}

impl Fork for Animation {
    fn fork(&self, _: &mut Copier) -> Outcome<Self> {
        Err(logoc_core::fork::refusal("its animation is being written"))
    }
}

fn animation(world: &mut World) -> &mut Option<Animation> {
    world.context.state()
}

/// Readies a new world for the job's pictures, and refuses a size that could not be drawn at the end.
pub fn begin(world: &mut World, options: &RunOptions, job: Option<&Job>) -> Outcome {
    let scale = options.scale;
    picture::expect_pictures(world, scale);
    let Some(job @ Job { exports, frames, .. }) = job else { return Ok(()) };
    if exports.view.is_some() || exports.interface.is_some() || frames.is_some() {
        let dimensions = world.dimensions();
        let [width, height] = [dimensions.width(), dimensions.height()]
            .map(|patches| patches as f64 * world.patch_size * scale);
        Image::checked_size(width, height).map_err(failure)?;
    }
    if let Some(path) = frames {
        let rate = world.model.view.frame_rate;
        let frames_per_second = if (1.0..=60.0).contains(&rate) { rate } else { 30.0 };
        let settings =
            Settings { path: path.clone(), scale, frames_per_second, threads: rayon::current_num_threads() };
        // The default job has its own bar, and frames never lag far behind its ticks.
        let progress = Progress::new(&options.host, "frames", (0, None), job.quiet || job.steps.is_empty());
        *animation(world) = Some(Animation { frames: Frames::new(settings), scale, progress });
    }
    Ok(())
}

/// Adds the view to the animation, if there is one.
pub fn add_frame(world: &mut World) -> Outcome {
    let Some(Animation { scale, .. }) = *animation(world) else { return Ok(()) };
    let scene = view::scene(world, Medium::Pixels(scale)).map_err(fatal)?;
    let Some(Animation { frames, progress, .. }) = animation(world) else { return Ok(()) };
    progress.advance();
    frames.push(scene).map_err(|error| fatal(failure(error)))
}

/// The model's `carefully` must not hide a frame that could not be saved.
fn fatal(mut failure: Failure) -> Failure {
    if let Failure::Error(error) = &mut failure {
        error.fatal = true;
    }
    failure
}

/// Waits for the frames still being drawn, and completes the animation.
pub fn finish(world: &mut World) -> Outcome {
    animation(world).take().map_or(Ok(()), |mut animation| animation.frames.finish().map_err(failure))
}

/// Saves the pictures of the run's end. `evaluate` gives the values of monitors.
pub fn export(world: &mut World, exports: &Exports, evaluate: interface::Evaluate) -> Outcome {
    if animation(world).as_ref().is_some_and(|animation| animation.frames.count() == 0) {
        world
            .context
            .console
            .note("warning: the run had no tick to save, so its only frame shows the end")?;
        add_frame(world)?;
    }
    if let Some(path) = &exports.plots {
        export_plots(world, path)?;
    }
    if let Some(path) = &exports.view {
        picture::save(world, path, view::scene)?;
    }
    if let Some(path) = &exports.interface {
        picture::save(world, path, |world, medium| interface::scene(world, medium, evaluate))?;
    }
    Ok(())
}

fn export_plots(world: &mut World, path: &Path) -> Outcome {
    let count = world.plots.all.len();
    if picture::is_picture_name(path) {
        if count == 0 {
            fail!("there are no plots to export");
        }
        return plot::save(world, 0..count, path);
    }
    fs::create_dir_all(path).map_err(|cause| file::cannot("write", path, &cause))?;
    if count == 0 {
        return world.context.console.note("warning: there are no plots to export");
    }
    let stems = file_stems(world.plots.all.iter().map(|plot| plot.name.as_str()));
    for (index, stem) in stems.iter().enumerate() {
        export::save_plot(world, index, &path.join(format!("{stem}.csv")))?;
        plot::save(world, index..index + 1, &path.join(format!("{stem}.png")))?;
    }
    Ok(())
}

/// Plots' names as file names that any system takes, and that differ in more than letter case.
fn file_stems<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    const LONGEST: usize = 200;
    let mut taken = HashSet::new();
    let stem = |name: &str| {
        let safe =
            name.replace(|character: char| character.is_control() || r#"/\:*?"<>|"#.contains(character), "_");
        let safe = safe[..safe.floor_char_boundary(LONGEST)].trim_matches([' ', '.']);
        let safe = if safe.is_empty() { "plot" } else { safe };
        let (mut stem, mut copies) = (safe.to_owned(), 1);
        while !taken.insert(stem.to_lowercase()) {
            copies += 1;
            stem = format!("{safe} {copies}");
        }
        stem
    };
    names.map(stem).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn plots_get_distinct_files_inside_their_folder() {
        let names = ["Births / deaths", "../up", "", "a:b", "A*B"];
        assert_eq!(super::file_stems(names.into_iter()), ["Births _ deaths", "_up", "plot", "a_b", "A_B 2"]);
    }
}
