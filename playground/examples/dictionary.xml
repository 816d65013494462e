<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Words of the sea</title></titleStmt>
      <publicationStmt><p>An example for oddc.</p></publicationStmt>
      <sourceDesc><p>Born digital.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text><body>
    <entry xml:id="yacht">
      <form><orth>yacht</orth><pron>jɒt</pron></form>
      <gramGrp><pos>noun</pos></gramGrp>
      <etym>From <lang>Dutch</lang> jacht, <gloss>hunt</gloss>.</etym>
      <sense>
        <usg type="domain">sailing</usg>
        <def>A light, fast boat for racing or for pleasure.</def>
      </sense>
    </entry>

    <entry xml:id="harbour">
      <form><orth>harbour</orth><pron>ˈhɑːbə</pron></form>
      <gramGrp><pos>noun</pos></gramGrp>
      <sense>
        <usg type="region">British</usg>
        <def>Sheltered water in which ships can lie.</def>
        <!-- Type a less-than sign here to see what may follow. -->
      </sense>
    </entry>
  </body></text>
</TEI>
