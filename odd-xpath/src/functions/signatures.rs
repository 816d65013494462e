//! The declared types of the library's functions. Only a test such as
//! `$f instance of function(xs:string) as xs:integer` needs them.

use std::sync::{Arc, LazyLock};

use odd_runtime::dom::Document;
use rustc_hash::FxHashMap;

use crate::ast::{ItemType, Signature};
use crate::program::Program;
use crate::scope::Scope;

static SIGNATURES: LazyLock<FxHashMap<&str, Signature>> = LazyLock::new(read_signatures);

fn read_signatures() -> FxHashMap<&'static str, Signature> {
    let document = Document::parse("<empty/>").expect("it is well-formed");
    let environment = Arc::default();
    let mut program = Program::default();
    let mut scope = Scope::new(&mut program, &environment, &[], document.root_element());

    let mut signatures = FxHashMap::default();
    let lines = include_str!("signatures.txt").lines();
    for line in lines.filter(|line| !line.starts_with('#')) {
        let (names, types) = line.split_once('(').expect("each line has parameters");
        let parsed = scope.parse_type(&format!("function({types}"));
        let Ok(ItemType::Function(Some(signature))) = parsed.map(|kind| kind.item) else {
            unreachable!("each line has a signature, but not `{line}`")
        };

        for name in names.split_ascii_whitespace() {
            signatures.insert(name, (*signature).clone());
        }
    }
    signatures
}

/// The signature of the function that the library has under this name.
pub(crate) fn signature(name: &str, arity: usize) -> Signature {
    let with_arity = SIGNATURES.get(&*format!("{name}#{arity}"));
    let Some(signature) = with_arity.or_else(|| SIGNATURES.get(name)) else {
        return Signature::untyped(arity);
    };

    // The last parameter of `concat` repeats.
    let mut signature = signature.clone();
    if let Some(last) = signature.parameters.last().cloned() {
        signature.parameters.resize(arity, last);
    }
    signature
}

#[cfg(test)]
mod tests {
    use super::super::{INTRINSIC, LIBRARIES, library};
    use super::SIGNATURES;

    #[test]
    fn every_function_has_a_signature() {
        let functions = LIBRARIES.iter().flat_map(|namespace| library(namespace));
        let arities = functions.map(|function| (function.name, function.max_arguments));

        let mut missing = Vec::new();
        for (name, arity) in arities.chain(INTRINSIC) {
            let declared = SIGNATURES.get(name).map(|it| it.parameters.len());
            if declared < Some(arity) && name != "concat" {
                missing.push(name);
            }
        }
        assert!(missing.is_empty(), "add to signatures.txt: {missing:?}");
    }
}
