<resources>
    <string name="app_name">Ferries</string>
    <string name="hold" product="tablet">Hold your tablet to the gate.</string>
</resources>
