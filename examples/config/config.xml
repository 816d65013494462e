<?xml version="1.0" encoding="UTF-8"?>
<config>
  <server>
    <host>dictionary.example.org</host>
    <port>80</port> <!-- Below 1024, so it needs root. -->
  </server>
  <storage>
    <directory>/var/lib/dictionary</directory>
  </storage>
  <!-- Ask Ada before you add anyone. -->
  <user name="ada">
    <role>reader</role>
    <role>editor</role>
  </user>
</config>
