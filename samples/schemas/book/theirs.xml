<book>
  <chapter id="tides">
    <title>Tides</title>
    <para>Spring tides rise highest.</para>
  </chapter>
</book>
