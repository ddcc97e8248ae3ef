<?xml version="1.0" encoding="UTF-8"?>
<service name="orders">
  <listen host="localhost" port="8080" timeout="60"/>
  <features>
    <feature name="search" enabled="true"/>
    <feature name="refunds" enabled="true"/>
  </features>
</service>
