//! Getters for children, values and choices, and constructors.

use crate::content::choices::*;
use crate::content::prelude::*;

#[test]
fn a_getter_says_how_often_its_child_occurs() {
    let mut sequence = Sequence::new(A::new(), C::builder(), D::new());
    sequence.a_mut().set_n("1");
    let _: (&A, Option<&B>, &D) = (sequence.a(), sequence.b(), sequence.d());
    assert_eq!(sequence.cs().count(), 1);
    assert_eq!(
        sequence.to_xml().unwrap(),
        r#"<sequence><a n="1"/><c/><d/></sequence>"#
    );

    // What every alternative has is required, and so is a child in any order.
    let branches = Branches::new(A::new(), B::new(), D::new());
    let _: (&A, Option<&B>, &D) = (branches.a(), branches.b(), branches.d());
    branches.validate().unwrap();
    let any_order = AnyOrder::new(A::new(), B::new());
    let _: (&B, Option<&C>) = (any_order.b(), any_order.c());
    any_order.validate().unwrap();

    Counted::new(A::new(), any_order.a(), B::new())
        .validate()
        .unwrap();
    Switched::new(SwitchedBy::Ba, B::new(), A::new())
        .validate()
        .unwrap();
    assert!(Tree::new().a().is_none());
}

#[test]
fn a_child_that_a_wildcard_allows_too_may_repeat() {
    let open: Open = "<open><a/><b/><b/></open>".parse().unwrap();
    let _: (&A, Option<&C>) = (open.a(), open.c());
    assert_eq!(open.bs().count(), 2);
}

#[test]
fn choices_are_matched() {
    assert!(matches!(
        Either::new(B::builder()).choice(),
        EitherChoice::B(_)
    ));

    let two: TwoChoices = "<twoChoices><d/><c/></twoChoices>".parse().unwrap();
    assert!(two.a_or_b_choice().is_none());
    assert!(matches!(
        two.c_or_d_choices().collect::<Vec<_>>()[..],
        [TwoChoicesCOrDChoice::D(_), TwoChoicesCOrDChoice::C(_)]
    ));

    let mut drawing = Drawing::new(Square::new());
    drawing.push(Arc::new());
    assert!(matches!(drawing.shape(), ShapeRef::Square(_)));
    assert!(drawing.circle().is_none());
    let arc = drawing.choices().next().unwrap();
    assert!(matches!(arc, DrawingChoice::Shape2(Shape2Ref::Arc(_))));
    assert_eq!(arc.tag_name().local(), "arc");
}

#[test]
fn values_have_the_narrowest_type() {
    let xml = "<numbers><byte> +0<!-- seven -->7 </byte><huge>99999999999999999999999</huge>
        <ratio>-INF</ratio><maybe/><blank> </blank><sizes>1 2</sizes><day>2000-01-02</day>
        <unit of='x'>1</unit><step>1</step><step/><step>-2</step></numbers>";
    let numbers: Numbers = xml.parse().unwrap();

    assert_eq!(numbers.byte_value(), 7_i8);
    assert_eq!(numbers.huge_value().unwrap().as_str().len(), 23);
    assert_eq!(numbers.ratio_value(), Some(f64::NEG_INFINITY));
    assert_eq!(numbers.maybe_value(), None::<i32>);
    assert_eq!(numbers.blank_value(), None::<u16>);
    assert_eq!(numbers.sizes_value(), Some(vec![1_u8, 2]));
    assert!(numbers.day_value().unwrap() > "2000-01-01".parse().unwrap());
    assert_eq!(numbers.unit_value(), Some(true));
    assert_eq!(numbers.step_values().collect::<Vec<i16>>(), [1, -2]);
}

#[test]
fn a_setter_adds_its_child_and_keeps_comments() {
    let mut numbers: Numbers = "<numbers><byte><!--a-->1<!--b--></byte></numbers>"
        .parse()
        .unwrap();
    numbers.set_sizes_value([3, 4]);
    numbers.set_blank_value(5);
    numbers.set_ratio_value(f64::INFINITY);
    numbers.set_byte_value(-3);

    assert_eq!(
        numbers.to_xml().unwrap(),
        "<numbers><byte><!--a-->-3<!--b--></byte><ratio>INF</ratio><blank>5</blank>\
         <sizes>3 4</sizes></numbers>"
    );
}

#[test]
fn text_is_whole_and_keeps_the_white_space_that_counts() {
    let xml = "<strings><plain> a<!---->b </plain><word>\n<!---->\n c<?d?>e </word>
        <words> f g </words><id>h</id></strings>";
    let strings: Strings = xml.parse().unwrap();

    assert_eq!(strings.plain_value(), Some(" ab "));
    assert_eq!(strings.word_value(), Some("ce"));
    assert_eq!(strings.words_value(), Some(vec!["f", "g"]));
    assert_eq!(strings.id_value().unwrap(), "h");
}

#[test]
#[should_panic(
    expected = "is invalid: it has no `a`; where a tree may be invalid, use `first_a()`"
)]
fn a_missing_child_is_a_panic() {
    let mut sequence = Sequence::new(A::new(), C::new(), D::new());
    sequence.take_children::<A>();
    sequence.a();
}

#[test]
#[should_panic(expected = "`numbers` on line 2 is invalid: it has more than one `byte`")]
fn so_is_a_doubled_one() {
    let mut numbers: Numbers = "\n<numbers><byte>1</byte></numbers>".parse().unwrap();
    numbers.push(Byte::new(2));
    numbers.byte_value();
}

#[test]
#[should_panic(expected = "use `first_byte()?.try_value()`")]
fn so_is_a_value_of_another_type() {
    let mut numbers = Numbers::new(Byte::new(1));
    numbers.byte_mut().set_text("300");
    assert!(numbers.byte().try_value().is_err());
    numbers.byte_value();
}

#[test]
fn a_lenient_tree_is_repaired() {
    let xml = "<numbers><step>1</step><what/><byte>x</byte><byte>2</byte></numbers>";
    let (mut numbers, _) = Numbers::parse_lenient(xml.as_bytes()).unwrap();
    assert!(numbers.first_byte().unwrap().try_value().is_err());

    numbers.set_child(Byte::new(3)).unwrap();
    numbers.retain_elements(|child| child.tag_name().local() != "what");
    assert_eq!(
        numbers.to_xml().unwrap(),
        "<numbers><byte>3</byte><step>1</step></numbers>"
    );
}
