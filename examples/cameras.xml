<?xml version="1.0" encoding="UTF-8"?>
<!-- Free view: two cameras, each a file with its texture and depth, and a virtual one between them. -->
<service>
  <asset file="commentary.mp4"/>
  <asset file="north.mp4">
    <camera id="1" position="0 2 1.5"/>
  </asset>
  <asset file="south.mp4">
    <camera id="2" position="0 -2 1.5"/>
  </asset>
  <asset file="middle.mp4" flow="239.255.1.1:5000">
    <camera id="3" position="0 0 1.5" from="1 2"/>
    <dependency assets="north south"/>
  </asset>
</service>
