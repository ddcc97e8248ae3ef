<resources>
    <string name="app_name">Ferries</string>
    <string name="hold" product="default">Hold your phone to the gate.</string>
</resources>
