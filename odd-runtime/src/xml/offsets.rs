//! Maps offsets in decoded text to the byte offsets that [`Span::bytes`](crate::Span::bytes) gives.
//!
//! The two differ only by what the decoder leaves out: the byte order mark, and the carriage return
//! of each CRLF. A file without carriage returns therefore needs one number and no table.

/// Where the text of one window stands in its file.
#[derive(Default)]
pub(super) struct FileOffsets {
    /// The offset in the file of the text's first byte.
    start: u64,
    /// The offsets in the text of the line feeds that are a CRLF in the file, in ascending order.
    crlfs: Vec<usize>,
}

impl FileOffsets {
    /// For text that follows `start` bytes of its file.
    pub(super) fn starting_at(start: u64) -> Self {
        Self {
            start,
            crlfs: Vec::new(),
        }
    }

    /// Records that the line feed at `offset`, the last so far, is a CRLF in the file.
    pub(super) fn push_crlf(&mut self, offset: usize) {
        self.crlfs.push(offset);
    }

    /// The offset in the file of what is at `offset` in the text.
    #[inline]
    pub(super) fn in_file(&self, offset: usize) -> u64 {
        self.start + (offset + self.crlfs_before(offset)) as u64
    }

    /// The offsets for the part of the text from `start` to `end`.
    pub(super) fn part(&self, start: usize, end: usize) -> Self {
        let inside = &self.crlfs[self.crlfs_before(start)..self.crlfs_before(end)];
        Self {
            start: self.in_file(start),
            crlfs: inside.iter().map(|offset| offset - start).collect(),
        }
    }

    /// Follows the text when it loses all that comes before `offset`.
    pub(super) fn drop_before(&mut self, offset: usize) {
        self.start = self.in_file(offset);

        let passed = self.crlfs_before(offset);
        self.crlfs.drain(..passed);
        for crlf in &mut self.crlfs {
            *crlf -= offset;
        }
    }

    #[inline]
    fn crlfs_before(&self, offset: usize) -> usize {
        self.crlfs.partition_point(|&crlf| crlf < offset)
    }
}
