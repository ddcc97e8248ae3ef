<book>
  <chapter id="tides">
    <title>Tides</title>
    <para>The moon pulls at the water.</para>
  </chapter>
</book>
