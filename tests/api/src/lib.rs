//! Random trees, built through the API of `tei-lex0`. The types allow each of them, but order,
//! counts, values, IDs and characters are sometimes wrong.

use fastrand::Rng;
use tei_lex0::Error;
use tei_lex0::prelude::*;

/// The usual word, and then those that are hard to write or wrong in some places.
const WORDS: &[&str] = &[
    "tide", "a b", " x ", "", "<&>", "]]>", "\"'", "潮", "\r\n\t", "#x", "1", "%", "\u{1}", "--",
];

/// IDs are drawn from so few that some trees have one twice.
const DISTINCT_IDS: u8 = 60;

/// Adds from one to `$most` children to `$builder`, each picked at random from the list.
///
/// It is a macro since the children are of different types, and only those picked may be evaluated.
macro_rules! some_of {
    ($generator:ident, $builder:expr, $most:expr, $($child:expr),+) => {{
        let choices = [$(stringify!($child)),+].len();
        let mut builder = $builder;

        for _ in 0..$generator.rng.usize(1..=$most) {
            let picked = $generator.rng.usize(..choices);
            let mut indices = 0..choices;
            $(
                if indices.next() == Some(picked) {
                    builder = builder.child($child);
                }
            )+
        }

        builder
    }};
}

/// The tree of this seed, or the error that `build()` gives for it.
pub fn random_dictionary(seed: u64) -> Result<Tei, Error> {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
    };
    let body = some_of!(
        generator,
        Body::builder(),
        2,
        generator.entry(2)?,
        generator.entry(1)?,
        generator.note(),
        Head::text("A")
    );

    Tei::builder(TeiType::Lex0)
        .child(generator.header()?)
        .child(Text::builder().child(body))
        .build()
}

/// Makes random values and elements. A `depth` is how many more levels of entries may nest.
struct Generator {
    rng: Rng,
}

impl Generator {
    /// True one time in twenty, which is when a mistake is made.
    fn seldom(&mut self) -> bool {
        self.rng.u8(..20) == 0
    }

    /// One time in four any of [`WORDS`], and otherwise the usual one.
    fn word(&mut self) -> &'static str {
        if self.rng.u8(..4) == 0 {
            self.pick(WORDS)
        } else {
            WORDS[0]
        }
    }

    fn pick<T: Clone>(&mut self, values: &[T]) -> T {
        values[self.rng.usize(..values.len())].clone()
    }

    fn id(&mut self) -> Result<Id, Error> {
        format!("i{}", self.rng.u8(..DISTINCT_IDS)).parse()
    }

    fn header(&mut self) -> Result<Builder<TeiHeader>, Error> {
        // Now and then the title is missing, or the order is wrong.
        let title = (!self.seldom()).then(|| Title::text(self.word()));
        let titles = TitleStmt::builder().children(title);
        let publication = PublicationStmt::builder().child(Publisher::text(self.word()));
        let file = if self.seldom() {
            FileDesc::builder().child(publication).child(titles)
        } else {
            FileDesc::builder().child(titles).child(publication)
        };

        let language = Language::builder("en".parse()?, self.pick(LanguageRole::ALL))
            .with_usage(self.rng.i8(-3..100));
        let profile = ProfileDesc::builder().child(LangUsage::builder().child(language));

        Ok(TeiHeader::builder().child(file).child(profile))
    }

    fn entry(&mut self, depth: u8) -> Result<Builder<Entry>, Error> {
        let entry_type = if self.seldom() {
            EntryType::Other(self.word().into())
        } else {
            self.pick(EntryType::ALL)
        };
        let id = self.id()?;
        let language = self.pick(&["en", "", "pt-BR"]).parse()?;
        let entry = Entry::builder(id, language, entry_type).with_sort_key(self.word());

        if self.seldom() {
            return Ok(entry);
        }
        if depth == 0 {
            return Ok(entry.child(self.form()));
        }

        Ok(some_of!(
            self,
            entry,
            3,
            self.form(),
            self.sense(depth - 1)?,
            self.entry(depth - 1)?,
            self.cit(),
            self.number()
        ))
    }

    fn form(&mut self) -> Builder<Form> {
        let form = Form::text(self.word())
            .with_corresp([self.word(), self.word()])
            .comment(self.word());

        some_of!(
            self,
            form,
            2,
            Orth::text(self.word()),
            Pron::text(self.word()).with_notation(self.word())
        )
    }

    fn sense(&mut self, depth: u8) -> Result<Builder<Sense>, Error> {
        let sense = Sense::builder(self.id()?).with_n(self.word());
        let usage = self.pick(UsgType::ALL);

        Ok(some_of!(
            self,
            sense,
            3,
            Def::text(self.word()),
            Usg::text(usage, self.word()),
            self.cit(),
            self.entry(depth)?
        ))
    }

    fn cit(&mut self) -> Builder<Cit> {
        let cit = Cit::builder(self.pick(CitType::ALL));
        if self.seldom() {
            return cit;
        }

        some_of!(
            self,
            cit,
            2,
            Quote::text(self.word()),
            self.form(),
            self.note()
        )
    }

    fn note(&mut self) -> Builder<Note> {
        Note::text(self.word())
            .with_anchored(self.rng.bool())
            .child(Hi::text(self.word()))
            .text(self.word())
    }

    fn number(&mut self) -> Builder<Num> {
        Num::text(self.word()).with_value(self.pick(&[0.5, -1e300, f64::NAN, f64::INFINITY]))
    }
}
