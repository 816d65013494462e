//! Reads and rewrites documents of any size, with one element in memory at a time.

use std::io::Write;
use std::marker::PhantomData;

use super::read::{Expected, Piece, Pieces, Wanted};
use super::{Error, Input, Typed, Writer};

/// The elements of one type in a document, read as they are asked for.
///
/// It holds one element at a time. Where such elements nest, it yields the outermost. The whole
/// document is validated: an element with faults comes as an `Err`, as do faults between elements,
/// and the stream goes on after them. It ends early only where the XML is not well-formed.
#[must_use = "a stream reads nothing until it is iterated"]
pub struct Stream<'a, T> {
    pieces: Pieces<'a>,
    yields: PhantomData<fn() -> T>,
}

/// The pieces of a document in which the elements of the type `T` are wanted.
fn pieces<T: Typed>(input: Input<'_>) -> Pieces<'_> {
    let kind = T::kind();
    Pieces::new(
        input,
        Expected::Document(kind.vocabulary),
        Wanted::Each(kind),
    )
}

/// The body of a generated crate's `stream`. Generated crates rely on it.
pub fn stream<T: Typed>(input: Input<'_>) -> Stream<'_, T> {
    Stream {
        pieces: pieces::<T>(input).without_envelope(),
        yields: PhantomData,
    }
}

impl<T: Typed> Iterator for Stream<'_, T> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.pieces.find_map(|piece| match piece {
            Ok(Piece::Tree(element)) if T::kind().includes(&element) => Some(Ok(T::wrap(element))),
            // An element that has the name of `T` but only matched a wildcard is passed over.
            Ok(_) => None,
            Err(error) => Some(Err(error)),
        })
    }
}

impl<T> std::fmt::Debug for Stream<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}

impl<T: Typed> std::iter::FusedIterator for Stream<'_, T> {}

/// The body of a generated crate's `rewrite`. Generated crates rely on it.
pub fn rewrite<T: Typed, I: IntoIterator<Item = T>>(
    input: Input<'_>,
    output: impl Write,
    mut change: impl FnMut(T) -> Result<I, Error>,
) -> Result<(), Error> {
    let mut writer = Writer::checked(output, T::kind().vocabulary).check_ids(input.check_ids);

    for piece in pieces::<T>(input) {
        match piece? {
            Piece::Tree(element) if T::kind().includes(&element) => {
                for replacement in change(T::wrap(element))? {
                    writer.write(replacement)?;
                }
            }
            Piece::Tree(element) => writer.write(&element)?,
            Piece::Open(element) => writer.open(element)?,
            Piece::Close => writer.close()?,
            Piece::Node(node) => writer.write_node(&node)?,
            Piece::Doctype(declaration) => writer.write_doctype(&declaration),
        }
    }

    writer.finish()?;
    Ok(())
}
