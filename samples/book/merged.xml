<?xml version="1.0" encoding="UTF-8"?>
<handbook>
  <title>The Hedge Layer's Handbook</title>
  <chapter id="tools">
    <title>Tools</title>
    <section id="billhook">
      <title>The billhook</title>
      <para>Keep the blade sharp, and oil it after work.</para>
    </section>
  </chapter>
  <chapter id="laying">
    <title>Laying</title>
    <section id="cut">
      <title>The cut</title>
      <para>Cut each living stem most of the way through, then bend it uphill.</para>
    </section>
    <section id="stakes">
      <title>Stakes</title>
      <para>Drive a hazel stake every half metre along the hedge.</para>
    </section>
  </chapter>
</handbook>
