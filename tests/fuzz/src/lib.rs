//! What the fuzz targets share. A target passes if it neither panics, hangs nor runs out of memory.

use std::path::Path;
use std::sync::Arc;

use logoc_core::console::Console;
use logoc_frontend::netlogo::{Program, Project};
use logoc_ir::Module;
use logoc_ir::passes::{self, Level};
use logoc_syntax::{Diagnostic, Sources};
use logoc_world::World;

/// Runs a target on a stack as large as the command gives the compiler.
pub fn on_large_stack(target: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, target).unwrap();
    });
}

/// Wording an error can go wrong too.
pub fn render(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics {
        assert!(diagnostic.render(sources).ends_with('\n'));
    }
}

/// Checks a model as if a file called `name` held it, in a folder with nothing to include.
pub fn check_model(name: &str, text: &str) -> Option<(Program, Sources)> {
    let (path, mut sources) = (Path::new("/nonexistent").join(name), Sources::default());
    let project = Project::from_text(&path, text, &mut sources, &mut |_, _| Ok(Vec::new()));
    let checked = project.and_then(|project| Program::check(&project, &sources));
    render(checked.as_ref().map_or_else(|errors| errors, |program| &program.warnings), &sources);
    Some((checked.ok()?, sources))
}

/// Takes a frontend's module through every pass. The IR is verified after each.
pub fn optimise(mut module: Module) {
    passes::optimise(&mut module, Level::Full);
    passes::finish(&mut module, Level::Full);
    logoc_ir::verify(&module).unwrap();
}

/// An empty world of the model that the seeds of `import_world` were exported from.
pub fn world() -> Box<World> {
    thread_local! {
        static MODEL: Arc<logoc_formats::model::Model> =
            Arc::new(check_model("farm.nlogo", include_str!("../seeds/farm.nlogo")).unwrap().0.model);
    }
    let mut world = World::new(MODEL.with(Arc::clone)).unwrap();
    world.context.console = Console::captured();
    world
}
