<?xml-model href="../notes.odd"?>
<note xmlns="urn:example:notes" when="2026-05-02">
  <place>The old harbour</place>
  <sighting how="heard">curlew</sighting>
</note>
