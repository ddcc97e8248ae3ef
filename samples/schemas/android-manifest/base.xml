<manifest xmlns:android="http://schemas.android.com/apk/res/android">
    <application>
        <activity android:name=".Tickets" android:exported="true">
        </activity>
    </application>
</manifest>
