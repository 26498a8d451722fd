<?xml version="1.0" encoding="UTF-8"?>
<!-- Two volumetric objects. The dancer has components and crosses the stage; the singer has two qualities. -->
<service>
  <asset id="atlas" file="atlas.mp4">
    <volumetric type="atlas"/>
    <composition group="1"/>
  </asset>
  <asset id="geometry" file="geometry.mp4">
    <volumetric type="geometry"/>
    <composition group="1"/>
    <dependency assets="atlas"/>
  </asset>
  <group id="1">
    <region id="1" start="0" min="2 -2 0" max="3 -1 1.8"/>
    <region id="1" start="2" min="2 -0.5 0" max="3 0.5 1.8"/>
  </group>

  <asset id="singer-fine" file="singer-fine.mp4">
    <volumetric type="all"/>
    <composition group="2"/>
    <equivalence level="0" assets="singer-coarse"/>
  </asset>
  <asset id="singer-coarse" file="singer-coarse.mp4">
    <volumetric type="all"/>
    <composition group="2"/>
    <equivalence level="1" assets="singer-fine"/>
  </asset>
  <group id="2">
    <region min="-4 1 0" max="-3 2 1.8"/>
  </group>
</service>
