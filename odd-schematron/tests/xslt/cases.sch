<!-- Each template that has `t:expected` is a case, which is called on the document node of
     shelf.xml. That attribute holds what `t:show` makes of its result, or `!` and the code of its
     error. `cargo xtask conformance schematron` has Saxon run the same cases. -->
<sch:schema queryBinding="xslt3" xsl:exclude-result-prefixes="#all"
    xmlns:sch="http://purl.oclc.org/dsdl/schematron" xmlns:t="urn:example:tests"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:err="http://www.w3.org/2005/xqt-errors">

  <xsl:function name="t:show" as="xs:string">
    <xsl:param name="items"/>
    <xsl:variable name="shown" select="$items ! (
        if (. instance of attribute()) then '@' || name() || '=' || .
        else if (. instance of text()) then 'text(' || . || ')'
        else if (. instance of document-node()) then 'document(' || serialize(.) || ')'
        else if (. instance of node()) then serialize(.)
        else if (. instance of xs:string) then '‹' || . || '›'
        else if (. instance of xs:untypedAtomic) then 'untyped(' || . || ')'
        else string())"/>
    <xsl:sequence select="string-join($shown ! translate(., ' &#10;&lt;>&quot;', '·¶[]'''), ' ')"/>
  </xsl:function>

  <!-- What the cases use -->

  <xsl:variable name="shelf" select="/"/>
  <xsl:key name="by-language" match="book"><xsl:value-of select="@lang"/></xsl:key>
  <xsl:function name="t:new"><e/></xsl:function>
  <xsl:function name="t:group-in-a-function"><xsl:sequence select="regex-group(1)"/></xsl:function>
  <xsl:template name="first-group"><xsl:sequence select="regex-group(1)"/></xsl:template>

  <xsl:function name="t:sum" as="xs:integer">
    <xsl:param name="numbers" as="xs:integer*"/>
    <xsl:variable name="rest" select="t:sum(tail($numbers))"/>
    <xsl:sequence select="if (empty($numbers)) then 0 else head($numbers) + $rest"/>
  </xsl:function>

  <xsl:template name="label" as="xs:string">
    <xsl:param name="before" as="xs:string" select="string(position())"/>
    <xsl:param name="after" select="$before || '!'"/>
    <xsl:value-of select="$before, //head[. is current()], $after"/>
  </xsl:template>

  <xsl:template name="t:size">
    <xsl:attribute name="size" select="count(current-group())"/>
  </xsl:template>

  <!-- Text and variables -->

  <xsl:template name="value-of-makes-text" t:expected="text(10·9·2) text() text(tail)"><xsl:value-of select="//book/@n"/><xsl:value-of select="()"/>tail</xsl:template>

  <xsl:template name="value-of-separator" t:expected="text(10Ada9Ada2)">
    <xsl:value-of select="//book/@n" separator="{/*/@owner}"/>
  </xsl:template>

  <xsl:template name="value-of-joins-text-nodes" t:expected="text(OvidhomerMoreBede-1-OldNew)">
    <xsl:value-of select="//book/text(), 1, //head/text()" separator="-"/>
  </xsl:template>

  <xsl:template name="value-of-content" t:expected="text(a12) text(ab-1--c)">
    <xsl:value-of>a<xsl:sequence select="1, 2"/></xsl:value-of>
    <xsl:value-of separator="-">a<xsl:text>b</xsl:text><xsl:sequence select="1, ''"/><e>c</e></xsl:value-of>
  </xsl:template>

  <xsl:template name="text-across-a-comment" t:expected="text(a·b)">a<!-- x --> <!-- y -->b</xsl:template>

  <xsl:template name="kept-space" t:expected="[e·xml:space='preserve']·[f/]·[/e] [e][f/][/e]">
    <e xml:space="preserve"> <f/> </e><e> <f/> </e>
  </xsl:template>

  <xsl:template name="text-templates" t:expected="text(4·{Old·New}·}1) [e]{1}[/e] text(2)">
    <xsl:sequence expand-text="yes">{count(//book)} {{{//head}}} {'}'}{ (: } :) 1}<e xsl:expand-text="no">{1}</e><xsl:text>{2}</xsl:text></xsl:sequence>
  </xsl:template>

  <xsl:template name="variable-is-a-document" t:expected="true 0 document(a[b/]) true false">
    <xsl:variable name="v"><xsl:value-of select="()"/></xsl:variable>
    <xsl:variable name="w">a<b/></xsl:variable>
    <xsl:sequence select="boolean($v), count($v/node()), $w, $w/b/.. is $w,
        $w instance of document-node(element(b))"/>
  </xsl:template>

  <xsl:template name="empty-variables" t:expected="‹› 0">
    <xsl:variable name="v"/>
    <xsl:variable name="w" as="item()*"/>
    <xsl:sequence select="$v, count($w)"/>
  </xsl:template>

  <xsl:template name="typed-variables" t:expected="1 2 3 0 0">
    <xsl:variable name="n" as="xs:integer*">1<xsl:value-of select="2"/><e>3</e></xsl:variable>
    <xsl:variable name="e" as="element()+"><a/><b/></xsl:variable>
    <xsl:sequence select="$n, count($e/..), count($e[1]/following-sibling::*)"/>
  </xsl:template>

  <xsl:template name="wrong-type" t:expected="‹refused›">
    <xsl:try>
      <xsl:variable name="n" as="xs:integer"><xsl:value-of select="//head[1]"/></xsl:variable>
      <xsl:sequence select="$n"/>
      <xsl:catch select="'refused'"/>
    </xsl:try>
  </xsl:template>

  <xsl:template name="variable-hides-another" t:expected="2 1">
    <xsl:variable name="v" select="1"/>
    <xsl:if test="$v"><xsl:variable name="v" select="$v + 1"/><xsl:sequence select="$v"/></xsl:if>
    <xsl:sequence select="$v"/>
  </xsl:template>

  <xsl:template name="unused-variable-is-not-computed" t:expected="0">
    <xsl:variable name="n" select="xs:integer(//head[1])"/>
    <xsl:sequence select="if (//head[1] castable as xs:integer) then $n else 0"/>
  </xsl:template>

  <xsl:template name="variable-keeps-its-focus" t:expected="‹Old1› ‹Old1› ‹New2› ‹New2›">
    <xsl:for-each select="//head">
      <xsl:variable name="v" select=". || position()"/>
      <xsl:for-each select="7, 8"><xsl:sequence select="$v"/></xsl:for-each>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="recursion-through-a-variable" t:expected="15">
    <xsl:sequence select="t:sum(1 to 5)"/>
  </xsl:template>

  <!-- Nodes -->

  <xsl:template name="literal-element" t:expected="[e·a='1·2'·b='{x}'·c='Old-']t[f/][/e]">
    <e a="{1, 2}" b="{{x}}" c="{//head[1]}-{()}">t<f/></e>
  </xsl:template>

  <xsl:template name="atomic-values-in-content" t:expected="[e]1·2·345··67·8·9[/e]">
    <e>
      <xsl:sequence select="1, 2"/>
      <xsl:sequence select="3"/>
      <xsl:value-of select="4"/>
      <xsl:sequence select="5, '', 6"/>
      <xsl:text/>
      <xsl:sequence select="7, [8, 9]"/>
    </e>
  </xsl:template>

  <xsl:template name="computed-names" t:expected="[Ada·n1='1·2'·xml:lang='lat'/]">
    <xsl:element name="{/*/@owner}">
      <xsl:attribute name="n{1}" select="1, 2"/>
      <xsl:attribute name="xml:lang">l<xsl:sequence select="'a', 't'"/></xsl:attribute>
    </xsl:element>
  </xsl:template>

  <xsl:template name="later-attribute-wins" t:expected="[e·a='2+3'/]">
    <e a="1"><xsl:attribute name="a" select="2, 3" separator="+"/></e>
  </xsl:template>

  <xsl:template name="attribute-after-a-child" t:expected="!XTDE0410">
    <e><xsl:copy-of select="//head[1], /*/@owner"/></e>
  </xsl:template>

  <xsl:template name="attribute-in-a-document" t:expected="!XTDE0420">
    <xsl:document><xsl:copy-of select="(/*/@owner, /*)[1]"/></xsl:document>
  </xsl:template>

  <xsl:template name="bad-name" t:expected="!XTDE0820">
    <xsl:element name="{//book/@n}"/>
  </xsl:template>

  <xsl:template name="undeclared-prefix" t:expected="!XTDE0830">
    <xsl:element name="{/*/@owner}:x"/>
  </xsl:template>

  <xsl:template name="nodes-without-parents"
      t:expected="@a=1 [!--c--] [?p·d?] text(t) [e][f/][/e] 0 true true true true true [e][f/][/e]">
    <xsl:variable name="v" as="node()*"><xsl:attribute name="a">1</xsl:attribute><xsl:comment>c</xsl:comment><xsl:processing-instruction name="p">d</xsl:processing-instruction>t<e><f/></e></xsl:variable>
    <xsl:sequence select="$v, count($v/..), $v ! (root() is .), $v[last()]/f/root()"/>
  </xsl:template>

  <xsl:template name="path-from-a-root" t:expected="‹root()› ‹root()/Q{}f[1]/@a›">
    <xsl:variable name="e" as="element()"><e><f a="1"/></e></xsl:variable>
    <xsl:sequence select="($e, $e/f/@a) ! substring-after(path(), '}')"/>
  </xsl:template>

  <xsl:template name="slash-needs-a-document" t:expected="!XPDY0050">
    <xsl:variable name="e" as="node()*"><e/><xsl:sequence select="/"/></xsl:variable>
    <xsl:sequence select="$e ! count(//e)"/>
  </xsl:template>

  <xsl:template name="comments-are-mended" t:expected="[!--a-·-b-·--] [?p·a?·]b·1?]">
    <xsl:comment select="'a--b-'"/>
    <xsl:processing-instruction name="p" select="' a?>b', 1"/>
  </xsl:template>

  <xsl:template name="default-namespace"
      t:expected="[a·xmlns='urn:example:d'·x='1'][b·xmlns=''/][c·xmlns=''/][d/][/a]">
    <xsl:element name="a" xmlns="urn:example:d">
      <xsl:attribute name="x">1</xsl:attribute>
      <b xmlns=""/>
      <xsl:element name="c" namespace=""/>
      <d/>
    </xsl:element>
  </xsl:template>

  <xsl:template name="attribute-gets-a-prefix" t:expected="‹urn:example:b› ‹urn:example:c›">
    <xsl:variable name="e">
      <xsl:element name="p:e" namespace="urn:example:a">
        <xsl:attribute name="p:a" namespace="urn:example:b"/>
        <xsl:attribute name="c" namespace="urn:example:c"/>
      </xsl:element>
    </xsl:variable>
    <xsl:sequence select="$e/*/@* ! namespace-uri-for-prefix(substring-before(name(), ':'),
        ..) ! string()"/>
  </xsl:template>

  <xsl:template name="prefixes-of-an-instruction" t:expected="‹x› [k:e·xmlns:k='urn:example:k'/]">
    <xsl:sequence select="string(//@k:mark)" xmlns:k="urn:example:marks"/>
    <xsl:element name="k:e" xmlns:k="urn:example:k"/>
  </xsl:template>

  <xsl:template name="xpath-default-namespace" t:expected="1 ‹1› 0">
    <xsl:variable name="d"><a xmlns="urn:example:d" b="1"/></xsl:variable>
    <xsl:sequence select="count($d/a), string($d/a/@b)" xpath-default-namespace="urn:example:d"/>
    <xsl:sequence select="count($d/a)"/>
  </xsl:template>

  <xsl:template name="each-node-is-new" t:expected="9 9">
    <xsl:variable name="v" as="node()*">
      <xsl:for-each select="1 to 3"><e/><xsl:sequence select="t:new()"/>t</xsl:for-each>
    </xsl:variable>
    <xsl:sequence select="count($v/.), count($v | $v)"/>
  </xsl:template>

  <xsl:template name="copy-of-copies"
      t:expected="[book·xmlns:m='urn:example:marks'·n='10'·lang='la'·m:mark='x']Ovid[!--sic--][i]a[/i][/book] false 0 false">
    <xsl:variable name="b" select="//book[1]"/>
    <xsl:variable name="c" as="node()"><xsl:copy-of select="$b"/></xsl:variable>
    <xsl:sequence select="$c, $c is $b, count($c/..), copy-of($b/@n)/.., $b/i/copy-of() is $b/i"/>
  </xsl:template>

  <xsl:template name="copy-of-without-namespaces"
      t:expected="[book·n='9'·lang='grc']homer[/book] 1 @owner=Ada">
    <xsl:copy-of select="//book[2], 1, /*/@owner" copy-namespaces="no"/>
  </xsl:template>

  <xsl:template name="copy-of-a-document" t:expected="[e]za[b/]a[b/][/e] document(a[b/])">
    <xsl:variable name="d">a<b/></xsl:variable>
    <e>z<xsl:copy-of select="$d, $d"/></e>
    <xsl:copy-of select="$d"/>
  </xsl:template>

  <xsl:template name="shallow-copies"
      t:expected="[book]x[/book] @n=10 text(Ovid) [!--sic--] [i]x[/i] [?keep·dry?] 4">
    <xsl:for-each select="//book[1] ! (., @n, node()), //processing-instruction(), 4">
      <xsl:copy copy-namespaces="no">x</xsl:copy>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="copy-with-select" t:expected="[head]new[/head]">
    <xsl:copy select="//head[2]" copy-namespaces="no">
      <xsl:value-of select="lower-case(current())"/>
    </xsl:copy>
    <xsl:copy select="//none"/>
  </xsl:template>

  <xsl:template name="keys-and-ids-in-a-built-tree" t:expected="‹Kant› ‹book› ‹Ovida› ‹Bede›">
    <xsl:variable name="d"><book xml:id="b" lang="de">Kant</book></xsl:variable>
    <xsl:sequence select="key('by-language', 'de', $d)/string(), id('b', $d)/name(),
        key('by-language', 'la')/string()"/>
  </xsl:template>

  <!-- Loops -->

  <xsl:template name="current-in-for-each" t:expected="2 12 1 22">
    <xsl:for-each select="'la', 'grc'">
      <xsl:sequence select="count($shelf//book[@lang = current()]), position() * 10 + last()"/>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="current-in-a-variable" t:expected="‹homer›">
    <xsl:for-each select="//head">
      <xsl:variable name="n" select="count(//head[. &lt;&lt; current()])"/>
      <xsl:sequence select="//book[$n + 1][current() = 'New']/string()"/>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="sort-as-text" t:expected="‹1Bede› ‹2Ovida› ‹3More› ‹4homer›">
    <xsl:for-each select="//book">
      <xsl:sort select="@n"/>
      <xsl:sequence select="position() || ."/>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="sort-as-numbers" t:expected="‹Ovida› ‹homer› ‹More› ‹Bede›">
    <xsl:for-each select="//book">
      <xsl:sort select="@n" data-type="number" order="{'de'}scending"/>
      <xsl:sequence select="string()"/>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="sort-by-two-keys" t:expected="‹More› ‹Bede› ‹Ovida› ‹homer›">
    <xsl:for-each select="//book">
      <xsl:sort select="@lang" order="descending"/>
      <xsl:sort/>
      <xsl:sequence select="string()"/>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="perform-sort" t:expected="NaN 1.5 2 3 ‹c› ‹b› ‹a›">
    <xsl:perform-sort>
      <xsl:sort/>
      <xsl:sequence select="3, 1.5, number('x'), 2e0"/>
    </xsl:perform-sort>
    <xsl:perform-sort select="'a', 'b', 'c'"><xsl:sort select="-position()"/></xsl:perform-sort>
  </xsl:template>

  <xsl:template name="sort-key-of-two-values" t:expected="!XTTE1020">
    <xsl:perform-sort select="//book"><xsl:sort select="@*"/></xsl:perform-sort>
  </xsl:template>

  <xsl:template name="group-by"
      t:expected="‹la› ‹1/3› ‹Ovida+More+Bede› ‹Ovida› ‹grc› ‹2/3› ‹homer› ‹homer› ‹en› ‹3/3› ‹More› ‹More›">
    <xsl:for-each-group select="//book" group-by="tokenize(@lang), 'la'[current() = 'More']">
      <xsl:sequence select="current-grouping-key(), position() || '/' || last(),
          string-join(current-group(), '+'), string()"/>
    </xsl:for-each-group>
  </xsl:template>

  <xsl:template name="sorted-groups" t:expected="2 0 1">
    <xsl:for-each-group select="1 to 7" group-by=". mod 3">
      <xsl:sort select="sum(current-group())"/>
      <xsl:sequence select="current-grouping-key()"/>
    </xsl:for-each-group>
  </xsl:template>

  <xsl:template name="group-adjacent" t:expected="‹head1› ‹book2› ‹head1› ‹book2›">
    <xsl:for-each-group select="/*/*" group-adjacent="name()">
      <xsl:sequence select="current-grouping-key() || count(current-group())"/>
    </xsl:for-each-group>
  </xsl:template>

  <xsl:template name="group-starting-with" t:expected="‹Old+Ovida+homer› ‹New+More› ‹Bede›">
    <xsl:for-each-group select="/*/*" group-starting-with="head | shelf/book[last()]">
      <xsl:sequence select="string-join(current-group(), '+')"/>
    </xsl:for-each-group>
  </xsl:template>

  <xsl:template name="group-ending-with" t:expected="2 3 1">
    <xsl:variable name="v" as="element()*"><a/><end/><b/><c/><end/><d/></xsl:variable>
    <xsl:for-each-group select="$v" group-ending-with="end">
      <xsl:sequence select="count(current-group())"/>
    </xsl:for-each-group>
  </xsl:template>

  <xsl:template name="nested-groups" t:expected="4 5 1 2 10 0">
    <xsl:for-each-group select="1 to 6" group-by=". mod 2">
      <xsl:for-each-group select="current-group()" group-adjacent=". gt 3">
        <xsl:sequence select="sum(current-group())"/>
      </xsl:for-each-group>
      <xsl:sequence select="current-grouping-key()"/>
    </xsl:for-each-group>
  </xsl:template>

  <xsl:template name="analyze-string" t:expected="‹a|› 1 ‹1·› 4 ‹b|22› 3 ‹;› 4">
    <xsl:analyze-string select="'a1 b22;'" regex="([a-z])(\d{{2}})?">
      <xsl:matching-substring>
        <xsl:sequence select="regex-group(1) || '|' || regex-group(2) || regex-group(9),
            position()"/>
      </xsl:matching-substring>
      <xsl:non-matching-substring>
        <xsl:sequence select=". || regex-group(0), last()"/>
      </xsl:non-matching-substring>
    </xsl:analyze-string>
  </xsl:template>

  <xsl:template name="nested-analysis" t:expected="‹i› ‹› ‹O› ‹O›">
    <xsl:analyze-string select="//book[1]" regex="(O)(.*)" flags="i">
      <xsl:matching-substring>
        <xsl:analyze-string select="regex-group(2)" regex="(i)">
          <xsl:matching-substring>
            <xsl:sequence select="regex-group(1), t:group-in-a-function()"/>
          </xsl:matching-substring>
        </xsl:analyze-string>
        <xsl:sequence select="regex-group(1)"/>
        <xsl:call-template name="first-group"/>
      </xsl:matching-substring>
    </xsl:analyze-string>
  </xsl:template>

  <xsl:template name="analysis-of-nothing" t:expected="">
    <xsl:analyze-string select="()" regex="a">
      <xsl:non-matching-substring>x</xsl:non-matching-substring>
    </xsl:analyze-string>
  </xsl:template>

  <xsl:template name="iterate" t:expected="1 1 1 2 ‹end› 2">
    <xsl:iterate select="1 to 4">
      <xsl:param name="a" select="0"/>
      <xsl:param name="b" select="1"/>
      <xsl:on-completion select="'end', $a"/>
      <xsl:sequence select="$b"/>
      <xsl:if test=". != 2">
        <xsl:next-iteration>
          <xsl:with-param name="a" select="$b"/>
          <xsl:with-param name="b" select="$a + $b"/>
        </xsl:next-iteration>
      </xsl:if>
    </xsl:iterate>
  </xsl:template>

  <xsl:template name="break" t:expected="‹More› 9">
    <xsl:iterate select="//book">
      <xsl:param name="n" as="xs:integer" select="0"/>
      <xsl:on-completion>never</xsl:on-completion>
      <xsl:choose>
        <xsl:when test="$n = 9"><xsl:break select="string(), $n"/></xsl:when>
        <xsl:otherwise>
          <xsl:next-iteration><xsl:with-param name="n" select="@n"/></xsl:next-iteration>
        </xsl:otherwise>
      </xsl:choose>
    </xsl:iterate>
  </xsl:template>

  <xsl:template name="nested-iterations" t:expected="[e]1[f/]1·2[f/]1·2·3[f/][/e]">
    <e>
      <xsl:iterate select="1 to 3">
        <xsl:variable name="i" select="."/>
        <xsl:iterate select="1 to 3">
          <xsl:sequence select="."/>
          <xsl:if test=". = $i"><xsl:break/></xsl:if>
        </xsl:iterate>
        <f/>
      </xsl:iterate>
    </e>
  </xsl:template>

  <!-- Templates, messages, errors and maps -->

  <xsl:template name="template-defaults" t:expected="‹1·Old·1!› ‹2·New·2!›">
    <xsl:for-each select="//head"><xsl:call-template name="label"/></xsl:for-each>
  </xsl:template>

  <xsl:template name="template-arguments" t:expected="‹x·New›">
    <xsl:for-each select="//head[2]">
      <xsl:call-template name="label">
        <xsl:with-param name="after" select="()"/>
        <xsl:with-param name="before">x</xsl:with-param>
      </xsl:call-template>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="template-adds-attributes" t:expected="[e·size='2'/]">
    <e>
      <xsl:for-each-group select="1, 2" group-by="0">
        <xsl:call-template name="t:size"/>
      </xsl:for-each-group>
    </e>
  </xsl:template>

  <xsl:template name="silent-message" t:expected="1">
    <xsl:message>a</xsl:message>
    <xsl:message terminate="{'no'}" select="1"/>
    <xsl:sequence select="1"/>
  </xsl:template>

  <xsl:template name="terminating-message" t:expected="!XTMM9000">
    <xsl:message terminate="yes">stop</xsl:message>
  </xsl:template>

  <xsl:template name="catch-by-code" t:expected="‹FORG0001›">
    <xsl:try>
      <e/>
      <xsl:sequence select="xs:integer(//head[1])"/>
      <xsl:catch errors="err:FOAR0001">division</xsl:catch>
      <xsl:catch errors="x *:FORG0001" select="local-name-from-QName($err:code)"/>
    </xsl:try>
  </xsl:template>

  <xsl:template name="catch-own-error" t:expected="‹Old›">
    <xsl:try select="error(xs:QName('t:mine'), string(//head[1]))">
      <xsl:catch errors="err:*">theirs</xsl:catch>
      <xsl:catch errors="t:mine" select="$err:description"/>
    </xsl:try>
  </xsl:template>

  <xsl:template name="nothing-to-catch" t:expected="[e·a='1']t[/e]">
    <e><xsl:try><xsl:attribute name="a">1</xsl:attribute>t<xsl:catch/></xsl:try></e>
  </xsl:template>

  <xsl:template name="maps" t:expected="2 [e/]">
    <xsl:variable name="m" as="map(*)">
      <xsl:map>
        <xsl:for-each select="//head">
          <xsl:map-entry key="string()" select="position()"/>
        </xsl:for-each>
        <xsl:map-entry key="1"><e/></xsl:map-entry>
      </xsl:map>
    </xsl:variable>
    <xsl:sequence select="$m?New, $m?1"/>
  </xsl:template>

  <!-- Functions that build or serialize nodes -->

  <xsl:template name="analyze-string-function"
      t:expected="[analyze-string-result·xmlns='http://www.w3.org/2005/xpath-functions'][non-match]x[/non-match][match][group·nr='1'][group·nr='2']a[/group][group·nr='3']b[/group][/group][/match][non-match]-[/non-match][match][group·nr='1'][group·nr='2']a[/group][/group][/match][/analyze-string-result]">
    <xsl:sequence select="analyze-string('xab-a', '((a)(b)?)')"/>
  </xsl:template>

  <xsl:template name="parse-xml" t:expected="document([a·b='1']&amp;lt;[/a]) document(t[a/][b/])">
    <xsl:sequence select="parse-xml('&lt;a b=''1''>&amp;lt;&lt;/a>'),
        parse-xml-fragment('t&lt;a/>&lt;b/>'), parse-xml(())"/>
  </xsl:template>

  <xsl:template name="parse-bad-xml" t:expected="!FODC0006">
    <xsl:sequence select="parse-xml(//head[1])"/>
  </xsl:template>

  <xsl:template name="serialize"
      t:expected="‹1·2[book·xmlns:m='urn:example:marks'·n='10'·lang='la'·m:mark='x']Ovid[!--sic--][i]a[/i][/book]&amp;lt;› ‹Ovida› ‹{'a':[1,'b\/',true,null]}›">
    <xsl:sequence select="serialize((1, 2, //book[1], '&lt;')), serialize(//book[1],
        map{'method': 'text'}), serialize(map{'a': [1, 'b/', true(), ()]}, map{'method': 'json'})"/>
  </xsl:template>

  <xsl:template name="json-to-xml"
      t:expected="document([map·xmlns='http://www.w3.org/2005/xpath-functions'][array·key='a'][number]1e2[/number][string]x¶[/string][null/][/array][boolean·key='b']true[/boolean][/map]) document([map·xmlns='http://www.w3.org/2005/xpath-functions'][string·escaped-key='true'·key='\t'·escaped='true']\\·A[/string][/map])">
    <xsl:sequence select="json-to-xml('{&quot;a&quot;: [1e2, &quot;x\n&quot;, null], &quot;b&quot;: true}'), json-to-xml('{&quot;\t&quot;: &quot;\\ \u0041&quot;}', map{'escape': true()})"/>
  </xsl:template>

  <xsl:template name="xml-to-json" t:expected="‹{'a\/':[100,true,null],'b':'\n\''}›">
    <xsl:variable name="v">
      <map xmlns="http://www.w3.org/2005/xpath-functions">
        <array key="a/"><number>1e2</number><boolean>1</boolean><null/></array>
        <string key="b" escaped="true">\n"</string>
      </map>
    </xsl:variable>
    <xsl:sequence select="xml-to-json($v)"/>
  </xsl:template>

  <xsl:template name="element-available" t:expected="true false false">
    <xsl:sequence select="element-available('xsl:iterate'), element-available('xsl:nothing'),
        element-available('t:if')"/>
  </xsl:template>
</sch:schema>
