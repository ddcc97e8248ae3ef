<chapter xmlns="http://docbook.org/ns/docbook" version="5.0">
  <title>Mooring</title>
<<<<<<< ours
  <para>Tie up at the east pier.</para>
=======
  <para>Tie up at the east pier. See <xref linkend="fees"/>.</para>
  <section xml:id="fees">
    <title>Fees</title>
    <para>Pay at the harbour office.</para>
  </section>
>>>>>>> theirs
  <section xml:id="fuel">
    <title>Fuel</title>
    <para>Diesel is sold until dusk.</para>
  </section>
</chapter>
