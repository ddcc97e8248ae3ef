<?xml version="1.0" encoding="UTF-8"?>
<service name="orders">
  <listen host="localhost" port="8443" timeout="30"/>
  <features>
    <feature name="fax" enabled="false"/>
    <feature name="search" enabled="true"/>
    <feature name="invoices" enabled="true"/>
  </features>
</service>
