<?xml version="1.0" encoding="UTF-8"?>
<!-- One V3C stream, placed twice. The one on the right also comes in a coarser quality. -->
<service>
  <asset id="left" file="dancer.bin">
    <object position="3 1 0.9" size="1 1 1.8"/>
  </asset>
  <asset id="right" file="dancer.bin">
    <object position="3 -1 0.9" size="1 1 1.8"/>
    <equivalence level="0" assets="right-coarse"/>
  </asset>
  <asset id="right-coarse" file="dancer-coarse.bin"/>
</service>
