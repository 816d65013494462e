<!-- Turns the Schematron that oddc writes into XSLT, with one walk for each pattern. The stylesheet
     gives one string for each finding: its path and its message, or its path and "!" where a test
     cannot be run. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:x="urn:example:xslt" xmlns:f="urn:example:functions"
    xpath-default-namespace="http://purl.oclc.org/dsdl/schematron">
  <xsl:namespace-alias stylesheet-prefix="x" result-prefix="xsl"/>
  <xsl:mode on-no-match="deep-skip"/>

  <xsl:template match="/">
    <x:stylesheet version="3.0">
      <xsl:for-each select="schema/ns">
        <xsl:namespace name="{@prefix}" select="@uri"/>
      </xsl:for-each>
      <xsl:apply-templates select="schema/let | schema/pattern/let | schema/pattern/rule"/>

      <x:function name="f:path">
        <x:param name="node"/>
        <x:sequence select="string-join((
            $node/ancestor-or-self::* ! concat('/', name(), '[',
                let $name := node-name()
                return count(preceding-sibling::*[node-name() = $name]) + 1, ']'),
            $node[. instance of attribute()] ! concat('/@', name()),
            '/'[$node is root($node)]))"/>
      </x:function>

      <xsl:for-each select="schema/pattern">
        <x:mode name="{generate-id()}" on-no-match="deep-skip"/>
      </xsl:for-each>

      <x:template match="/">
        <x:variable name="f:nodes" select="//node() | //@*"/>
        <xsl:for-each select="schema/pattern">
          <xsl:if test="rule/@context = '/'">
            <x:apply-templates select="." mode="{generate-id()}"/>
          </xsl:if>
          <xsl:if test="not(rule/@context = '/')">
            <x:apply-templates select="$f:nodes" mode="{generate-id()}"/>
          </xsl:if>
        </xsl:for-each>
      </x:template>
    </x:stylesheet>
  </xsl:template>

  <xsl:template match="rule">
    <!-- In a pattern, only the first rule that matches a node fires. -->
    <x:template match="{@context}" mode="{generate-id(..)}"
        priority="{count(following-sibling::rule)}">
      <xsl:apply-templates select="assert | report"/>
    </x:template>
  </xsl:template>

  <xsl:template match="let"><x:variable name="{@name}" select="{@value}"/></xsl:template>

  <xsl:template match="assert | report">
    <x:try>
      <xsl:apply-templates select="preceding-sibling::let"/>
      <x:if test="{if (self::assert) then 'not' else 'boolean'}(({@test}))">
        <x:variable name="f:message"><xsl:apply-templates mode="message"/></x:variable>
        <x:sequence select="f:path(.) || ' ' || normalize-space($f:message)"/>
      </x:if>
      <x:catch select="f:path(.) || ' !'"/>
    </x:try>
  </xsl:template>

  <xsl:template mode="message" match="text()">
    <x:text><xsl:value-of select="."/></x:text>
  </xsl:template>

  <xsl:template mode="message" match="name | value-of">
    <x:value-of select="{(@select, @path, 'name()')[1]}"/>
  </xsl:template>
</xsl:stylesheet>
