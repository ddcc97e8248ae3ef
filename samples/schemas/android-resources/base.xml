<resources>
    <string name="app_name">Ferries</string>
</resources>
