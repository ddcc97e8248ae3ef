<manifest xmlns:android="http://schemas.android.com/apk/res/android">
    <application>
        <activity android:name=".Tickets" android:exported="true">
            <intent-filter>
                <action android:name="android.intent.action.VIEW" />
            </intent-filter>
            <intent-filter>
                <action android:name="android.intent.action.SEND" />
            </intent-filter>
        </activity>
    </application>
</manifest>
