<!DOCTYPE TS>
<TS version="2.1" language="de">
<context>
    <name>Tickets</name>
    <message>
        <source>Cancel</source>
        <translation>Abbrechen</translation>
    </message>
    <message>
        <source>Book</source>
        <comment>verb</comment>
        <translation>Buchen</translation>
    </message>
    <message>
        <source>Book</source>
        <comment>noun</comment>
        <translation>Buch</translation>
    </message>
</context>
</TS>
