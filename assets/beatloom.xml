<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-beatloom-project">
    <comment>Beatloom project</comment>
    <sub-class-of type="application/json"/>
    <glob pattern="beatloom.json"/>
    <glob pattern="*.pdje"/>
  </mime-type>
  <mime-type type="application/x-midi-anchors">
    <comment>MIDI anchors</comment>
    <sub-class-of type="application/json"/>
    <glob pattern="*.anchors.json"/>
  </mime-type>
  <mime-type type="text/x-stepmania-chart">
    <comment>StepMania chart</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.sm"/>
    <glob pattern="*.ssc"/>
  </mime-type>
  <mime-type type="application/x-osu-beatmap">
    <comment>osu! beatmap</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.osu"/>
  </mime-type>
  <mime-type type="application/x-jokosher">
    <comment>Jokosher project</comment>
    <sub-class-of type="application/gzip"/>
    <glob pattern="*.jokosher"/>
  </mime-type>
</mime-info>
