//! A generator of valid models that mix asks, births, deaths, links, draws and errors.
//!
//! It expands templates. `{n}` is a number, `{b}` a truth, `{l}` a list, `{c}` some commands, `{T}` and `{P}` sets of
//! turtles and patches, `{t}` and `{p}` one such agent or nobody. `{n:T}` is a number for a turtle to work out, and so
//! on. A template begins with the agents that may run it.

use logoc_core::Generator;

const NUMBERS: &[&str] = &[
    "OTPL 0",
    "OTPL 1",
    "OTPL 2.5",
    "OTPL -3",
    "OTPL level",
    "OTPL ticks",
    "TP food",
    "TP mark",
    "TP pxcor",
    "TP pcolor",
    "T energy",
    "T who",
    "T xcor",
    "T heading",
    "L weight",
    "OTPL count wolves",
    "OTPL random 7",
    "OTPL random-float 3",
    "TP sum [food] of neighbors",
    "TP sum [mark] of neighbors4",
    "TP count turtles-here",
    "TP count other sheep-here",
    "T count my-links",
    "OTPL max-pxcor",
    "T (distancexy 1 2)",
    "TP (count neighbors with [mark > 0])",
    "OTPL ({n} + {n})",
    "OTPL ({n} - {n})",
    "OTPL ({n} * {n})",
    "OTPL ({n} / (level + {n}))",
    "OTPL ((level + {n}) mod 3)",
    "OTPL (abs {n})",
    "OTPL (int {n})",
    "OTPL (round {n})",
    "OTPL (floor {n})",
    "OTPL (- {n})",
    "OTPL (sqrt abs {n})",
    "OTPL (ifelse-value {b} [{n}] [{n}])",
    "OTPL (count {T})",
    "OTPL (count {P})",
    "OTPL (sum [{n:T}] of {T})",
    "OTPL (sum [{n:P}] of {P})",
    "OTPL (mean [{n:P}] of patches)",
    "TP (mean [{n:P}] of neighbors)",
    "OTPL (length {l})",
    "OTPL (sum {l})",
    "OTPL (first lput 1 {l})",
    "OTPL (reduce + fput 0 {l})",
    "OTPL (twice {n})",
    "OTPL ([{n:P}] of patch 1 1)",
    "OTPL (min list {n} {n})",
    "OTPL (max list {n} {n})",
    "OTPL (scale-color red {n} 0 9)",
    "OTPL (sin {n})",
    "TP (count neighbors4 with [{b:P}])",
    "OTPL (max [{n:P}] of patches)",
    "OTPL (random abs int {n})",
    "T (sin heading)",
    "T (cos heading)",
    "OTPL (cos {n})",
    "OTPL ({n} ^ 2)",
    "OTPL ((abs {n}) ^ level)",
    "OTPL (exp {n})",
    "OTPL (precision {n} 2)",
    "TP (count patches with [food > [food] of myself])",
    "TP (distance patch 1 0)",
    "T count link-neighbors",
    "TP count other turtles-here",
    "OTPL (sum [{n:T}] of turtles)",
    "OTPL (min [{n:T}] of {T})",
    "OTPL (sum map [[value#] -> value# * {n}] {l})",
    "OTPL (length filter [[value#] -> value# > {n}] {l})",
    "OTPL (length remove {n} {l})",
];

/// Numbers that fail, or are no numbers, for some agents or all.
const RISKS: &[&str] = &[
    "TP (1 / (level * 0 + pxcor - 2))",
    "TP (sqrt (food - 0.2))",
    "T (1 / (who mod 7))",
    "OTPL (item 2 {l})",
    "OTPL anything",
    "TP (food * 1E300 * 1E8)",
    "T wool",
    "TP stash",
    "OTPL ([energy] of {t})",
    "OTPL (mean [energy] of {T})",
    "TP (distance {t})",
    "TP (towards {p})",
    "OTPL (length anything)",
    "OTPL (first anything)",
    "OTPL (sum map [[value#] -> 1E308] {l})",
];

const TRUTHS: &[&str] = &[
    "OTPL (random 2 = 0)",
    "OTPL (ticks > 1)",
    "TP (food > 1)",
    "TP (mark = 0)",
    "T (breed = sheep)",
    "T (energy < 3)",
    "OTPL ({n} < {n})",
    "OTPL ({n} >= {n})",
    "OTPL ({n} = {n})",
    "OTPL (not {b})",
    "OTPL ({b} and {b})",
    "OTPL ({b} or {b})",
    "OTPL (any? {T})",
    "OTPL (any? {P})",
    "OTPL (all? {T} [{b:T}])",
    "OTPL ({t} = nobody)",
    "OTPL ({t} != {t})",
    "OTPL (empty? {l})",
    "TP (stash = anything)",
    "OTPL (is-list? anything)",
    "TP (any? other turtles-here)",
];

const LISTS: &[&str] = &[
    "OTPL [1 2 3]",
    "OTPL history",
    "OTPL (list {n} {n})",
    "OTPL ([{n:T}] of {T})",
    "OTPL (lput {n} {l})",
    "OTPL (map [[value#] -> value# + {n}] {l})",
    "OTPL (filter [[value#] -> value# > {n}] {l})",
    "OTPL (n-values 3 [{n}])",
    "OTPL (but-first fput 1 {l})",
    "OTPL (sort {l})",
    "OTPL (sort [{n:T}] of {T})",
    "OTPL (remove {n} {l})",
    "OTPL (sentence {l} {l})",
];

const TURTLE_SETS: &[&str] = &[
    "OTPL sheep",
    "OTPL wolves",
    "OTPL herd",
    "TP turtles-here",
    "TP wolves-here",
    "T link-neighbors",
    "TP (other turtles-here)",
    "OTPL ({T} with [{b:T}])",
    "TP (turtles in-radius 2)",
    "OTPL (turtles-on {P})",
    "OTPL (up-to-n-of 3 {T})",
    "OTPL ({T} with-max [{n:T}])",
    "TP (other {T} with [{b:T}])",
];

const PATCH_SETS: &[&str] = &[
    "O patches",
    "O patches",
    "TP neighbors",
    "TP neighbors4",
    "OTPL (patches with [pxcor = 1])",
    "OTPL ({P} with [{b:P}])",
    "OTPL (n-of 4 patches)",
    "TP (patches in-radius 1.5)",
    "TP (patches in-radius 2.5)",
];

const TURTLES: &[&str] = &[
    "OTPL (turtle 3)",
    "OTPL (one-of sheep)",
    "TP (one-of turtles-here)",
    "OTPL (one-of {T})",
    "OTPL (min-one-of {T} [{n:T}])",
    "OTPL (one-of wolves with [{b:T}])",
    "TP (one-of other sheep-here)",
];

const PATCHES: &[&str] = &[
    "OTPL (one-of patches)",
    "TP (patch-at 1 0)",
    "T patch-here",
    "TP (one-of neighbors4)",
    "OTPL (max-one-of {P} [{n:P}])",
    "TP (min-one-of neighbors [{n:P}])",
    "T (patch-ahead 1)",
];

const COMMANDS: &[&str] = &[
    "TP set food {n}",
    "TP set mark {n}",
    "TP set pcolor {n}",
    "TP set food food + 1",
    "T set energy {n}",
    "T set color {n}",
    "L set weight {n}",
    "OTPL set level {n} mod 5",
    "T rt {n} fd 1",
    "T set heading {n}",
    "T fd 0.5 lt 30",
    "T if random 9 = 0 [ die ]",
    "TP set stash {l}",
    "TP set stash {n}",
    "OTPL set anything {t}",
    "OTPL set anything {n}",
    "OTPL print {n}",
    "OTPL set history lput {n} but-first history",
    "OTPL set history replace-item 1 history {n}",
    "OTPL set herd {T}",
    "T if count turtles < 40 [ hatch 1 [ {c:T} ] ]",
    "P if count turtles < 40 [ sprout-sheep 2 [ {c:T} ] ]",
    "T create-links-with other up-to-n-of 1 wolves [ {c:L} ]",
    "T ask my-links [ {c:L} ]",
    "L if {b} [ die ]",
    "T if {b} [ set breed wolves ]",
    "OTPL if {b} [ {c} ]",
    "OTPL ifelse {b} [ {c} ] [ {c} ]",
    "OTPL repeat 2 [ {c} ]",
    "OTPL ask {T} [ {c:T} ]",
    "OTPL ask {P} [ {c:P} ]",
    "O ask patches [ {c:P} ]",
    "O ask turtles [ {c:T} ]",
    "O ask patches [ set mark {n:P} ]",
    "O ask patches [ set food {n:P} ]",
    "O ask turtles [ set energy {n:T} ]",
    "OTPL let value# {t} if value# != nobody [ ask value# [ {c:T} ] ]",
    "OTPL let value# {p} if value# != nobody [ ask value# [ {c:P} ] ]",
    "OTPL carefully [ {c} ] [ print error-message ]",
    "OTPL if {b} [ stop ]",
    "O diffuse food 0.25",
    "T act",
    "TP grow {n}",
    "OTPL let value# {n} foreach {l} [ [item#] -> set value# value# + item# ] print value#",
    "OTPL let value# {l} let task# [ -> set value# lput {n} value# ] run task# run task# print value#",
    "OTPL with-local-randomness [ {c} ]",
    "T face one-of neighbors4",
    "OTPL set level level + 1",
    "T fd {n} mod 9",
    "O ask patches [ if {b:P} [ set level level + 1 set mark {n:P} ] ]",
    "O let flag# 0 carefully [ ask patches [ if {b:P} [ set flag# true ] set food {n:P} ] ] [ ] print flag#",
    "O ask-concurrent {T} [ {c:T} fd 2 ]",
    "TP if shade-of? pcolor {n} [ set mark 1 ]",
];

/// Past this depth, only templates that hold no others are chosen.
const DEPTH: usize = 4;

struct Writer {
    random: Generator,
    names: usize,
    /// Whether the procedures may be called. They themselves may not call them.
    calls: bool,
}

impl Writer {
    fn write(&mut self, sort: char, agent: char, depth: usize) -> String {
        let templates = match sort {
            'n' if self.random.below(25) == 0 => RISKS,
            'n' => NUMBERS,
            'b' => TRUTHS,
            'l' => LISTS,
            'T' => TURTLE_SETS,
            'P' => PATCH_SETS,
            't' => TURTLES,
            'p' => PATCHES,
            _ => COMMANDS,
        };
        let is_leaf = depth >= DEPTH || sort != 'c' && self.random.below(3) == 0;
        let fits = |(agents, text): &(&str, &str)| {
            let is_call = *text == "act" || text.starts_with("grow");
            // At the very bottom the observer has no command to run but those that hold a plain number.
            let is_shallow = !text.contains('{') || sort == 'c' && *text == "print {n}";
            agents.contains(agent) && (!is_leaf || is_shallow) && (self.calls || !is_call)
        };
        let choices: Vec<_> =
            templates.iter().filter_map(|template| template.split_once(' ')).filter(fits).collect();
        let Some(&(_, template)) = choices.get(self.random.below(choices.len().max(1))) else {
            return "1".to_owned();
        };
        self.names += 1;
        self.fill(&template.replace('#', &self.names.to_string()), agent, depth)
    }

    fn fill(&mut self, template: &str, agent: char, depth: usize) -> String {
        let Some((before, rest)) = template.split_once('{') else { return template.to_owned() };
        let (hole, after) = rest.split_once('}').unwrap();
        let letters: Vec<char> = hole.chars().collect();
        let (sort, runner) = (letters[0], letters.get(2).copied().unwrap_or(agent));
        let count = if sort == 'c' { 1 + self.random.below(2) } else { 1 };
        let parts: Vec<_> = (0..count).map(|_| self.write(sort, runner, depth + 1)).collect();
        format!("{before}{}{}", parts.join(" "), self.fill(after, agent, depth))
    }
}

/// A model's source, and steps to run in it.
pub fn generate(seed: i32) -> (String, Vec<String>) {
    let mut writer = Writer { random: Generator::new(seed), names: 0, calls: false };
    let topology = ["true true", "false false", "true false", "false true"][writer.random.below(4)];
    // A string given to `run` makes the compiler give up what it inferred, which is a path of its own.
    let opening = if writer.random.below(4) == 0 { "run (word \"set level \" random 3)" } else { "" };
    let source = writer.fill(
        &format!(
            "globals [level anything history herd]
breed [sheep a-sheep]
breed [wolves wolf]
turtles-own [energy]
sheep-own [wool]
patches-own [food mark stash]
links-own [weight]
to setup
  clear-all resize-world -3 3 -2 2 __change-topology {topology}
  set level 2 set history [1 2 3] {opening}
  ask patches [ set food random-float 3 set mark random 3 ]
  create-sheep 7 [ setxy random-xcor random-ycor set energy random 6 ]
  create-wolves 5 [ setxy random-xcor random-ycor create-link-with one-of sheep ]
  set herd n-of 6 turtles
  reset-ticks
end
to-report twice [number]
  if number > 50 [ report 50 ]
  report number * 2
end
to act
  {{c:T}}
end
to grow [amount]
  set food (food + amount) mod 4
  set mark {{n:P}}
end
"
        ),
        'O',
        1,
    );
    writer.calls = true;
    let shapes =
        ["{c} tick", "ask patches [ {c:P} ]", "ask turtles [ {c:T} ]", "ask patches [ set mark {n:P} ]"];
    let steps = (0..12).map(|step| writer.fill(shapes[step % shapes.len()], 'O', 0) + " print random 1000");
    (source, ["setup".to_owned()].into_iter().chain(steps).collect())
}
