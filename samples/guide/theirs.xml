<?xml version="1.0" encoding="UTF-8"?>
<book>
  <title>Laying a Hedge</title>
  <chapter id="before">
    <title>Before you start</title>
    <section id="season">
      <title>The season</title>
      <para>Lay a hedge between November and February, when the sap is down and the birds have not yet nested.</para>
      <para>Leave a hard frost alone, because frozen stems snap.</para>
    </section>
    <section id="tools">
      <title>Tools</title>
      <para>You need a billhook, a small saw and thick leather gloves.</para>
      <figure src="billhook.svg" width="480"/>
    </section>
  </chapter>
  <chapter id="laying">
    <title>Laying</title>
    <section id="clearing">
      <title>Clearing the line</title>
      <para>Take out brambles, old wire and dead wood first.</para>
    </section>
    <section id="cutting">
      <title>Cutting a pleacher</title>
      <para>Each stem that you lay is called a <emphasis>pleacher</emphasis>. Cut it near the
        ground, until it bends under its own weight, and lower it gently until it rests on the one before.
        The strip of bark that remains keeps the stem alive.</para>
      <para>Always lay uphill, since sap does not like to run down.</para>
    </section>
    <section id="staking">
      <title>Stakes and binders</title>
      <para>Drive in a hazel stake every half metre, and weave the binders along the top.</para>
    </section>
  </chapter>
  <chapter id="after">
    <title>Afterwards</title>
    <section id="trimming">
      <title>The first trim</title>
      <para>Keep sheep away from the new shoots for one summer.</para>
    </section>
  </chapter>
</book>
