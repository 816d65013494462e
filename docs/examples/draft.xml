<note xmlns="urn:example:notes" when="2026-05-03">
  <place>The salt marsh</place>
  <sighting how="haerd">redshank</sighting>
</note>
