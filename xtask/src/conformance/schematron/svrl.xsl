<!-- Turns Schematron into XSLT that gives one string for each active pattern, fired rule and finding,
     in the order of an SVRL report. A finding ends with the path of its node. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:x="urn:example:xslt" xpath-default-namespace="http://purl.oclc.org/dsdl/schematron">
  <xsl:namespace-alias stylesheet-prefix="x" result-prefix="xsl"/>

  <xsl:template match="/">
    <x:stylesheet version="3.0">
      <xsl:for-each select="schema/ns">
        <xsl:namespace name="{@prefix}" select="@uri"/>
      </xsl:for-each>
      <xsl:apply-templates select="schema/pattern/rule"/>

      <xsl:for-each select="schema/pattern">
        <x:mode name="{generate-id()}" on-no-match="deep-skip"/>
        <!-- Even so, XSLT would go on from the document node to its children. -->
        <x:template match="/" mode="{generate-id()}" priority="-1"/>
      </xsl:for-each>

      <x:template match="/">
        <xsl:for-each select="schema/pattern">
          <x:text>active-pattern id=<xsl:value-of select="@id"/></x:text>
          <x:apply-templates select=". | //node() | //@*" mode="{generate-id()}"/>
        </xsl:for-each>
      </x:template>
    </x:stylesheet>
  </xsl:template>

  <xsl:template match="rule">
    <x:template match="{@context}" mode="{generate-id(..)}"
        priority="{count(following-sibling::rule)}">
      <x:text>fired-rule context=<xsl:value-of select="@context"/></x:text>
      <xsl:apply-templates select="assert | report"/>
    </x:template>
  </xsl:template>

  <xsl:template match="assert | report">
    <x:if test="{if (self::assert) then 'not' else 'boolean'}(({@test}))">
      <x:value-of>
        <x:text>
          <xsl:value-of select="
              if (self::assert) then 'failed-assert' else 'successful-report',
              (@flag, @id, @role, @test) ! (name() || '=' || .),
              normalize-space(), ''"/>
        </x:text>
        <x:value-of select="path()"/>
      </x:value-of>
    </x:if>
  </xsl:template>
</xsl:stylesheet>
