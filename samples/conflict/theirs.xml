<?xml version="1.0" encoding="UTF-8"?>
<timetable>
  <ferry id="morning">
    <leaves>08:15</leaves>
    <pier>East</pier>
  </ferry>
  <ferry id="evening">
    <leaves>18:00</leaves>
    <pier>West</pier>
  </ferry>
</timetable>
