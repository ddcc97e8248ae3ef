<book>
  <chapter id="tides">
    <title>Tides</title>
    <para>The moon pulls at the water.</para>
    <para>The sea rises twice a day.</para>
  </chapter>
</book>
