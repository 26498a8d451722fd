<?xml version="1.0" encoding="UTF-8"?>
<!-- Structures in the form that the inspect command prints. They are sent as they stand. -->
<service>
  <asset file="programme.mp4" track="1" packet-id="0x0200">
    <asset_group_descriptor group_identification="1" selection_level="0"/>
    <unknown_descriptor descriptor_tag="0xFFC0" data="c0ffee"/>
  </asset>
  <hrbm_message version="3" max_buffer_size="2000000" fixed_end_to_end_delay="600"
                max_transmission_delay="100"/>
</service>
