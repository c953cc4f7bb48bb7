//! Modules built by hand. What programs compile to is tested through the command.

use crate::image::{Import, Patch};
use crate::{Image, Options, compile, compile_object};
use logoc_core::{Types, support};
use logoc_ir::passes::{self, Level};
use logoc_ir::{Binary, Builder, Convention, FunctionId, Linkage, Module, Operation, ValueId};
use std::path::Path;
use std::process::Command;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

/// Adds a function from a number to a number.
fn function(
    builder: &mut Builder,
    name: &str,
    linkage: Linkage,
    body: impl FnOnce(&mut Builder, ValueId) -> ValueId,
) -> FunctionId {
    let id = builder.declare(name, Convention::Direct, linkage, &[Types::NUMBER], Some(Types::NUMBER));
    let input = builder.begin_function(id, name)[0];
    let result = body(builder, input);
    builder.end_function(Some(result));
    id
}

fn finished(mut builder: Builder) -> Module {
    passes::finish(&mut builder.module, Level::Full);
    builder.module
}

/// `go x` adds a draw to `x` twice, through a procedure with this name.
fn jitter(name: &str) -> Module {
    let mut builder = Builder::default();
    let inner = function(&mut builder, name, Linkage::Internal, |builder, input| {
        let drawn = builder.report(&support::DRAW_FRACTION, &[]);
        builder.binary(Binary::Add, input, drawn)
    });
    function(&mut builder, "go", Linkage::Exported, |builder, input| {
        (0..2).fold(input, |value, _| builder.value(Operation::Call(inner), &[value]))
    });
    finished(builder)
}

fn output_of(folder: &Path, command: &[&str]) -> String {
    let ran = Command::new(command[0]).args(&command[1..]).current_dir(folder).output().unwrap();
    let errors = String::from_utf8_lossy(&ran.stderr);
    assert!(ran.status.success() && errors.is_empty(), "{command:?}: {errors}");
    String::from_utf8(ran.stdout).unwrap()
}

#[test]
fn an_object_file_links_with_c_and_runs() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("model.o"), compile_object(&jitter("add-noise"), Level::Full).unwrap())
        .unwrap();
    let symbols = output_of(folder, &["nm", "model.o"]);
    for symbol in [" T go\n", " t add-noise\n", &format!(" U {}\n", support::DRAW_FRACTION.symbol)] {
        assert!(symbols.contains(symbol), "no{symbol}in {symbols}");
    }
    assert!(output_of(folder, &["objdump", "-d", "model.o"]).contains("<add-noise>:"));

    let (words, flag) = (size_of::<logoc_core::Context>() / 8, logoc_core::layout::ALARM_FLAG / 8);
    let program = format!(
        r#"#include <stdio.h>
        double go(void *, double);
        double draw(void) {{ return 0.25; }}
        char alarm_flag;
        void *context[{words}] = {{ [{flag}] = &alarm_flag }};
        int main(void) {{ printf("%g", go(context, 3)); }}"#
    );
    std::fs::write(folder.join("main.c"), program).unwrap();
    // The routines of the ways to fail are never called, so any address does for them.
    let undefined = symbols.lines().filter_map(|line| line.trim().strip_prefix("U "));
    let aliases: String = undefined.map(|symbol| format!("\"{symbol}\" = draw;\n")).collect();
    std::fs::write(folder.join("aliases.ld"), aliases).unwrap();
    output_of(folder, &["cc", "main.c", "model.o", "aliases.ld", "-o", "main"]);
    assert_eq!(output_of(folder, &[folder.join("main").to_str().unwrap()]), "3.5");
}

#[test]
fn a_procedure_may_have_the_name_of_a_routine_or_of_another() {
    for name in [support::DRAW_FRACTION.symbol, "logoc::sites", "go", "a\0b"] {
        let module = jitter(name);
        let image = compile(&module, &Options::default()).unwrap();
        assert_eq!(image.functions.len(), 2);
        let is_draw =
            |import: &Import| matches!(import, Import::Routine(it) if it == support::DRAW_FRACTION.symbol);
        assert!(image.imports.iter().any(is_draw));
        assert!(image.load(&|_| None).unwrap().address(name).is_some());
        compile_object(&module, Level::Full).unwrap();
    }
}

#[test]
fn an_image_is_the_same_on_any_number_of_threads() {
    let mut builder = Builder::default();
    (0..40).fold(None, |earlier, index| {
        Some(function(&mut builder, &format!("f{index}"), Linkage::Exported, |builder, input| {
            (0..index * 7 % 23).fold(input, |value, step| {
                let text = builder.text(&format!("{index} {step}"));
                builder.routine(&support::SET_PAYLOAD, &[text]);
                earlier.map_or(value, |callee| builder.value(Operation::Call(callee), &[value]))
            })
        }))
    });
    let module = finished(builder);
    let bytes_on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let image = compile(&module, &Options::default()).unwrap();
            (postcard::to_stdvec(&image).unwrap(), compile_object(&module, Level::Full).unwrap())
        })
    };
    let alone = bytes_on(1);
    assert!([2, 5].into_iter().all(|threads| bytes_on(threads) == alone));
}

#[test]
fn a_worker_of_a_pool_shares_its_jobs() {
    let begun = (Mutex::new(0), Condvar::new());
    let meets_the_other = |_: &()| {
        let mut count = begun.0.lock().unwrap();
        *count += 1;
        begun.1.notify_all();
        !begun.1.wait_timeout_while(count, Duration::from_secs(60), |count| *count < 2).unwrap().1.timed_out()
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    assert_eq!(pool.install(|| crate::threads::map(&[(); 2], |_| 1000, meets_the_other)), [true; 2]);
}

#[test]
fn an_image_that_points_outside_itself_is_refused() {
    let whole = compile(&jitter("inner"), &Options::default()).unwrap();
    let damages: [fn(&mut Image); 6] = [
        |image| image.code.truncate(8),
        |image| image.functions[0].start = usize::MAX,
        |image| image.functions[0].length = usize::MAX,
        |image| image.imports.push(Import::Code(image.code.len())),
        |image| image.patches.push(Patch { offset: image.code.len() - 7, import: 0 }),
        |image| image.patches[0].import = image.imports.len(),
    ];
    assert!(whole.load(&|_| None).is_ok());
    for damage in damages {
        let mut image = whole.clone();
        damage(&mut image);
        let refusal = image.load(&|_| None).err().unwrap();
        assert_eq!(refusal.to_string(), "cannot load the compiled code: it is damaged");
    }
}
