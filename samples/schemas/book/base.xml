<book>
  <chapter id="tides">
    <title>Tides</title>
  </chapter>
</book>
