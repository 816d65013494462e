//! Random trees, built through the API of `tei-lex0`. The types allow each of them, but order,
//! counts, values, IDs and characters are sometimes wrong.

use fastrand::Rng;
use tei_lex0::Error;
use tei_lex0::prelude::*;

const WORDS: &[&str] = &[
    "tide", "a b", " x ", "", "<&>", "]]>", "\"'", "潮", "\r\n\t", "#x", "1", "%", "\u{1}", "--",
];

/// Adds up to `$most` of the children, in any order.
macro_rules! some_of {
    ($this:ident, $builder:expr, $most:expr, $($child:expr),+) => {{
        let mut builder = $builder;
        for _ in 0..$this.0.usize(1..=$most) {
            let mut pick = $this.0.usize(..[$(stringify!($child)),+].len()) + 1;
            $(
                pick = pick.wrapping_sub(1);
                if pick == 0 {
                    builder = builder.child($child);
                }
            )+
        }
        builder
    }};
}

/// What `build()` says to the tree of this seed.
pub fn random_dictionary(seed: u64) -> Result<Tei, Error> {
    let mut random = Random(Rng::with_seed(seed));
    let body = some_of!(
        random,
        Body::builder(),
        2,
        random.entry(2)?,
        random.entry(1)?,
        random.note(),
        Head::text("A")
    );
    Tei::builder(TeiType::Lex0)
        .child(random.header()?)
        .child(Text::builder().child(body))
        .build()
}

struct Random(Rng);

impl Random {
    fn seldom(&mut self) -> bool {
        self.0.u8(..20) == 0
    }

    fn word(&mut self) -> &'static str {
        if self.0.u8(..4) == 0 {
            WORDS[self.0.usize(..WORDS.len())]
        } else {
            WORDS[0]
        }
    }

    fn pick<T: Clone>(&mut self, values: &[T]) -> T {
        values[self.0.usize(..values.len())].clone()
    }

    fn id(&mut self) -> Result<Id, Error> {
        format!("i{}", self.0.u8(..60)).parse()
    }

    fn header(&mut self) -> Result<Builder<TeiHeader>, Error> {
        let titles =
            TitleStmt::builder().children((!self.seldom()).then(|| Title::text(self.word())));
        let publication = PublicationStmt::builder().child(Publisher::text(self.word()));
        let file = match self.seldom() {
            true => FileDesc::builder().child(publication).child(titles),
            false => FileDesc::builder().child(titles).child(publication),
        };
        let language = Language::builder("en".parse()?, self.pick(LanguageRole::ALL))
            .with_usage(self.0.i8(-3..100));
        Ok(TeiHeader::builder()
            .child(file)
            .child(ProfileDesc::builder().child(LangUsage::builder().child(language))))
    }

    fn entry(&mut self, depth: u8) -> Result<Builder<Entry>, Error> {
        let type_ = if self.seldom() {
            EntryType::Other(self.word().into())
        } else {
            self.pick(EntryType::ALL)
        };
        let entry = Entry::builder(self.id()?, self.pick(&["en", "", "pt-BR"]).parse()?, type_)
            .with_sort_key(self.word());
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
        let (sense, usage) = (
            Sense::builder(self.id()?).with_n(self.word()),
            self.pick(UsgType::ALL),
        );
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
            cit
        } else {
            some_of!(
                self,
                cit,
                2,
                Quote::text(self.word()),
                self.form(),
                self.note()
            )
        }
    }

    fn note(&mut self) -> Builder<Note> {
        Note::text(self.word())
            .with_anchored(self.0.bool())
            .child(Hi::text(self.word()))
            .text(self.word())
    }

    fn number(&mut self) -> Builder<Num> {
        Num::text(self.word()).with_value(self.pick(&[0.5, -1e300, f64::NAN, f64::INFINITY]))
    }
}
