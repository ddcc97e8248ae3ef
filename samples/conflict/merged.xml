<?xml version="1.0" encoding="UTF-8"?>
<timetable>
  <ferry id="morning">
<<<<<<< ours
    <leaves>07:30</leaves>
=======
    <leaves>08:15</leaves>
>>>>>>> theirs
    <pier>East</pier>
  </ferry>
  <ferry id="evening">
    <leaves>18:00</leaves>
    <pier>West</pier>
  </ferry>
</timetable>
