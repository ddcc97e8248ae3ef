<?xml version="1.0" encoding="UTF-8"?>
<book>
  <title>Laying a Hedge</title>
  <chapter id="before">
    <title>Before you start</title>
    <section id="season">
      <title>The season</title>
<<<<<<< ours
      <para>Lay a hedge in late autumn, when the sap is down and the birds have not yet nested.</para>
=======
      <para>Lay a hedge between November and February, when the sap is down and the birds have not yet nested.</para>
>>>>>>> theirs
      <para>Leave a hard frost alone, because frozen stems snap.</para>
    </section>
    <section id="tools">
      <title>Tools</title>
      <para>You need a billhook, a small saw, a mallet and thick leather gloves.</para>
<<<<<<< ours
      <figure src="billhook.svg" width="400"/>
=======
      <figure src="billhook.svg" width="480"/>
>>>>>>> theirs
    </section>
  </chapter>
  <chapter id="laying">
    <title>Laying</title>
    <section id="clearing">
      <title>Clearing the line</title>
      <para>Take out brambles, old wire, elder and dead wood first.</para>
    </section>
    <section id="cutting">
      <title>Cutting a pleacher</title>
      <para>Each stem that you lay is called a <emphasis>pleacher</emphasis>. Cut it near the
<<<<<<< ours
        ground, three quarters of the way through, and lower it gently until it rests on the one before.
=======
        ground, until it bends under its own weight, and lower it gently until it rests on the one before.
>>>>>>> theirs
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
<<<<<<< ours
      <para>Trim the sides lightly in the second winter, and the top a year later.</para>
=======
>>>>>>> theirs
    </section>
  </chapter>
</book>
