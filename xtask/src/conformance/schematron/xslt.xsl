<!-- Turns the cases of XSLT into a stylesheet, which gives the name and the result of each. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:x="urn:example:xslt" xmlns:t="urn:example:tests">
  <xsl:namespace-alias stylesheet-prefix="x" result-prefix="xsl"/>

  <xsl:template match="/*">
    <x:stylesheet version="3.0" exclude-result-prefixes="#all">
      <xsl:copy-of select="namespace::*, xsl:*"/>

      <x:template match="/">
        <xsl:for-each select="xsl:template[@t:expected]">
          <x:try>
            <x:variable name="items" as="item()*"><x:call-template name="{@name}"/></x:variable>
            <x:sequence select="'{@name}:' || t:show($items)"/>
            <x:catch select="'{@name}:!' || local-name-from-QName($err:code)"/>
          </x:try>
        </xsl:for-each>
      </x:template>
    </x:stylesheet>
  </xsl:template>
</xsl:stylesheet>
