//! Runs a model inside this program, and tries two futures from one state: `cargo run --example embed`.

use logoc::{Code, Ending, Program, RunOptions};

fn main() -> logoc::Result {
    let program = Program::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/grazers.nlogo"))?;
    let mut run = program.start(&RunOptions::seeded(1))?;
    run.command("setup repeat 50 [ go ]")?;
    for culled in [0, 20] {
        let mut future = run.fork()?;
        future.command(Code::new("ask up-to-n-of culled turtles [ die ]").with("culled", culled))?;
        for _ in 0..100 {
            if future.command("go")? == Ending::Stopped {
                break;
            }
        }
        println!("with {culled} culled: {:?}", future.report("count turtles")?);
    }
    Ok(())
}
