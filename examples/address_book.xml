<?xml version="1.0" encoding="UTF-8"?>
<addrbook>
  <person>
    <name>Front desk</name>
    <email>desk@example.org</email>
    <tel>+1 202 555 0100</tel>
  </person>
  <person>
    <name>Parts &amp; repairs</name>
  </person>
</addrbook>
