//! Random trees, and random paths that cannot fail. They exercise the axes, the planner and the
//! indexes.

use fastrand::Rng;

const AXES: &str = "child:: child:: descendant:: descendant-or-self:: self:: parent:: ancestor:: \
    ancestor-or-self:: following-sibling:: preceding-sibling:: following:: preceding::";

/// One of the words between single spaces. A word that is there twice is twice as likely, and an
/// extra space adds the empty word.
fn pick<'a>(rng: &mut Rng, words: &'a str) -> &'a str {
    rng.choice(words.split(' ').collect::<Vec<_>>())
        .unwrap_or_default()
}

pub(super) fn document(rng: &mut Rng, elements: usize) -> String {
    let mut text = "<doc>".to_owned();
    let mut open = Vec::new();

    for _ in 0..elements {
        let name = pick(rng, "a b c");
        text += &format!("<{name}");
        for attribute in ["k", "r"] {
            if rng.u8(..3) > 0 {
                text += &format!(" {attribute}='{}'", rng.u8(..12));
            }
        }
        text += ">";
        text += pick(rng, "  1 2 <!--3-->");

        // Closing a little more often than not keeps the tree shallow.
        open.push(name);
        while let Some(name) = open.pop_if(|_| rng.u8(..9) < 5) {
            text += &format!("</{name}>");
        }
    }

    text.extend(open.iter().rev().map(|name| format!("</{name}>")));
    text + "</doc>"
}

pub(super) fn expressions(rng: &mut Rng, count: usize) -> Vec<String> {
    (0..count).map(|_| expression(rng)).collect()
}

fn expression(rng: &mut Rng) -> String {
    match rng.u8(..6) {
        0 => {
            let test = pick(rng, "a b @k text()");
            format!("//{test}/({})", path(rng, 1, false))
        }
        1 => {
            let test = pick(rng, "a b * node()");
            format!("//{test}[{}]", condition(rng, 1, false))
        }
        2 => {
            let name = pick(rng, "a b");
            let path = path(rng, 1, true);
            format!("for $v in //{name} return count($v/{path})")
        }
        3 => {
            let name = pick(rng, "a b");
            let step = step(rng, 1, true);
            format!("for $v in //{name} return count(//{step})")
        }
        4 => {
            let condition = condition(rng, 0, true);
            let step = step(rng, 0, true);
            format!("for $v in //a return count(//(b | c)[{condition}]) + $v/count({step})")
        }
        _ => {
            let name = pick(rng, "a c");
            let condition = condition(rng, 1, true);
            format!("for $v in //{name} return $v ! boolean({condition})")
        }
    }
}

/// `depth` bounds the nesting of predicates. `has_variable` says that `$v` is bound to an element.
fn path(rng: &mut Rng, depth: u8, has_variable: bool) -> String {
    let first = step(rng, depth, has_variable);

    match rng.u8(..9) {
        0 | 1 => format!("{first}/{}", step(rng, 0, has_variable)),
        2 => format!("{first}//{}", pick(rng, "a b[1] @k c[last()]")),
        3 => format!(
            "({first} {} {})",
            pick(rng, "| intersect except"),
            step(rng, 0, has_variable)
        ),
        4 => format!("({first})[{}]", pick(rng, "1 2 last() @k position()<3")),
        5 => {
            let above = ".. ../.. ancestor::* ancestor::doc ancestor::a[last()]";
            format!("{}/{first}", pick(rng, above))
        }
        _ => first,
    }
}

fn step(rng: &mut Rng, depth: u8, has_variable: bool) -> String {
    let axis = pick(rng, AXES);
    let test = pick(rng, "a b c a b c * node() text()");
    let mut step = format!("{axis}{test}");

    for _ in 0..rng.u8(..3) {
        let is_positional = depth == 0 || rng.u8(..3) == 0;
        let predicate = if is_positional {
            pick(rng, "1 2 last() position()<3 position()>1 @k @r='3'").to_owned()
        } else {
            condition(rng, depth - 1, has_variable)
        };
        step += &format!("[{predicate}]");
    }
    step
}

fn condition(rng: &mut Rng, depth: u8, has_variable: bool) -> String {
    let probe = if has_variable {
        pick(rng, "$v/@k $v/@r $v/*/@k string($v/@k) '3'")
    } else {
        pick(rng, "'3' @r ('1','2') 4")
    };

    // The numbers below 5 give conditions that hold no path of their own.
    let bound = if depth == 0 { 5 } else { 12 };
    match rng.u8(..bound) {
        0 | 1 => format!("@k = {probe}"),
        2 => format!("{probe} = */@r"),
        3 => format!("@r and @k {} {probe}", pick(rng, "= != <")),
        4 => format!("string(@k) eq string(({probe})[1])"),
        5 => format!("@k = {}/@r", path(rng, 0, has_variable)),
        6 => format!("@r = //{}/@k", pick(rng, "a b[@r] c[1]")),
        7 => format!(
            "{} $x in //a satisfies $x/@k = {probe}",
            pick(rng, "some every")
        ),
        8 => format!("not({})", path(rng, depth, has_variable)),
        // Saxon counts a node twice in some comparisons of the form `count(…) > 1`.
        9 => format!("count({}) mod 2 = 1", path(rng, depth, has_variable)),
        10 => format!(
            "({}) {} ({})",
            condition(rng, 0, has_variable),
            pick(rng, "and or"),
            path(rng, 0, has_variable)
        ),
        _ => path(rng, depth, has_variable),
    }
}
