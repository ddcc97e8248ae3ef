<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <text>
    <body>
      <l>The <app><lem wit="#A #C #D">tide</lem><rdg wit="#B">time</rdg></app> runs out.</l>
    </body>
  </text>
</TEI>
