//! Reads and rewrites documents of any size, with one element in memory at a time.

use std::fmt;
use std::io::{Read, Write};
use std::iter::FusedIterator;
use std::marker::PhantomData;

use super::findings::Findings;
use super::read::{Expected, Piece, Pieces, Wanted};
use super::{Error, Input, SendInput, Typed, Writer};
use crate::Diagnostics;

/// The elements of one type in a document, read as they are asked for.
///
/// It holds one element at a time. Where such elements nest, it yields the outermost. The whole
/// document is validated: an element with faults comes as an `Err`, as do faults between elements,
/// and the stream goes on after them. It ends early only where the XML is not well-formed.
///
/// It is [`Send`] if it comes from `stream_send`, and is then a [`SendStream`].
#[must_use = "a stream reads nothing until it is iterated"]
pub struct Stream<'a, T, R: ?Sized = dyn Read + 'a> {
    pieces: Pieces<'a, R>,
    max_errors: usize,
    yields: PhantomData<fn() -> T>,
}

/// A [`Stream`] that can go to another thread.
pub type SendStream<'a, T> = Stream<'a, T, dyn Read + Send + 'a>;

/// A [`Stream`] that yields each element with its faults, whether it is valid or not.
///
/// An `Err` comes only where the XML cannot be read or is not well-formed, and is the last item.
#[must_use = "a stream reads nothing until it is iterated"]
pub struct LenientStream<'a, T, R: ?Sized = dyn Read + 'a> {
    pieces: Pieces<'a, R>,
    outside: Findings,
    yields: PhantomData<fn() -> T>,
}

/// The pieces of a document in which the elements of the type `T` are wanted.
fn pieces<T: Typed>(input: Input<'_>) -> Pieces<'_> {
    let kind = T::kind();
    Pieces::new(
        input,
        Expected::Document(kind.vocabulary()),
        Wanted::Each(kind),
    )
}

/// The body of a generated crate's `stream`. Generated crates rely on it.
pub fn stream<T: Typed>(input: Input<'_>) -> Stream<'_, T> {
    Stream {
        max_errors: input.checks().max_errors,
        pieces: pieces::<T>(input).without_envelope(),
        yields: PhantomData,
    }
}

/// The body of a generated crate's `stream_send`. Generated crates rely on it.
pub fn stream_send<T: Typed>(input: SendInput<'_>) -> SendStream<'_, T> {
    let kind = T::kind();
    let expected = Expected::Document(kind.vocabulary());

    Stream {
        max_errors: input.settings.checks().max_errors,
        pieces: Pieces::new_send(input, expected, Wanted::Each(kind)).without_envelope(),
        yields: PhantomData,
    }
}

impl<'a, T, R: ?Sized> Stream<'a, T, R> {
    /// Makes it yield the elements that have faults too.
    pub fn lenient(self) -> LenientStream<'a, T, R> {
        LenientStream {
            pieces: self.pieces,
            outside: Findings::new(self.max_errors),
            yields: PhantomData,
        }
    }
}

impl<T: Typed, R: Read + ?Sized> Iterator for Stream<'_, T, R> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.pieces
            .find_map(|piece| match piece.and_then(Piece::strict) {
                Ok(Piece::Tree(element, _)) if T::kind().includes(&element) => {
                    Some(Ok(T::wrap(element)))
                }
                // An element that has the name of `T` but only matched a wildcard is passed over.
                Ok(_) => None,
                Err(error) => Some(Err(error)),
            })
    }
}

impl<T: Typed, R: Read + ?Sized> FusedIterator for Stream<'_, T, R> {}

impl<T, R: ?Sized> fmt::Debug for Stream<'_, T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}

impl<T, R: ?Sized> LenientStream<'_, T, R> {
    /// The findings so far that belong to none of its elements, such as the faults of a header.
    /// References to missing IDs and the reader's warnings are added when the stream ends.
    pub fn other_findings(&self) -> &Diagnostics {
        self.outside.kept()
    }
}

impl<T: Typed, R: Read + ?Sized> Iterator for LenientStream<'_, T, R> {
    type Item = Result<(T, Diagnostics), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        for piece in &mut self.pieces {
            match piece {
                Ok(Piece::Tree(element, faults)) if T::kind().includes(&element) => {
                    return Some(Ok((T::wrap(element), faults)));
                }
                Ok(Piece::Tree(_, findings) | Piece::Findings(findings)) => {
                    self.outside.add(findings);
                }
                Ok(_) => {}
                Err(fatal) => return Some(Err(fatal)),
            }
        }
        None
    }
}

impl<T: Typed, R: Read + ?Sized> FusedIterator for LenientStream<'_, T, R> {}

impl<T, R: ?Sized> fmt::Debug for LenientStream<'_, T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LenientStream").finish_non_exhaustive()
    }
}

/// The body of a generated crate's `rewrite`. Generated crates rely on it.
pub fn rewrite<T: Typed, I: IntoIterator<Item = T>>(
    input: Input<'_>,
    output: impl Write,
    mut change: impl FnMut(T) -> Result<I, Error>,
) -> Result<(), Error> {
    let mut writer = Writer::checked(output, T::kind().vocabulary()).check_ids(input.check_ids);

    for piece in pieces::<T>(input) {
        copy(piece?.strict()?, &mut writer, |element, _| change(element))?;
    }

    writer.finish()?;
    Ok(())
}

/// The body of a generated crate's `rewrite_lenient`. Generated crates rely on it.
pub fn rewrite_lenient<T: Typed, I: IntoIterator<Item = T>>(
    input: Input<'_>,
    output: impl Write,
    mut change: impl FnMut(T, Diagnostics) -> Result<I, Error>,
) -> Result<Diagnostics, Error> {
    let mut writer = Writer::checked(output, T::kind().vocabulary())
        .check_ids(input.check_ids)
        .tolerate(input.checks().max_errors);
    let mut findings = Diagnostics::default();

    for piece in pieces::<T>(input) {
        match piece? {
            // The writer finds those errors of the input that are still there.
            Piece::Findings(found) if found.has_errors() => {}
            Piece::Findings(warnings) => findings.extend(warnings),
            piece => copy(piece, &mut writer, &mut change)?,
        }
    }

    let (_, faults) = writer.finish_lenient()?;
    findings.extend(faults);
    Ok(findings)
}

/// Writes a piece, or what `change` makes of it if it is an element of the type `T`.
fn copy<T: Typed, I: IntoIterator<Item = T>>(
    piece: Piece,
    writer: &mut Writer<impl Write>,
    change: impl FnOnce(T, Diagnostics) -> Result<I, Error>,
) -> Result<(), Error> {
    match piece {
        Piece::Tree(element, faults) if T::kind().includes(&element) => {
            for replacement in change(T::wrap(element), faults)? {
                writer.write(replacement)?;
            }
        }
        Piece::Tree(element, _) => writer.write(&element)?,
        Piece::Open(element) => writer.open(element)?,
        Piece::Close => writer.close()?,
        Piece::Node(node) => writer.write_node(&node)?,
        Piece::Doctype(doctype) => writer.write_doctype(&doctype),
        Piece::Findings(_) => {}
    }
    Ok(())
}
