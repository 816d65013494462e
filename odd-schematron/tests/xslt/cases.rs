//! Makes rules of the cases in `cases.sch`. The conformance suite uses this file too.

use odd_runtime::dom::{Document, Node};

pub(crate) const SCHEMA: &str = include_str!("cases.sch");
pub(crate) const DOCUMENT: &str = include_str!("shelf.xml");

/// The name of each case, and its expected result.
pub(crate) fn expectations() -> Vec<(String, String)> {
    let schema = Document::parse(SCHEMA).expect("it is well-formed");
    let case = |template: Node<'_>| {
        let expected = template.attribute_in("urn:example:tests", "expected")?;
        Some((template.attribute("name")?.to_owned(), expected.to_owned()))
    };
    schema.root_element().elements().filter_map(case).collect()
}

/// A schema that reports the name and the result of each case, in their order.
pub(crate) fn rules() -> String {
    let mut patterns = String::new();
    for (name, _) in expectations() {
        patterns += &format!(
            "<sch:pattern>
               <sch:rule context='/'>
                 <sch:let name='result'>
                   <xsl:try>
                     <xsl:variable name='items' as='item()*'>
                       <xsl:call-template name='{name}'/>
                     </xsl:variable>
                     <xsl:sequence select='t:show($items)'/>
                     <xsl:catch select='\"!\" || local-name-from-QName($err:code)'/>
                   </xsl:try>
                 </sch:let>
                 <sch:report test='true()'>{name}:<sch:value-of select='$result'/></sch:report>
               </sch:rule>
             </sch:pattern>"
        );
    }
    SCHEMA.replace("</sch:schema>", &(patterns + "</sch:schema>"))
}
