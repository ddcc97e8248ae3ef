<book>
  <chapter id="tides">
    <title>Tides</title>
    <para>The moon pulls at the water.</para>
    <para>Spring tides rise highest.</para>
  </chapter>
</book>
