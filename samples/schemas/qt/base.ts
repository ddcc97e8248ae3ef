<!DOCTYPE TS>
<TS version="2.1" language="de">
<context>
    <name>Tickets</name>
    <message>
        <source>Cancel</source>
        <translation>Abbrechen</translation>
    </message>
</context>
</TS>
