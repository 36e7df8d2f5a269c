<xsl:transform version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output encoding="utf-8" omit-xml-declaration="yes"/>
  <xsl:template match="/">
    <telbook><xsl:apply-templates select="addrbook/person/tel"/></telbook>
  </xsl:template>
  <xsl:template match="tel">
    <entry><xsl:copy-of select="../name"/><xsl:copy-of select="."/></entry>
  </xsl:template>
</xsl:transform>
