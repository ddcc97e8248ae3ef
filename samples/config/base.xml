<?xml version="1.0" encoding="UTF-8"?>
<service name="orders">
  <listen host="localhost" port="8080" timeout="30"/>
  <features>
    <feature name="fax" enabled="false"/>
    <feature name="search" enabled="true"/>
  </features>
</service>
