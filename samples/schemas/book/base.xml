<book>
  <chapter id="tides">
    <title>Tides</title>
    <para>The sea rises twice a day.</para>
  </chapter>
</book>
