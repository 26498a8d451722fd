<?xml version="1.0" encoding="UTF-8"?>
<!-- A small whole sphere for everyone, a sharp half for those who face it, and two guides. -->
<service package-id="match">
  <asset id="base" file="base.mp4">
    <projection type="equirectangular"/>
    <initial-orientation azimuth="30" elevation="-10"/>
    <head-limits min="-0.2 -0.3 -0.1" max="0.2 0.3 0.1"/>
    <quality ranking="2"/>
  </asset>
  <asset id="left" file="left.mp4">
    <projection type="equirectangular"/>
    <placement picture-width="3840" picture-height="1920" left="0" width="1920" height="1920"/>
    <quality ranking="1"/>
  </asset>
  <asset id="right" file="right.mp4">
    <projection type="equirectangular"/>
    <placement picture-width="3840" picture-height="1920" left="1920" width="1920" height="1920"/>
    <quality ranking="1"/>
  </asset>

  <guide start="0" azimuth="30" text="Kick-off"/>
  <guide start="2.5" duration="1" azimuth="-120" elevation="5" width="60" height="40" text="Goal"/>
</service>
