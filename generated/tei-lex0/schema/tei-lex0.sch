<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <ns prefix="tei" uri="http://www.tei-c.org/ns/1.0"/>
  <ns prefix="xs" uri="http://www.w3.org/2001/XMLSchema"/>
  <pattern id="att.datable.w3c-date-or-range">
    <rule context="tei:*[@when]">
      <report test="@from or @to or @notBefore or @notAfter" role="warning"><name/> has both a single date (when) and a range; keep one of them.</report>
    </rule>
  </pattern>
  <pattern id="att.datable.w3c-range-runs-forward">
    <rule context="tei:*[@from castable as xs:date and @to castable as xs:date]">
      <assert test="xs:date(@from) le xs:date(@to)"><name/> ends (<value-of select="@to"/>) before it begins (<value-of select="@from"/>).</assert>
    </rule>
  </pattern>
  <pattern id="att.ranging-bounds-in-order">
    <rule context="tei:*[@min and @max]">
      <report test="number(@min) gt number(@max)"><name/> has a min (<value-of select="@min"/>) above its max (<value-of select="@max"/>).</report>
    </rule>
  </pattern>
  <pattern id="att.typed-subtype-refines-type">
    <rule context="tei:*[@subtype]">
      <assert test="@type"><name/> has the subtype "<value-of select="@subtype"/>" but no type for it to refine.</assert>
    </rule>
  </pattern>
  <pattern id="cit-translation-names-its-language">
    <rule context="tei:cit[@type = ('translation', 'translationEquivalent')]">
      <assert test="@xml:lang or */@xml:lang or tei:form/tei:orth/@xml:lang or parent::tei:sense/@xml:lang" role="warning">This translation does not say what language it is in; add xml:lang.</assert>
    </rule>
  </pattern>
  <pattern id="quote-citation-has-words">
    <rule context="tei:cit/tei:quote[not(*)]">
      <assert test="normalize-space(.) or @sameAs or @copyOf" role="warning">This example or translation has no text.</assert>
    </rule>
  </pattern>
  <pattern id="ref-one-way-to-point">
    <rule context="tei:ref[@cRef] | tei:ptr[@cRef]">
      <report test="@target"><name/> points in two ways at once; drop either target or cRef.</report>
    </rule>
  </pattern>
  <pattern id="ref-local-target-exists">
    <rule context="tei:ref[@target] | tei:ptr[@target] | tei:oRef[@target] | tei:pRef[@target]">
      <let name="here" value="."/>
      <let name="local" value="tokenize(normalize-space(@target), ' ')[matches(., '^#[^()]+$')]"/>
      <let name="missing" value="for $target in $local return $target[not($here/id(substring($target, 2)))]"/>
      <report test="exists($missing)" role="warning"><name/> points to <value-of select="$missing"/>, but no element here has that xml:id.</report>
    </rule>
  </pattern>
  <pattern id="name-calendar-deprecated">
    <rule context="tei:name">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the name element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="title-calendar-deprecated">
    <rule context="tei:title">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the title element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="author-calendar-deprecated">
    <rule context="tei:author">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the author element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="editor-calendar-deprecated">
    <rule context="tei:editor">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the editor element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="resp-calendar-deprecated">
    <rule context="tei:resp">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the resp element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="principal-calendar-deprecated">
    <rule context="tei:principal">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the principal element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="idno-calendar-deprecated">
    <rule context="tei:idno">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the idno element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="licence-calendar-deprecated">
    <rule context="tei:licence">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the licence element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="language-usage-is-a-percentage">
    <rule context="tei:language[@usage]">
      <report test="number(@usage) gt 100">usage is a percentage, so it cannot be <value-of select="@usage"/>.</report>
    </rule>
  </pattern>
  <pattern id="change-calendar-deprecated">
    <rule context="tei:change">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the change element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="sense-sense-says-something">
    <rule context="tei:sense[not(*)]">
      <assert test="normalize-space(.) or @sameAs or @copyOf or @corresp" role="warning">This sense is empty: it has no definition, translation or example.</assert>
    </rule>
  </pattern>
  <pattern id="sense-sense-numbers-differ">
    <rule context="tei:sense[@n]">
      <report test="@n = preceding-sibling::tei:sense/@n" role="warning">An earlier sense at this level already has the number "<value-of select="@n"/>".</report>
    </rule>
  </pattern>
  <pattern id="orth-orth-has-text">
    <rule context="tei:orth[not(*)]">
      <assert test="normalize-space(.) or @value or @sameAs or @copyOf" role="warning">This orth is empty, so the form cannot be looked up.</assert>
    </rule>
  </pattern>
  <pattern id="xr-cross-reference-has-a-link">
    <rule context="tei:xr">
      <assert test=".//tei:ref" role="warning">This cross-reference has no ref, so it leads nowhere.</assert>
    </rule>
  </pattern>
  <pattern id="entry-entry-has-a-form">
    <rule context="tei:entry[not(tei:form)]">
      <assert role="warning" test=".//tei:form or .//tei:orth or parent::tei:superEntry/tei:form or parent::tei:entry">This entry has no form, so there is no headword to find it by.</assert>
    </rule>
  </pattern>
  <pattern id="persName-calendar-deprecated">
    <rule context="tei:persName">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the persName element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="orgName-calendar-deprecated">
    <rule context="tei:orgName">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the orgName element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="placeName-calendar-deprecated">
    <rule context="tei:placeName">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the placeName element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="affiliation-calendar-deprecated">
    <rule context="tei:affiliation">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the affiliation element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="age-calendar-deprecated">
    <rule context="tei:age">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the age element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="education-calendar-deprecated">
    <rule context="tei:education">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the education element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="faith-calendar-deprecated">
    <rule context="tei:faith">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the faith element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="floruit-calendar-deprecated">
    <rule context="tei:floruit">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the floruit element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="gender-calendar-deprecated">
    <rule context="tei:gender">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the gender element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="langKnowledge-calendar-deprecated">
    <rule context="tei:langKnowledge">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the langKnowledge element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="langKnown-calendar-deprecated">
    <rule context="tei:langKnown">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the langKnown element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="nationality-calendar-deprecated">
    <rule context="tei:nationality">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the nationality element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="occupation-calendar-deprecated">
    <rule context="tei:occupation">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the occupation element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="persPronouns-calendar-deprecated">
    <rule context="tei:persPronouns">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the persPronouns element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="residence-calendar-deprecated">
    <rule context="tei:residence">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the residence element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="sex-calendar-deprecated">
    <rule context="tei:sex">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the sex element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="socecStatus-calendar-deprecated">
    <rule context="tei:socecStatus">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the socecStatus element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="state-calendar-deprecated">
    <rule context="tei:state">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the state element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
  <pattern id="trait-calendar-deprecated">
    <rule context="tei:trait">
      <report test="@calendar" role="nonfatal">WARNING: use of deprecated attribute — @calendar of the trait element will be removed from the TEI on 2024-11-11.</report>
    </rule>
  </pattern>
</schema>
