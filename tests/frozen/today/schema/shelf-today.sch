<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <pattern id="book-titled">
    <rule context="*[local-name() = 'book']">
      <assert test="normalize-space(*[1])">A book needs a title.</assert>
    </rule>
  </pattern>
</schema>
