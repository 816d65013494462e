<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="project.odd" type="application/tei+xml" schematypens="http://www.tei-c.org/ns/1.0"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>A first document</title>
      </titleStmt>
      <publicationStmt>
        <p>Not yet published.</p>
      </publicationStmt>
      <sourceDesc>
        <p>Born digital.</p>
      </sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <p>We reached <name type="place">Lisbon</name>
        on <date when="1851-05-01">the first of May</date>.</p>
    </body>
  </text>
</TEI>
