<chapter xmlns="http://docbook.org/ns/docbook" version="5.0">
  <title>Mooring</title>
  <para>Tie up at the east pier.</para>
  <section xml:id="fuel">
    <title>Fuel</title>
    <para>Diesel is sold until dusk.</para>
  </section>
</chapter>
